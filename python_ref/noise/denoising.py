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
        self.model.refresh()
        self.filter(self.model.coefficients, sample, present)
        self.model.follow(self.ring, self.level.offset, self.doubt)  # to it, doubt is a gap

    def judge(self, surprise: float) -> float:
        """Steer the excitation's variance so that the surprise averages one."""
        self.excitation += EXCITATION_RATE * self.belief * (surprise - ONE) * self.excitation
        self.excitation = min(max(self.excitation, LEAST_EXCITATION), MOST_EXCITATION)
        return ONE

    def coefficients(self, out: Vector) -> None:
        self.model.peek(out)

    def reflection(self, out: Vector) -> None:
        for i in range(self.order):
            out[i] = self.model.lattice.reflection[i]
