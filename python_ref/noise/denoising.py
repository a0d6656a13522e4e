"""The adaptive lattice, learning from the estimates of the filter for noisy samples."""

from typing import Any

from ..common.filler import Vector
from ..common.numeric import ONE
from ..lattice.catch_up import CatchUp
from .noisy import NoisyMender

EXCITATION_RATE = 1.0 / 8
LEAST_EXCITATION = 0.1
MOST_EXCITATION = 1e12


class DenoisingMender(NoisyMender):
    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.model = CatchUp(self.precision, spec)

    def advance(self, sample: float, present: bool) -> None:
        self.model.refresh_coefficients()
        self.filter(self.model.coefficients, sample, present)
        # To the lattice, a run of rejected samples is a gap.
        self.model.feed_lattice(self.ring, self.level.offset, self.rejected)

    def innovation_weight(self, nis: float) -> float:
        """Steer the excitation's variance so that the normalised innovation squared averages 1."""
        self.excitation += EXCITATION_RATE * self.signal_probability * (nis - ONE) * self.excitation
        self.excitation = min(max(self.excitation, LEAST_EXCITATION), MOST_EXCITATION)
        return ONE

    def coefficients(self, out: Vector) -> None:
        self.model.peek(out)

    def reflection(self, out: Vector) -> None:
        for i in range(self.order):
            out[i] = self.model.lattice.reflection[i]
