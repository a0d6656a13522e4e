"""The recursion that RLS and the tracker share, on a matrix G: the coefficients' uncertainty.

G is kept as U D Uᵀ, with U unit upper triangular (Bierman). The printed form of the update
subtracts nearly equal matrices, and in float32 soon leaves G indefinite.
"""

from typing import Any

from ..common.numeric import ZERO, Precision
from .direct import Direct


class Factored(Direct):
    def __init__(self, precision: Precision, spec: Any) -> None:
        super().__init__(precision, spec)
        self.diagonal = precision.zeros(spec.order)  # D
        self.upper = precision.zeros((spec.order, spec.order))  # U, above its diagonal
        self.gain = precision.zeros(spec.order)
        self.confidence = precision.number(spec.confidence)

    def measurement_update(self, error: float, variance: float) -> None:
        """a += G Ψ error / s and G -= G Ψ Ψᵀ G / s, where s = variance + Ψᵀ G Ψ."""
        total = variance
        for j in range(self.order):
            projected = self.regressor[j]
            for i in range(j):
                projected += self.upper[i, j] * self.regressor[i]
            scaled = self.diagonal[j] * projected
            factor = projected / total
            before = total
            total += scaled * projected
            self.diagonal[j] *= before / total
            for i in range(j):
                entry = self.upper[i, j]
                self.upper[i, j] = entry - factor * self.gain[i]
                self.gain[i] += entry * scaled
            self.gain[j] = scaled
        if not total < self.precision.largest:
            self.restart(ZERO)
            return
        step = error / total
        for i in range(self.order):
            self.coefficients[i] += step * self.gain[i]

    def restart(self, uncertainty: float) -> None:
        for j in range(self.order):
            self.diagonal[j] = uncertainty
            for i in range(j):
                self.upper[i, j] = ZERO
