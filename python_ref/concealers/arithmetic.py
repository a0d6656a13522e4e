"""What the concealers compute with, in floating point. Its integer twin is `fixed_arithmetic`.

There are three kinds of value. A sample is as it came. A normalised sample is centred and scaled to
within about 1 of zero, and is kept in arrays. A real is anything else. In fixed point they differ.
Here all three are one type, so most calls are one operator or none, and the C spells them so.
"""

from typing import Any

import numpy as np

from ..common.filler import Vector
from ..common.numeric import Precision

LOUDEST = 2.0**100  # of a sample that is kept as it came: sums of many stay finite
QUIETEST = 2.0**-60  # of a signal that is not silence: its fills stay clear of the subnormals


class Arithmetic:
    def __init__(self, name: str) -> None:
        self.precision = Precision(name)
        self.dtype = np.dtype(name)
        self.zero = self.number(0)
        self.half = self.number(0.5)
        self.one = self.certain = self.number(1)
        self.epsilon = self.number(2.0**-30)  # keeps a divisor from zero
        self.denormal_guard = self.number(2.0**-30)  # added to what decays
        self.loudest = self.number(LOUDEST)
        self.quietest = self.number(QUIETEST)
        self.unit = self.number(1.0 / 128)

    def number(self, value: float) -> float:
        return self.precision.number(value)

    def table(self, values: Any) -> Any:
        return np.array(values, self.dtype)

    def zeros(self, length: int) -> Any:
        return np.zeros(length, self.dtype)

    def multiply(self, first: float, second: float) -> float:
        return first * second

    def divide(self, first: float, second: float) -> float:
        """`second` is positive."""
        return first / second

    def root(self, value: float) -> float:
        return self.precision.square_root(value)

    def from_int(self, count: int) -> float:
        return self.precision.number(count)

    def nearest(self, value: float) -> int:
        """`value` is not negative."""
        return int(value + self.half)

    def saturate(self, value: float) -> float:
        """A real that is fed back, kept from overflowing."""
        return value

    def flush_tiny(self, value: float) -> float:
        """Drops what is too small to count beside 1, since products of such are subnormal."""
        return (value + self.one) - self.one

    def narrow(self, value: float) -> float:
        """From a real to a normalised sample."""
        return value

    def widen(self, stored: float) -> float:
        return stored

    # Samples.

    def usable(self, sample: float) -> bool:
        return -self.precision.largest <= sample <= self.precision.largest

    def mean(self, samples: Vector, count: int, low: float) -> float:
        total = self.zero
        for n in range(count):
            total += samples[n] - low
        return low + total / self.from_int(count)

    def inverse(self, scale: float) -> float:
        """What `normalised` needs, to bring `scale` to 1."""
        return self.one / scale if scale > self.quietest else self.zero

    def normalised(self, centred: float, inverse: float) -> float:
        """From a sample about its offset to a normalised sample."""
        return centred * inverse

    def scaled(self, value: float, scale: float) -> float:
        """From a real to a sample about its offset."""
        return value * scale

    def to_interface(self, value: float, scale: float) -> float:
        """As `scaled`, in the interface's format for all that is not a sample."""
        return value * scale

    # Block floating point for a search, which only integers need.

    def headroom(self, samples: Vector, start: int, count: int, centre: float, enough: int) -> int:
        """0 if the peak about `centre` is `enough`, or the left shift that makes it twice that."""
        return 0

    def magnify(self, samples: Vector, start: int, count: int, centre: float, bits: int) -> None:
        """Shift normalised samples about `centre`, in place, unless `bits` is 0."""

    def shrink(self, value: float, bits: int) -> float:
        return value

    # Long sums. In the C they have parts of their own, as not every method needs them.

    def correlate(
        self, first: Vector, second: Vector, start: int, length: int, lags: int, out: Vector
    ) -> None:
        """Cross-correlation of normalised samples. `length` and `lags` are multiples of 4."""
        for lag in range(lags):
            out[lag] = self.dot(first, 0, second, start + lag, length)

    def dot(self, first: Vector, begin: int, second: Vector, start: int, length: int) -> float:
        """The dot product of reals."""
        total = self.zero
        for n in range(length):
            total += first[begin + n] * second[start + n]
        return total

    def moments(
        self,
        first: Vector,
        begin: int,
        second: Vector,
        start: int,
        weights: Vector,
        at: int,
        length: int,
        shift: float,
        out: Vector,
    ) -> None:
        """Three weighted sums of d = first - second - shift, which are normalised.

        They are of d, of d times its distance from the end in units of 128, and of d squared.
        """
        level = slope = square = self.zero
        for n in range(length):
            difference = first[begin + n] - second[start + n] - shift
            weighted = weights[at + n] * difference
            level += weighted
            slope += level
            square += weighted * difference
        out[0] = level
        out[1] = slope * self.unit
        out[2] = square
