"""The lattice of `block=N`: each stage learns from N samples at once, and divides once."""

from typing import Any

from ..common.numeric import ZERO, Precision
from .lattice import REGULARISER, Lattice

WARM_UP_BLOCKS = 12  # blocks' worth of samples that are learnt one at a time, at the start


class BlockLattice(Lattice):
    """The samples of a block count alike, and all pass through a stage with its new k."""

    def __init__(self, precision: Precision, spec: Any) -> None:
        super().__init__(precision, spec.order, spec.forgetting, spec.prior, spec.confidence)
        self.size = spec.block
        self.count = precision.number(spec.block)
        self.block_forgetting = precision.number(spec.block_forgetting)
        self.almost_two = precision.number(spec.almost_two)
        self.queue = precision.zeros(spec.block)  # samples, and beyond them the last block's errors
        self.delayed = precision.zeros(spec.block + 1)
        self.queued = spec.block - 1
        self.warm_up = WARM_UP_BLOCKS * spec.block

    def feed(self, sample: float) -> float:
        """Queue a sample, and return the last forward error of the one whose place it takes."""
        error = self.queue[self.queued]
        self.queue[self.queued] = sample
        self.queued += 1
        self.moved = self.queued == self.size
        if self.moved:
            self.learn_queue()
        return error

    def learn_queue(self) -> None:
        """While it warms up, the model changes too fast to wait, so the queue has one place."""
        last = self.size - 1
        if self.warm_up > 0:
            self.queue[last] = self.learn(self.queue[last])
            if self.energy[0] >= self.precision.quiet:  # silence does not count
                self.warm_up -= 1
        else:
            self.learn_block()
        self.queued = last if self.warm_up > 0 else 0

    def learn_block(self) -> None:
        precision = self.precision
        forward = self.queue
        delayed = self.delayed
        square = forward[0] * forward[0]
        for j in range(1, self.size):
            square += forward[j] * forward[j]
        input_energy = square + self.energy[0]
        if not square < precision.huge or input_energy < precision.quiet:
            for j in range(self.size):
                forward[j] = precision.denormal_guard
            return

        share = self.decay_prior(self.block_forgetting, self.count) if self.has_prior else ZERO
        regulariser = REGULARISER * input_energy
        for j in range(self.size):
            delayed[j + 1] = forward[j]
        for stage in range(self.order):
            delayed[0] = self.backward[stage]
            self.backward[stage] = delayed[self.size]
            # f² + b² is (f - b)² + 2 f b, which saves a multiplication.
            difference = forward[0] - delayed[0]
            products = forward[0] * delayed[0]
            squares = difference * difference
            for j in range(1, self.size):
                difference = forward[j] - delayed[j]
                products += forward[j] * delayed[j]
                squares += difference * difference
            products *= self.almost_two
            correlation = self.block_forgetting * self.correlation[stage] + products
            energy = self.block_forgetting * self.energy[stage] + (squares + products)
            self.correlation[stage] = correlation
            self.energy[stage] = energy
            k = correlation / (energy + regulariser)
            if self.has_prior:
                k += share * (self.prior[stage] - k)
            self.reflection[stage] = k
            for j in range(self.size - 1, -1, -1):
                delayed[j + 1] = delayed[j] - k * forward[j]
                forward[j] -= k * delayed[j]
