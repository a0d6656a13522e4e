"""The calls that every method has, in either arithmetic. The C interface mirrors them."""

from typing import Any, Protocol

LONGEST_GAP = 0xFFFFFFFF  # the count stops here


class Vector(Protocol):
    """A NumPy array, seen as the scalars that it holds."""

    def __getitem__(self, index: Any, /) -> float: ...
    def __setitem__(self, index: Any, value: float, /) -> None: ...
    def __len__(self) -> int: ...


class Filler:
    """A gap filler. `spec` is any object with the attributes that the method reads."""

    def __init__(self, spec: Any) -> None:
        self.order = spec.order
        self.delay = spec.delay
        self.gap = 0

    def count_loss(self) -> None:
        if self.gap < LONGEST_GAP:
            self.gap += 1

    # Each method provides these.

    def step(self, sample: float, present: bool) -> float:
        """Take one sample, and return the one from `delay` calls ago."""
        raise NotImplementedError

    def output(self, age: int) -> float:
        """A sample that is still held."""
        raise NotImplementedError

    def deviation(self) -> float:
        """The standard deviation of the last output's error."""
        raise NotImplementedError

    def dropout(self) -> float:
        """How likely the last sample was lost."""
        raise NotImplementedError

    def coefficients(self, out: Vector) -> None:
        raise NotImplementedError

    def reflection(self, out: Vector) -> None:
        raise NotImplementedError

    # Whole arrays in and out.

    def process(self, samples: Vector, present: Any, out: Vector) -> None:
        for n in range(len(samples)):
            out[n] = self.step(samples[n], present[n])

    def bridge(self, following: Vector, out: Vector) -> None:
        """Fill `out`, which was lost. A method that can use the samples after it does better."""
        for n in range(len(out)):
            out[n] = self.step(0, False)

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
