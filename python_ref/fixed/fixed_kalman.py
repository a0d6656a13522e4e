"""`kalman` in integers. The entries of P share one scale.

An insertion leaves each within 2^28 of zero. Corrections then move it no further than they can
lower the diagonal, so it stays within about 2^29, and its sums with the weights fit in 32 bits.
"""

from typing import Any

import numpy as np

from .fixed_bits import (
    clamp,
    headroom,
    inverse_root,
    magnitude,
    multiply_q30,
    shift,
    shift_saturating,
)
from .fixed_level import FULL_SCALE
from .fixed_weights import round_q15

LEAST_DIAGONAL = -65536  # further below zero than rounding takes a sound variance
LEAST_SCALE = -16  # variances of 2^60 come only from rounding


class FixedKalman:
    """P is in units of the excitation's variance over 4^scale."""

    def __init__(self, order: int) -> None:
        self.order = order
        self.count = 0  # of uncertain samples in the ring
        self.scale = 0
        self.weight_shift = 0  # of the last weights
        self.ages = np.zeros(order, np.int64)
        self.covariance = np.zeros((order, order), np.int64)
        self.cross = np.zeros(order, np.int64)  # P a, in P's units times 2^weight_shift
        self.error_variance = 0  # the prediction's variance, in P's units times 4^weight_shift

    def reset_covariance(self) -> None:
        """Drop P, which leaves the prediction with the excitation's variance alone."""
        self.count = 0
        self.scale = 13 + self.weight_shift
        self.error_variance = 1 << 26

    def project(self, weights: Any, weight_shift: int) -> None:
        """Move on by one sample (25)."""
        self.weight_shift = weight_shift
        count = self.count
        if count == 0:
            self.reset_covariance()
            return
        variance = 0
        for i in range(count):
            total = 0
            for j in range(count):
                total += self.covariance[i, j] * weights[self.ages[j]]
            self.cross[i] = round_q15(total)
            variance += self.cross[i] * weights[self.ages[i]]
        for i in range(count):
            self.ages[i] += 1
        if self.ages[count - 1] == self.order:
            self.count -= 1  # the oldest has left the ring
        # The excitation is never less than the rounding.
        excitation = 1 << 2 * clamp(self.scale - weight_shift, 1, 14)
        self.error_variance = excitation + round_q15(variance)
        if not excitation >> 1 <= self.error_variance < 1 << 30 or self.scale < LEAST_SCALE:
            self.reset_covariance()  # rounding has ruined P

    def insert(self) -> None:
        """Keep the new column, for a sample that did not arrive (29b), at the finest scale."""
        largest = 0
        for i in range(self.count):
            largest |= magnitude(self.covariance[i, i])
        change = min(headroom(largest), headroom(self.error_variance) - self.weight_shift) - 1
        for i in range(self.count, 0, -1):
            self.ages[i] = self.ages[i - 1]
            for j in range(i, 0, -1):
                self.put(i, j, shift_saturating(self.covariance[i - 1, j - 1], 2 * change, 28))
        for i in range(self.count):
            self.put(i + 1, 0, shift_saturating(self.cross[i], 2 * change + self.weight_shift, 28))
        self.put(0, 0, shift(self.error_variance, 2 * (change + self.weight_shift)))
        self.ages[0] = 0
        self.scale += change
        self.count += 1

    def correct(self, ring: Any, innovation: int) -> int:
        """Learn from a sample (26), and return its innovation over the standard deviation.

        With t for P a over that deviation, P loses t tᵀ, in which neither factor can be large.
        """
        room = headroom(self.error_variance)
        inverse = inverse_root(self.error_variance << 2 * room)
        normalised = multiply_q30(4 * innovation, inverse)
        step = shift_saturating(normalised, room - self.weight_shift - 1, 30)
        for i in range(self.count):
            if magnitude(self.cross[i]) >> (29 - room):
                self.count = 0  # rounding has ruined P
                break
            gain = self.cross[i] = multiply_q30(self.cross[i] * (2 << room), inverse)
            for j in range(i + 1):
                self.put(i, j, self.covariance[i, j] - multiply_q30(gain, self.cross[j]))
            if self.covariance[i, i] < LEAST_DIAGONAL:
                self.count = 0  # likewise
                break
            corrected = ring[self.ages[i]] + multiply_q30(gain, step)
            ring[self.ages[i]] = clamp(corrected, -2 * FULL_SCALE, 2 * FULL_SCALE - 1)
        return shift(normalised, room + self.scale - self.weight_shift - 16)

    def put(self, i: int, j: int, entry: int) -> None:
        self.covariance[i, j] = self.covariance[j, i] = entry

    def share(self, age: int) -> int:
        """The variance of a sample's error, in P's units."""
        for i in range(self.count):
            if self.ages[i] == age:
                return int(self.covariance[i, i])
        return 0
