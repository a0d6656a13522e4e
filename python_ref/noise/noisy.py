"""Samples that arrive with noise on them, and may be noise alone: a dropout that nobody marked.

No sample is known exactly, so the Kalman filter keeps every row. Variances are in units of the
noise's variance.
"""

from typing import Any

from ..common.filler import Vector
from ..common.numeric import HALF, ONE, ZERO
from ..lattice.held import HeldMender
from .decay import decay

CLEAR_OF_NOISE = 16.0  # four standard deviations, squared
LONGEST_DOUBT = (
    256  # after this many, it may be the level that is wrong; at least the largest order
)


class NoisyMender(HeldMender):
    """The ring holds an AR process. The signal is a weighted sum of it, with weights `taps`."""

    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        number = self.precision.number
        self.noise = number(spec.noise)
        self.dropout_odds = number(spec.dropout_odds)
        self.excitation = number(spec.excitation_ratio)
        self.taps = self.precision.padded(spec.taps, len(spec.taps))
        self.belief = number(ZERO)  # that the last sample held the signal
        self.doubt = 0  # samples since one was believed

    def can_start(self, sample: float) -> bool:
        """The offset starts at the first sample, so that must not be a dropout."""
        if self.dropout_odds == ZERO or not self.level.track_offset:
            return True
        return self.in_noise_units(sample) > CLEAR_OF_NOISE

    def filter(self, coefficients: Vector, sample: float, present: bool) -> None:
        """Predict as for a missing sample, then correct as far as this one is believed."""
        offset = self.level.offset
        prediction = self.ring.weigh(coefficients, 0, offset)
        spread = self.kalman.project(coefficients, self.excitation)
        if len(self.taps) == 1:
            self.ring.push(self.level.restore(prediction))
        else:  # the hidden process may be far larger than the signal, so its bounds do not apply
            usable = self.precision.tiny < prediction * prediction < self.precision.huge
            self.ring.push(offset + prediction if usable else offset)
        self.kalman.insert(spread)
        self.belief = ZERO
        self.doubt = min(self.doubt + 1, LONGEST_DOUBT)
        if not present:
            return

        innovation = sample - offset - self.ring.weigh(self.taps, 0, offset)
        spread = self.observed_variance(0) + ONE
        surprise = self.in_noise_units(innovation) / spread
        self.belief = self.weigh_hypotheses(sample, surprise, spread)
        trust = self.judge(surprise)
        weight = self.belief * trust
        if weight > HALF:
            self.doubt = 0
        if self.doubt == 0 or self.doubt == LONGEST_DOUBT:
            self.level.observe(sample)
        if weight > ZERO:
            shrink = weight / spread
            self.kalman.correct(self.ring, shrink * innovation, shrink)

    def in_noise_units(self, value: float) -> float:
        ratio = value / self.noise
        return self.precision.capped(ratio * ratio)

    def weigh_hypotheses(self, sample: float, surprise: float, spread: float) -> float:
        """Bayes' rule between signal, N(prediction, spread), and dropout, N(0, 1)."""
        if self.dropout_odds == ZERO:
            return ONE
        signal = ONE
        dropout = self.dropout_odds * self.precision.square_root(spread)
        evidence = HALF * (surprise - self.in_noise_units(sample))
        if evidence > ZERO:
            signal = decay(evidence)
        else:
            dropout *= decay(-evidence)
        return signal / (signal + dropout)

    def judge(self, surprise: float) -> float:
        """Take note of a squared, standardised innovation, and say how far to follow it."""
        raise NotImplementedError

    def tapped(self, row: int, first_age: int) -> float:
        """The covariance of one slot with the signal of `first_age` samples ago."""
        total = ZERO
        for tap in range(len(self.taps)):
            column = first_age + tap
            if max(row, column) < self.kalman.count:  # rows and ages are the same here
                total += self.taps[tap] * self.kalman.covariance[max(row, column), min(row, column)]
        return total

    def observed_variance(self, age: int) -> float:
        """The variance of the signal's estimate. Leaves P h in the Kalman filter, for `correct`."""
        for row in range(self.order):
            self.kalman.cross[row] = self.tapped(row, age)
        total = ZERO
        for tap in range(len(self.taps)):
            total += self.taps[tap] * self.kalman.cross[age + tap]
        return total if total > ZERO else ZERO

    def output(self, age: int) -> float:
        return self.level.restore(self.ring.weigh(self.taps, age, self.level.offset))

    def output_variance(self) -> float:
        return self.observed_variance(self.delay) * self.noise * self.noise

    def dropout(self) -> float:
        return ONE - self.belief if self.gap == 0 else ONE
