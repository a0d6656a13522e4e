"""Reads frames at a fractional position, by four-point cubic (Lagrange) interpolation."""

from typing import Any

import numpy as np

from .splicer import LOOKAHEAD, Splicer
from .timing import RATE_BITS, Timing, quotient

WEIGHT_BITS = 15  # fractional bits of the interpolation's weights
MOST_SHARED = 12  # the position moves so slowly that up to this many frames can share their weights
MOST_SLIP = 2**RATE_BITS // 500  # of a frame: how far the position may move while they do
SMOOTHING = 32  # reviews over which the rate follows what is wanted
SETTLING_RATE = 2**RATE_BITS // 5000  # 200 ppm


def cubic_weights(t: Any) -> list[Any]:
    """For the frames at -1, 0, 1 and 2, in Everett's form. They add up to exactly 1."""
    one = 1 << WEIGHT_BITS
    bow = (t * (one - t) >> WEIGHT_BITS) * (one // 6) >> WEIGHT_BITS
    late = bow + (bow * t >> WEIGHT_BITS)
    early = 3 * bow - late
    return [-early, one - t + 2 * early - late, t - early + 2 * late, -late]


class Resampler:
    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self.phase = 0  # the fraction of a frame by which it is past the next one to play
        self.rate = 0  # frames read for each one written, less 1

    def steer(self, wanted: int) -> None:
        """If `wanted` is 0, head for a whole frame, where samples pass through unchanged."""
        if wanted:
            self.rate += quotient(wanted - self.rate, SMOOTHING)
        else:
            self.rate = -min(self.phase // self.timing.review, SETTLING_RATE)

    @property
    def shared(self) -> int:
        return min(MOST_SLIP // (abs(self.rate) + 1) + 1, MOST_SHARED)

    def needs(self, count: int) -> int:
        """How many frames must be pending, to write `count`."""
        last = (count - 1) // self.shared * self.shared
        return count + ((self.phase + last * self.rate) >> RATE_BITS) + LOOKAHEAD

    def run(self, splicer: Splicer, count: int) -> Any:
        """Play `count` frames from the splicer."""
        read, frames, shift = splicer.read, splicer.frames, RATE_BITS - WEIGHT_BITS
        if self.rate == 0 and self.phase >> shift == 0:
            splicer.read += count
            return frames[read : read + count]
        steps = np.arange(count, dtype=np.int64)
        slips, phases = np.divmod(
            self.phase + (steps - steps % self.shared) * self.rate, 1 << RATE_BITS
        )
        slip, self.phase = divmod(self.phase + count * self.rate, 1 << RATE_BITS)
        splicer.read += count + slip
        weights = cubic_weights(phases[:, None] >> shift)
        first, second, third, fourth = (
            frames[read + steps + slips + offset] * weight.astype(frames.dtype)
            for offset, weight in enumerate(weights, -1)
        )
        total = first + second + third + fourth
        if splicer.is_float:
            return total * np.float32(2.0**-WEIGHT_BITS)
        return splicer.saturate((total + (1 << WEIGHT_BITS - 1)) >> WEIGHT_BITS)
