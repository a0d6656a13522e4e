"""What the concealers compute with, in integers. `arithmetic` says what each call is for.

A sample is a count in 16 bits. A normalised sample is Q14 in 16 bits, and a real is Q20 in 32.
"""

from typing import Any

import numpy as np

REAL_BITS = 20
NORMALISED_BITS = 14
MAX_NORMALISED = 23000  # four products of these fit in 32 bits
SATURATION = 64 << 20


class Arithmetic:
    def __init__(self, name: str) -> None:
        self.zero = self.denormal_guard = 0
        self.half = self.number(0.5)
        self.one = self.number(1)
        self.epsilon = 4
        self.loudest = 32768
        self.certain = 65536

    def number(self, value: float) -> int:
        return round(value * (1 << REAL_BITS))

    def table(self, values: Any) -> Any:
        return np.round(np.array(values) * 2**NORMALISED_BITS).astype(np.int64)

    def zeros(self, length: int) -> Any:
        return np.zeros(length, np.int64)

    def multiply(self, first: int, second: int) -> int:
        return (first * second) >> 20

    def divide(self, first: int, second: int) -> int:
        """Long division, ten bits at a time, which needs no more than 32."""
        size = abs(first)
        while second >= 1 << 21:
            size >>= 1
            second >>= 1
        quotient = min((size << 20) // second, SATURATION) if second > 0 else SATURATION
        return quotient if first >= 0 else -quotient

    def root(self, value: int) -> int:
        if value <= 0:
            return 0
        short = 10  # bits that the root still lacks
        while short > 0 and value < 1 << 29:
            value <<= 2
            short -= 1
        root = value & 0
        for bit in range(15, -1, -1):
            trial = root + (1 << bit)
            if trial * trial <= value:
                root = trial
        return root << short

    def from_int(self, count: int) -> int:
        return count * self.one

    def nearest(self, value: int) -> int:
        return int((value + self.half) >> 20)

    def saturate(self, value: int) -> int:
        return min(max(value, -SATURATION), SATURATION)

    def flush_tiny(self, value: int) -> int:
        return value

    def narrow(self, value: int) -> int:
        return min(max((value + 32) >> 6, -MAX_NORMALISED), MAX_NORMALISED)

    def widen(self, stored: int) -> int:
        return stored * 64

    def usable(self, sample: int) -> bool:
        return True

    def mean(self, samples: Any, count: int, low: int) -> int:
        total = self.zero
        for n in range(count):
            total += samples[n] - low
        return low + (total + count // 2) // count

    def inverse(self, scale: int) -> int:
        return (1 << 29) // scale if scale > 0 else 0

    def normalised(self, centred: int, inverse: int) -> int:
        return (centred * inverse + (1 << 14)) >> 15

    def scaled(self, value: int, scale: int) -> int:
        return (value * scale + self.half) >> 20

    def to_interface(self, value: int, scale: int) -> int:
        return min((value * scale) >> 4, 2147483647)

    def headroom(self, samples: Any, start: int, count: int, centre: int, enough: int) -> int:
        peak, bits = self.zero, 0
        for n in range(start, start + count):
            peak = max(peak, samples[n] - centre, centre - samples[n])
        wanted = 2 * enough if peak < enough else 0
        while 0 < peak < wanted:
            peak *= 2
            bits += 1
        return bits

    def magnify(self, samples: Any, start: int, count: int, centre: int, bits: int) -> None:
        for n in range(start, start + count if bits else start):
            samples[n] = min(max((samples[n] - centre) * (1 << bits), -16384), 16384)

    def shrink(self, value: int, bits: int) -> int:
        return value >> bits

    def correlate(
        self, first: Any, second: Any, start: int, length: int, lags: int, out: Any
    ) -> None:
        for lag in range(lags):
            total = self.zero
            for group in range(0, length, 4):
                four = self.zero
                for n in range(group, group + 4):
                    four += first[n] * second[start + lag + n]
                total += four >> 8
            out[lag] = total

    def dot(self, first: Any, begin: int, second: Any, start: int, length: int) -> int:
        total = self.zero
        for n in range(length):
            total += first[begin + n] * second[start + n]
        return self.saturate(total >> 20)

    def moments(
        self,
        first: Any,
        begin: int,
        second: Any,
        start: int,
        weights: Any,
        at: int,
        length: int,
        shift: int,
        out: Any,
    ) -> None:
        level = slope = square = self.zero
        for n in range(length):
            difference = first[begin + n] - second[start + n] - shift
            weighted = (weights[at + n] * difference + (1 << 13)) >> 14
            level += weighted
            slope += level
            square += (weighted * (difference >> 2)) >> 6
        out[0] = level * 64
        out[1] = slope >> 1
        out[2] = square
