"""Samples that arrive with noise on them, and may be noise alone: a dropout that nobody marked.

No sample is known exactly, so the Kalman filter keeps every row. Variances are in units of the
noise's variance.
"""

from typing import Any

from ..common.filler import Vector
from ..common.numeric import HALF, ONE, ZERO
from ..lattice.held import HeldMender
from .decay import exp_minus

CLEAR_OF_NOISE = 16.0  # four standard deviations, squared
LONGEST_REJECTION = 256  # samples, and at least the largest order; then the level may be wrong


class NoisyMender(HeldMender):
    """The ring holds an AR process. The signal is a weighted sum of it, with weights `taps`."""

    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        number = self.precision.number
        self.noise = number(spec.noise)
        self.dropout_odds = number(spec.dropout_odds)
        self.excitation = number(spec.excitation_ratio)
        self.taps = self.precision.padded(spec.taps, len(spec.taps))
        self.signal_probability = number(ZERO)  # that the last sample held the signal
        self.rejected = 0  # samples since one was accepted as signal

    def can_start(self, sample: float) -> bool:
        """The offset starts at the first sample, so that must not be a dropout."""
        if self.dropout_odds == ZERO or not self.level.track_offset:
            return True
        return self.in_noise_units(sample) > CLEAR_OF_NOISE

    def filter(self, coefficients: Vector, sample: float, present: bool) -> None:
        """Predict as for a missing sample, then correct by the chance that this one is signal."""
        offset = self.level.offset
        prediction = self.ring.dot(coefficients, 0, offset)
        error_variance = self.kalman.project(coefficients, self.excitation)
        if len(self.taps) == 1:
            self.ring.push(self.level.to_sample(prediction))
        else:  # the hidden process may be far larger than the signal, so its bounds do not apply
            usable = self.precision.tiny < prediction * prediction < self.precision.huge
            self.ring.push(offset + prediction if usable else offset)
        self.kalman.insert(error_variance)
        self.signal_probability = ZERO
        self.rejected = min(self.rejected + 1, LONGEST_REJECTION)
        if not present:
            return

        innovation = sample - offset - self.ring.dot(self.taps, 0, offset)
        error_variance = self.observed_variance(0) + ONE
        nis = self.in_noise_units(innovation) / error_variance
        self.signal_probability = self.posterior(sample, nis, error_variance)
        trust = self.innovation_weight(nis)
        weight = self.signal_probability * trust
        if weight > HALF:
            self.rejected = 0
        if self.rejected == 0 or self.rejected == LONGEST_REJECTION:
            self.level.track(sample)
        if weight > ZERO:
            reciprocal = weight / error_variance
            self.kalman.correct(self.ring, reciprocal * innovation, reciprocal)

    def in_noise_units(self, value: float) -> float:
        ratio = value / self.noise
        return self.precision.saturate_energy(ratio * ratio)

    def posterior(self, sample: float, nis: float, error_variance: float) -> float:
        """Bayes' rule between signal, N(prediction, error_variance), and dropout, N(0, 1)."""
        if self.dropout_odds == ZERO:
            return ONE
        signal = ONE
        dropout = self.dropout_odds * self.precision.square_root(error_variance)
        evidence = HALF * (nis - self.in_noise_units(sample))
        if evidence > ZERO:
            signal = exp_minus(evidence)
        else:
            dropout *= exp_minus(-evidence)
        return signal / (signal + dropout)

    def innovation_weight(self, nis: float) -> float:
        """Adapt to a normalised innovation squared (NIS), and return its weight, from 0 to 1."""
        raise NotImplementedError

    def signal_covariance(self, row: int, first_age: int) -> float:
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
            self.kalman.cross[row] = self.signal_covariance(row, age)
        total = ZERO
        for tap in range(len(self.taps)):
            total += self.taps[tap] * self.kalman.cross[age + tap]
        return total if total > ZERO else ZERO

    def output(self, age: int) -> float:
        return self.level.to_sample(self.ring.dot(self.taps, age, self.level.offset))

    def output_variance(self) -> float:
        return self.observed_variance(self.delay) * self.noise * self.noise

    def dropout(self) -> float:
        return ONE - self.signal_probability if self.gap == 0 else ONE
