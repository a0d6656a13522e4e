"""`lattice` in integers, with no division.

A stage keeps running sums of (f + b)² and (f - b)², with f and b shifted down by an exponent that
holds their total from 2^28 up to 2^30. Then k is (sum - difference) / total, and 1 - |k| is twice
the lesser over the total, which stays precise where |k| is near 1.
"""

from typing import Any

import numpy as np

from .fixed_bits import clamp, magnitude

#: 2^43 / total, by the total's top 9 bits. With 8, mains hum costs 0.07 dB.
RECIPROCALS = tuple((2**23 + top) // (2 * top + 1) for top in range(128, 512))
EXPONENT_SPAN = 11  # no exponent falls further below the first stage's, as `REGULARISER` in floats
LARGEST_ERROR = 1 << 30
SMOOTH_Q16 = 61440  # `SMOOTH_REFLECTION` in floats


class FixedLattice:
    """Learns reflection coefficients, each inside (-1, 1), with 16 bits below the point."""

    def __init__(self, spec: Any) -> None:
        self.order = spec.order
        self.before: int = spec.decay_steps.before
        self.factor: int = spec.decay_steps.factor
        self.after: int = spec.decay_steps.after
        self.gain: int = spec.gain
        self.extra_exponent = spec.extra_exponent
        self.settling = spec.settling  # samples for which it is still to assume a smooth signal
        self.reciprocals = np.array(RECIPROCALS, np.int64)
        self.backward = np.zeros(spec.order, np.int64)
        self.sums = np.zeros(spec.order, np.int64)
        self.differences = np.zeros(spec.order, np.int64)
        self.exponents = np.zeros(spec.order, np.int64)
        self.reflection = np.zeros(spec.order, np.int64)

    def learn(self, sample: int) -> int:
        """Run one sample through every stage, and return the last forward error."""
        forward = backward = sample * (1 << self.gain)
        for i in range(self.order):
            forward = clamp(forward, -LARGEST_ERROR, LARGEST_ERROR - 1)
            delayed = clamp(self.backward[i], -LARGEST_ERROR, LARGEST_ERROR - 1)
            self.backward[i] = backward
            while (magnitude(forward) | magnitude(delayed)) >> self.exponents[i] >= 1 << 14:
                self.raise_exponent(i)
            exponent = self.exponents[i]
            f = forward >> exponent
            b = delayed >> exponent
            self.sums[i] = self.decayed(self.sums[i]) + (f + b) * (f + b)
            self.differences[i] = self.decayed(self.differences[i]) + (f - b) * (f - b)
            while not 1 << 28 <= self.sums[i] + self.differences[i] < 1 << 30:
                self.renormalise(i)

            # f - k b is (f - b) + (1 - k) b, or (f + b) - (1 + k) b. So too with f and b swapped.
            reciprocal = self.reciprocals[((self.sums[i] + self.differences[i]) >> 21) - 128]
            complement = (min(self.sums[i], self.differences[i]) >> 11) * reciprocal >> 15
            places = 16 + self.extra_exponent - exponent
            scaled_f = (complement * f >> places) * (1 << self.extra_exponent)
            scaled_b = (complement * b >> places) * (1 << self.extra_exponent)
            if self.sums[i] >= self.differences[i]:
                self.reflection[i] = 65535 - complement
                backward = delayed - forward + scaled_f
                forward = forward - delayed + scaled_b
            else:
                self.reflection[i] = complement - 65535
                backward = delayed + forward - scaled_f
                forward = forward + delayed - scaled_b
        if self.settling > 0 and sample != 0:  # silence does not count
            self.settling -= 1
            self.reflection[0] = SMOOTH_Q16
        return forward >> self.gain

    def decayed(self, total: int) -> int:
        return total - ((total >> self.before) * self.factor >> self.after)

    def raise_exponent(self, i: int) -> None:
        self.exponents[i] += 1
        self.sums[i] >>= 2
        self.differences[i] >>= 2

    def renormalise(self, i: int) -> None:
        """Bring a stage's total one step nearer to its range."""
        total = self.sums[i] + self.differences[i]
        if total >= 1 << 30 and self.exponents[i] < 16 + self.extra_exponent:
            self.raise_exponent(i)
        elif total >= 1 << 30:  # too loud for the whole memory
            self.sums[i] >>= 1
            self.differences[i] >>= 1
        elif self.exponents[i] > max(self.exponents[0] - EXPONENT_SPAN, 0):
            self.exponents[i] -= 1
            self.sums[i] <<= 2
            self.differences[i] <<= 2
        else:  # as if by white noise, so that a stage with only rounding left does not learn it
            shortfall = ((1 << 28) + 1 - total) >> 1
            self.sums[i] += shortfall
            self.differences[i] += shortfall
