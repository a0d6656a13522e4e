"""The adaptive methods for samples that arrive exact or not at all."""

from typing import Any

from .catch_up import CatchUp
from .direct import Direct
from .kalman import Kalman
from .lms import Lms
from .mender import Mender
from .numeric import ONE, ZERO, Precision, Vector
from .ring import Ring
from .rls import Rls, Tracker


class RingMender(Mender):
    """A method whose state is the last L samples."""

    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.ring = Ring(self.precision, spec.order)
        self.kalman = Kalman(self.precision, spec.order)

    def start(self, sample: float) -> None:
        self.ring.start(self.level.offset)

    def output(self, age: int) -> float:
        if self.delay == 0:  # bounded as it was pushed
            return self.ring.at(0)
        return self.level.bound(self.ring.at(age))

    def output_variance(self) -> float:
        return self.kalman.variance(self.delay) * self.variance


class LatticeMender(RingMender):
    """The algorithm of the 2008 paper, section IV-B."""

    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.model = CatchUp(self.precision, spec)

    def advance(self, sample: float, present: bool) -> None:
        if present:
            self.level.observe(sample)
        offset = self.level.offset
        if present and self.kalman.count == 0:  # nothing to predict and nothing to correct
            self.ring.push(sample)
            error = self.model.follow(self.ring, offset, 0)
            self.note_error(error * error)
            return

        self.model.refresh()
        prediction = self.ring.weigh(self.model.coefficients, 0, offset)  # (25)
        spread = self.kalman.project(self.model.coefficients, ONE)
        if present:  # (26)
            self.ring.push(sample)
            innovation = sample - offset - prediction
            shrink = ONE / spread
            step = shrink * innovation
            self.kalman.correct(self.ring, step, shrink)
            self.note_error(self.precision.capped(step * innovation))
        else:  # (29)
            self.ring.push(self.level.restore(prediction))
            self.kalman.insert(spread)
        self.model.follow(self.ring, offset, self.gap)  # (27), (28)

    def coefficients(self, out: Vector) -> None:
        self.model.peek(out)

    def reflection(self, out: Vector) -> None:
        for i in range(self.order):
            out[i] = self.model.lattice.reflection[i]


def direct_identifier(precision: Precision, spec: Any) -> Direct:
    if spec.identifier == "lms":
        return Lms(precision, spec)
    return Rls(precision, spec) if spec.identifier == "rls" else Tracker(precision, spec)


class DirectMender(RingMender):
    """The 2006 paper: section 5 with the Kalman predictor, and section 3 without it."""

    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.model = direct_identifier(self.precision, spec)
        self.substitute = spec.predictor == "substitute"

    def advance(self, sample: float, present: bool) -> None:
        if present:
            self.level.observe(sample)
        offset = self.level.offset
        self.model.tick()
        prediction = self.ring.weigh(self.model.coefficients, 0, offset)  # (18)
        spread = ONE if self.substitute else self.kalman.project(self.model.coefficients, ONE)
        if present:  # (19)
            innovation = sample - offset - prediction
            shrink = ONE / spread
            step = shrink * innovation
            self.note_error(self.precision.capped(step * innovation))
            self.model.adapt(self.ring, offset, innovation, self.variance * spread)
            self.ring.push(sample)
            self.kalman.correct(self.ring, step, shrink)
        else:  # (20)
            self.ring.push(self.level.restore(prediction))
            if not self.substitute:
                self.kalman.insert(spread)

    def output_variance(self) -> float:
        if self.substitute:  # no covariance: the error of a typical prediction
            return self.variance if self.gap > 0 else ZERO
        return RingMender.output_variance(self)

    def coefficients(self, out: Vector) -> None:
        for i in range(self.order):
            out[i] = self.model.coefficients[i]
