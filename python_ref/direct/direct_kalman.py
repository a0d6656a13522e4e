"""The 2006 paper, section 5: a direct-form identifier, and the Kalman predictor."""

from typing import Any

from ..common.filler import Vector
from ..common.numeric import ONE, Precision
from ..lattice.held import HeldMender
from .direct import Direct
from .lms import Lms
from .rls import Rls
from .tracker import Tracker


def direct_identifier(precision: Precision, spec: Any) -> Direct:
    if spec.identifier == "lms":
        return Lms(precision, spec)
    return Rls(precision, spec) if spec.identifier == "rls" else Tracker(precision, spec)


class DirectMender(HeldMender):
    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.model = direct_identifier(self.precision, spec)

    def advance(self, sample: float, present: bool) -> None:
        if present:
            self.level.track(sample)
        offset = self.level.offset
        self.model.time_update()
        prediction = self.ring.dot(self.model.coefficients, 0, offset)  # (18)
        error_variance = self.kalman.project(self.model.coefficients, ONE)
        if present:  # (19)
            innovation = sample - offset - prediction
            reciprocal = ONE / error_variance
            step = reciprocal * innovation
            self.note_error(self.precision.saturate_energy(step * innovation))
            self.model.adapt(self.ring, offset, innovation, self.variance * error_variance)
            self.ring.push(sample)
            self.kalman.correct(self.ring, step, reciprocal)
        else:  # (20)
            self.ring.push(self.level.to_sample(prediction))
            self.kalman.insert(error_variance)

    def coefficients(self, out: Vector) -> None:
        for i in range(self.order):
            out[i] = self.model.coefficients[i]
