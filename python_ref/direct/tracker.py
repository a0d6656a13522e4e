"""The Kalman tracker of coefficients: time adds the drift to the diagonal of G."""

from typing import Any

from ..common.numeric import ONE, ZERO, Precision
from .factored import Factored

PRECISION_FLOOR = 1e-8  # the tracker trusts no sample beyond this share of the energy


class Tracker(Factored):
    """The coefficients take a random walk, each with variance `drift` a sample."""

    def __init__(self, precision: Precision, spec: Any) -> None:
        super().__init__(precision, spec)
        self.drift = precision.number(spec.drift * spec.order)
        self.turn = 0

    def time_update(self) -> None:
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
            factor = share * lead
            for i in range(j):
                self.gain[i] -= lead * self.upper[i, j]
                self.upper[i, j] += factor * self.gain[i]

    def update(self, energy: float, error: float, variance: float) -> None:
        if not self.diagonal[0] > ZERO:
            self.restart(ONE / self.confidence)
        self.measurement_update(error, variance + PRECISION_FLOOR * energy)
