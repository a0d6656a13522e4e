"""The second stage of Hung and Chen: a fixed ARMA model, and their gate (10)."""

from typing import Any

from ..common.filler import Vector
from ..common.numeric import ONE, QUARTER
from .decay import exp_minus
from .noisy import NoisyMender


class RobustMender(NoisyMender):
    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.model = self.precision.padded(spec.coefficients, spec.order)
        self.gate = self.precision.number(spec.gate)

    def advance(self, sample: float, present: bool) -> None:
        self.filter(self.model, sample, present)

    def innovation_weight(self, nis: float) -> float:
        """Φ(u) / u, where u is the innovation in standard deviations.

        The scale widens while innovations stay large, so a louder passage is not locked out.
        """
        scale = max(self.variance, ONE)
        limit = self.gate * self.gate * scale
        self.note_error(self.signal_probability * min(nis, limit))
        if nis <= limit:
            return ONE
        size = self.precision.square_root(nis / scale)
        excess = size - self.gate
        return self.gate / size * exp_minus(QUARTER * excess * excess)

    def coefficients(self, out: Vector) -> None:
        for i in range(self.order):
            out[i] = self.model[i]
