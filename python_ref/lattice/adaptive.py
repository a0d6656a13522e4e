"""The algorithm of the 2008 paper, section IV-B."""

from typing import Any

from ..common.filler import Vector
from ..common.numeric import ONE
from .catch_up import CatchUp
from .held import HeldMender


class LatticeMender(HeldMender):
    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.model = CatchUp(self.precision, spec)

    def advance(self, sample: float, present: bool) -> None:
        if present:
            self.level.track(sample)
        offset = self.level.offset
        if present and self.kalman.count == 0:  # nothing to predict and nothing to correct
            self.ring.push(sample)
            error = self.model.feed_lattice(self.ring, offset, 0)
            self.note_error(error * error)
            return

        self.model.refresh_coefficients()
        prediction = self.ring.dot(self.model.coefficients, 0, offset)  # (25)
        error_variance = self.kalman.project(self.model.coefficients, ONE)
        if present:  # (26)
            self.ring.push(sample)
            innovation = sample - offset - prediction
            reciprocal = ONE / error_variance
            step = reciprocal * innovation
            self.kalman.correct(self.ring, step, reciprocal)
            self.note_error(self.precision.saturate_energy(step * innovation))
        else:  # (29)
            self.ring.push(self.level.to_sample(prediction))
            self.kalman.insert(error_variance)
        self.model.feed_lattice(self.ring, offset, self.gap)  # (27), (28)

    def coefficients(self, out: Vector) -> None:
        self.model.peek(out)

    def reflection(self, out: Vector) -> None:
        for i in range(self.order):
            out[i] = self.model.lattice.reflection[i]
