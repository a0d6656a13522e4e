"""Recursive least squares (2006 paper, 19a to 19c) and the Kalman tracker of coefficients.

They are one recursion on a matrix G, the uncertainty of the coefficients. They differ in how G
grows with time: RLS divides it by λ, and the tracker adds the drift to its diagonal.

G is kept as U D Uᵀ, with U unit upper triangular (Bierman). The printed form of the update
subtracts nearly equal matrices, and in float32 soon leaves G indefinite.
"""

from typing import Any

from .direct import Direct
from .numeric import ONE, ZERO, Precision

WINDUP = 1e6  # RLS stops forgetting a direction whose D times the regressor's energy is this large
GROWTH_LIMIT = 1e3  # what one gap can multiply G by
PRECISION_FLOOR = 1e-8  # the tracker trusts no sample beyond this share of the energy


class Factored(Direct):
    def __init__(self, precision: Precision, spec: Any) -> None:
        super().__init__(precision, spec)
        self.diagonal = precision.zeros(spec.order)  # D
        self.upper = precision.zeros((spec.order, spec.order))  # U, above its diagonal
        self.gain = precision.zeros(spec.order)
        self.confidence = precision.number(spec.confidence)

    def measure(self, error: float, variance: float) -> None:
        """a += G Ψ error / s and G -= G Ψ Ψᵀ G / s, where s = variance + Ψᵀ G Ψ."""
        total = variance
        for j in range(self.order):
            projected = self.regressor[j]
            for i in range(j):
                projected += self.upper[i, j] * self.regressor[i]
            scaled = self.diagonal[j] * projected
            pull = projected / total
            before = total
            total += scaled * projected
            self.diagonal[j] *= before / total
            for i in range(j):
                entry = self.upper[i, j]
                self.upper[i, j] = entry - pull * self.gain[i]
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


class Rls(Factored):
    def __init__(self, precision: Precision, spec: Any) -> None:
        super().__init__(precision, spec)
        self.inverse_forgetting = precision.number(1 / spec.forgetting)
        self.growth = precision.number(ONE)  # owed to G since the last update (20c)

    def tick(self) -> None:
        self.growth = min(self.growth * self.inverse_forgetting, GROWTH_LIMIT)

    def update(self, energy: float, error: float, variance: float) -> None:
        if not self.diagonal[0] > ZERO:  # the prior takes its scale from the first sound
            self.restart(ONE / (self.confidence * (energy + error * error)))
        limit = WINDUP / energy
        for j in range(self.order):
            self.diagonal[j] = min(self.diagonal[j] * self.growth, limit)
        self.growth = ONE
        self.measure(error, ONE)


class Tracker(Factored):
    """The coefficients take a random walk, each with variance `drift` a sample."""

    def __init__(self, precision: Precision, spec: Any) -> None:
        super().__init__(precision, spec)
        self.drift = precision.number(spec.drift * spec.order)
        self.turn = 0

    def tick(self) -> None:
        """G += drift e eᵀ (Agee and Turner), for one coefficient in turn: all would cost L³."""
        self.turn = self.turn + 1 if self.turn + 1 < self.order else 0
        if not ZERO < self.diagonal[self.turn] < ONE:  # not started, or already knows nothing
            return
        for i in range(self.turn):
            self.gain[i] = ZERO
        self.gain[self.turn] = ONE
        weight = self.drift
        for j in range(self.turn, -1, -1):
            lead = self.gain[j]
            grown = self.diagonal[j] + weight * lead * lead
            share = weight / (grown + self.precision.tiny)
            weight = share * self.diagonal[j]
            self.diagonal[j] = grown
            pull = share * lead
            for i in range(j):
                self.gain[i] -= lead * self.upper[i, j]
                self.upper[i, j] += pull * self.gain[i]

    def update(self, energy: float, error: float, variance: float) -> None:
        if not self.diagonal[0] > ZERO:
            self.restart(ONE / self.confidence)
        self.measure(error, variance + PRECISION_FLOOR * energy)
