"""Least mean squares, plain and normalised."""

from typing import Any

from ..common.numeric import Precision
from .direct import Direct


class Lms(Direct):
    def __init__(self, precision: Precision, spec: Any) -> None:
        super().__init__(precision, spec)
        self.step_size = precision.number(spec.step_size)  # μ
        self.normalised = spec.normalised

    def update(self, energy: float, error: float, variance: float) -> None:
        step = self.step_size * error
        if self.normalised:
            step /= energy + variance  # the variance tempers steps from a near-zero regressor
        for i in range(self.order):
            self.coefficients[i] += step * self.regressor[i]
