"""The adaptive Burg lattice of Zgheib, Fleury and Lahalle (2008), equations (27) and (28)."""

from typing import Any

from ..common.numeric import ONE, ZERO, Precision

#: A stage left with under this share of the signal's energy would learn only rounding.
REGULARISER = 1e-6

#: The first stage's k while the lattice settles: each sample is much like the last. An interleaved
#: stream can begin with most samples lost. With k = 0 they would be filled with zeros, and the
#: lattice would then learn that such zeros belong between the samples.
SMOOTH_REFLECTION = 0.9375


class Lattice:
    """Learns reflection coefficients, each inside (-1, 1), from one sample at a time."""

    def __init__(
        self, precision: Precision, order: int, forgetting: float, prior: Any, confidence: float
    ) -> None:
        """`prior` is the reflection coefficients to start from, worth `confidence` samples."""
        self.precision = precision
        self.order = order
        self.forgetting = precision.number(forgetting)  # λ
        self.backward = precision.zeros(order)  # b at the last sample, entering each stage
        self.correlation = precision.zeros(order)  # C
        self.energy = precision.zeros(order)  # D
        self.reflection = precision.padded(prior, order)  # k
        self.has_prior = len(prior) > 0
        self.prior = precision.padded(prior, order)
        self.prior_weight = precision.number(confidence)
        self.total_weight = self.prior_weight
        self.settling = 0  # samples for which it is still to assume a smooth signal
        self.moved = True  # the last sample that it was fed could change k

    def feed(self, sample: float) -> float:
        """Take the next sample, which a subclass may put off learning."""
        return self.learn(sample)

    def learn(self, sample: float) -> float:
        """Run one sample through every stage, and return the last forward error."""
        precision = self.precision
        square = sample * sample
        input_energy = square + self.energy[0]
        if not square < precision.huge or input_energy < precision.quiet:
            return precision.denormal_guard

        share = self.decay_prior(self.forgetting, ONE) if self.has_prior else ZERO
        regulariser = REGULARISER * input_energy
        forward = sample  # (27a)
        backward = sample
        for stage in range(self.order):
            delayed = self.backward[stage]
            self.backward[stage] = backward
            product = precision.almost_two * forward * delayed
            squares = forward * forward + delayed * delayed
            self.correlation[stage] = self.forgetting * self.correlation[stage] + product  # (28a)
            self.energy[stage] = self.forgetting * self.energy[stage] + squares  # (28b)
            k = self.correlation[stage] / (self.energy[stage] + regulariser)  # (28c), with no minus
            if self.has_prior:
                k += share * (self.prior[stage] - k)
            self.reflection[stage] = k
            backward = delayed - k * forward  # (28e)
            forward = forward - k * delayed  # (28d)
        if self.settling > 0:
            self.settling -= 1
            self.reflection[0] = SMOOTH_REFLECTION
        return forward

    def decay_prior(self, forgetting: float, count: float) -> float:
        """The prior's share of all that is remembered, once `count` more samples are counted."""
        self.total_weight = forgetting * self.total_weight + count
        self.prior_weight = forgetting * self.prior_weight
        if self.prior_weight < REGULARISER:
            self.prior_weight = ZERO
        return self.prior_weight / self.total_weight
