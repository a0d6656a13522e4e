"""What the methods that run a model all the time do with a sample."""

from typing import Any

from .filler import Filler, Vector
from .level import Level
from .numeric import ZERO, Precision
from .step_down import step_down
from .variance import track_variance


class Mender(Filler):
    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.precision = Precision(spec.precision)
        self.level = Level(self.precision, spec.track_offset)
        self.started = False
        self.variance = self.precision.number(ZERO)  # of the excitation: σ²

    def step(self, sample: float, present: bool) -> float:
        present = present and -self.precision.largest <= sample <= self.precision.largest
        if present:
            self.gap = 0
            if not self.started and self.can_start(sample):
                self.started = True
                self.level.start(sample)
                self.start(sample)
        else:
            self.count_loss()
        if self.started:
            self.advance(sample, present)
        return self.output(self.delay)

    def deviation(self) -> float:
        return self.precision.square_root(self.output_variance())

    def note_error(self, square: float) -> None:
        self.variance = track_variance(self.variance, square)

    # Each method provides these.

    def can_start(self, sample: float) -> bool:
        raise NotImplementedError

    def start(self, sample: float) -> None:
        """The first sample has arrived. Before it, the signal is taken to lie at the offset."""

    def advance(self, sample: float, present: bool) -> None:
        raise NotImplementedError

    def output_variance(self) -> float:
        raise NotImplementedError

    def reflection(self, out: Vector) -> None:
        self.coefficients(out)
        step_down(out)
