"""Reads frames at a fractional position, by four-point cubic (Lagrange) interpolation."""

from typing import Any

import numpy as np

from .splicer import LOOKAHEAD
from .timing import RATE_BITS, quotient

SMOOTHING = 128  # reviews over which the rate follows what is wanted
SETTLING_RATE = 2**RATE_BITS // 5000  # 200 ppm


def fraction_bits(dtype: Any) -> int:
    """Of the position, as interpolation uses it. 16-bit samples must not need 64-bit products."""
    return 12 if np.dtype(dtype).itemsize == 2 else 16


class Resampler:
    def __init__(self, dtype: Any) -> None:
        self.dtype = np.dtype(dtype)
        self.phase = 0  # the fraction of a frame by which it is past the next one to play
        self.rate = 0  # frames read for each one written, less 1

    def steer(self, wanted: int) -> None:
        self.rate += quotient(wanted - self.rate, SMOOTHING)

    def settle(self, frames: int) -> None:
        """Over the next `frames`, head for a whole frame, where samples pass through unchanged."""
        self.rate = -min(self.phase // frames, SETTLING_RATE)

    def needs(self, count: int) -> int:
        """How many frames must be pending, to write `count`."""
        return count + ((self.phase + (count - 1) * self.rate) >> RATE_BITS) + LOOKAHEAD

    def run(self, frames: Any, read: int, count: int) -> tuple[Any, int]:
        """The output, and the next frame to read."""
        bits, one = fraction_bits(self.dtype), 1 << RATE_BITS
        positions = self.phase + np.arange(count + 1, dtype=np.int64) * (one + self.rate)
        at, phases = read + (positions >> RATE_BITS), positions % one
        self.phase = int(phases[-1])
        t: Any = phases[:-1, None] >> (RATE_BITS - bits)
        before, here, after, last = (frames[at[:-1] + offset] for offset in (-1, 0, 1, 2))
        slope = after - here
        bend, next_bend = slope - (here - before), (last - after) - slope  # second differences
        if self.dtype.kind == "f":
            t = t.astype(np.float32) * np.float32(2.0**-bits)
            curve = (next_bend - bend) * t + (bend + bend + next_bend)
            out = here + (slope - curve * ((1 - t) * np.float32(1 / 6))) * t
        else:
            sixth = (2**bits - t) * round(2 ** (bits + 2) / 6) >> bits  # with two more bits
            curve = ((next_bend - bend) * t >> bits) + (bend + bend + next_bend)
            rise = (slope - (curve * sixth >> (bits + 2))) * t >> bits
            limits = np.iinfo(self.dtype)
            out = np.minimum(np.maximum(here + rise, limits.min), limits.max)
        return out.astype(self.dtype), int(at[-1])
