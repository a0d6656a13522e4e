"""The last samples that left, received or made up, and their scale. Every concealer has one."""

from ..common.filler import Vector
from .arithmetic import Arithmetic


class History:
    """A ring of samples. Age 1 is the newest.

    Without `track_offset` it starts full of silence. With it, it starts empty, and what is older
    than it knows reads as the offset. That is the mean, or `about_newest` the newest sample.
    """

    def __init__(
        self, math: Arithmetic, length: int, track_offset: bool, about_newest: bool = False
    ) -> None:
        self.math = math
        self.length = length
        self.track_offset = track_offset
        self.about_newest = about_newest
        self.samples: Vector = math.zeros(length)
        self.head = 0  # its next slot
        self.full = not track_offset
        self.low = self.high = self.offset = self.scale = self.inverse = math.zero

    def known(self) -> int:
        return self.length if self.full else self.head

    def append(self, sample: float) -> None:
        self.samples[self.head] = sample
        self.head += 1
        if self.head == self.length:
            self.head = 0
            self.full = True

    def measure_range(self) -> None:
        """Find the offset, and the range that a fill must keep to."""
        self.low = self.high = self.samples[0] if self.track_offset else self.math.zero
        self.extend_range(self.samples, 0, self.known())
        if self.track_offset and self.about_newest:
            self.offset = self.samples[(self.head if self.head > 0 else self.length) - 1]
        elif self.track_offset:
            self.offset = min(self.math.mean(self.samples, self.known(), self.low), self.high)

    def extend_range(self, samples: Vector, start: int, count: int) -> None:
        for n in range(start, start + count):
            if samples[n] > self.high:
                self.high = samples[n]
            elif samples[n] < self.low:
                self.low = samples[n]

    def peak(self) -> float:
        return max(self.high - self.offset, self.offset - self.low)

    def rescale(self) -> None:
        self.scale = self.peak()
        self.inverse = self.math.inverse(self.scale)
        if not self.inverse > 0:
            self.scale = self.math.zero

    def scale_with(self, span: Vector, start: int, count: int) -> None:
        """Once the range is measured, take in the samples after a gap too, and normalise them."""
        self.extend_range(span, start, count)
        self.rescale()
        for n in range(start, start + count):
            span[n] = self.normalised(span[n])

    def normalised(self, sample: float) -> float:
        return self.math.normalised(sample - self.offset, self.inverse)

    def past(self, age: int) -> float:
        if age > self.known():
            return self.math.zero
        slot = self.head - age
        return self.normalised(self.samples[slot if slot >= 0 else slot + self.length])

    def read_history(self, age: int, stride: int, count: int, out: Vector, start: int) -> None:
        """Normalised samples, from the one of this age on, oldest first."""
        for n in range(count):
            out[start + n] = self.past(age - n * stride)

    def to_sample(self, value: float) -> float:
        """From a real to a sample."""
        sample = self.math.scaled(self.math.flush_tiny(value), self.scale)
        if self.track_offset:
            sample += self.offset
        return max(sample, self.low) if sample <= self.high else self.high
