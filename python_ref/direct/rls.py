"""Recursive least squares (2006 paper, 19a to 19c): time divides G by λ."""

from typing import Any

from ..common.numeric import ONE, ZERO, Precision
from .factored import Factored

WINDUP = 1e6  # RLS stops forgetting a direction whose D times the regressor's energy is this large
GROWTH_LIMIT = 1e3  # what one gap can multiply G by


class Rls(Factored):
    def __init__(self, precision: Precision, spec: Any) -> None:
        super().__init__(precision, spec)
        self.inverse_forgetting = precision.number(1 / spec.forgetting)
        self.growth = precision.number(ONE)  # owed to G since the last update (20c)

    def time_update(self) -> None:
        self.growth = min(self.growth * self.inverse_forgetting, GROWTH_LIMIT)

    def update(self, energy: float, error: float, variance: float) -> None:
        if not self.diagonal[0] > ZERO:  # the prior takes its scale from the first sound
            self.restart(ONE / (self.confidence * (energy + error * error)))
        limit = WINDUP / energy
        for j in range(self.order):
            self.diagonal[j] = min(self.diagonal[j] * self.growth, limit)
        self.growth = ONE
        self.measurement_update(error, ONE)
