"""`variance` in integers: a running mean of squared errors, and a deviation from it."""

from .fixed_bits import headroom, inverse_root, magnitude, multiply_q30, shift_saturating
from .fixed_level import GUARD_BITS


class FixedVariance:
    """Errors are shifted down by an exponent, which follows their size."""

    def __init__(self) -> None:
        self.total = 0  # 32 times the mean square, and below 2^29
        self.exponent = 0

    def track(self, error: int) -> None:
        size = magnitude(error)
        if self.total < 1 << 20 and self.exponent > 0:
            self.total <<= 2
            self.exponent -= 1
        while size >> self.exponent >= 4096:
            self.total >>= 2
            self.exponent += 1
        size >>= self.exponent
        self.total += size * size - (self.total >> 5)

    def deviation(self, share: int, scale: int) -> int:
        """Of an error with share / 4^scale times the variance: in counts, with 16 bits more."""
        if share <= 0 or self.total == 0:
            return 0
        first = headroom(share)
        second = headroom(2 * self.total)
        both = multiply_q30(share << 2 * first, 2 * self.total << 2 * second)
        third = headroom(both)
        square = both << 2 * third
        places = self.exponent + 13 - GUARD_BITS - (scale + first + second + third)
        return 2 * shift_saturating(multiply_q30(square, inverse_root(square)), places, 30)
