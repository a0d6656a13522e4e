"""What every method does with a sample, and the calls that the C interface mirrors."""

from typing import Any

from .level import Level
from .numeric import ZERO, Precision, Vector
from .step_down import step_down
from .variance import track_variance

LONGEST_GAP = 0xFFFFFFFF  # the count stops here


class Mender:
    """A gap filler. `spec` is any object with the attributes that the method reads."""

    def __init__(self, spec: Any) -> None:
        self.precision = Precision(spec.precision)
        self.order = spec.order
        self.delay = spec.delay
        self.level = Level(self.precision, spec.track_offset)
        self.started = False
        self.gap = 0
        self.variance = self.precision.number(ZERO)  # of the excitation: σ²

    def step(self, sample: float, present: bool) -> float:
        """Take one sample, and return the one from `delay` calls ago."""
        present = present and -self.precision.largest <= sample <= self.precision.largest
        if present:
            self.gap = 0
            if not self.started and self.can_start(sample):
                self.started = True
                self.level.start(sample)
                self.start(sample)
        elif self.gap < LONGEST_GAP:
            self.gap += 1
        if self.started:
            self.advance(sample, present)
        return self.output(self.delay)

    def deviation(self) -> float:
        """The standard deviation of the last output's error."""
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

    def output(self, age: int) -> float:
        raise NotImplementedError

    def output_variance(self) -> float:
        raise NotImplementedError

    def coefficients(self, out: Vector) -> None:
        raise NotImplementedError

    def reflection(self, out: Vector) -> None:
        self.coefficients(out)
        step_down(out)

    def dropout(self) -> float:
        """How likely the last sample was lost."""
        raise NotImplementedError

    # Whole arrays in and out.

    def process(self, samples: Vector, present: Any, out: Vector) -> None:
        for n in range(len(samples)):
            out[n] = self.step(samples[n], present[n])

    def trace(self, samples: Vector, present: Any, out: Vector) -> None:
        """As `process`, with a row for each sample: output, deviation, dropout."""
        for n in range(len(samples)):
            out[n, 0] = self.step(samples[n], present[n])
            out[n, 1] = self.deviation()
            out[n, 2] = self.dropout()

    def status(self, out: Vector) -> None:
        out[0] = self.deviation()
        out[1] = self.dropout()

    def flush(self, out: Vector) -> None:
        for n in range(self.delay):
            out[n] = self.output(self.delay - 1 - n)
