"""`adaptive` in integers: what `precision="fixed"` computes for the lattice, bit for bit."""

from typing import Any

import numpy as np

from ..common.filler import Filler, Vector
from .fixed_bits import clamp, shift_saturating
from .fixed_kalman import FixedKalman
from .fixed_lattice import FixedLattice
from .fixed_level import GUARD_BITS, FixedLevel
from .fixed_variance import FixedVariance
from .fixed_weights import make_weights, round_q15


class FixedLatticeMender(Filler):
    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.level = FixedLevel(spec.track_offset)
        self.lattice = FixedLattice(spec)
        self.kalman = FixedKalman(spec.order)
        self.variance = FixedVariance()
        self.ring = np.zeros(spec.order, np.int64)  # the newest first
        self.weights = np.zeros(spec.order, np.int64)
        self.budget = spec.catch_up or spec.order
        self.block = spec.block
        self.weight_shift = 0
        self.weights_age = 0  # in samples, up to a block
        self.pending = 0  # samples in the ring that the lattice has not seen
        self.fresh = False  # the weights are up to date
        self.started = False

    def step(self, sample: Any, present: bool) -> int:
        value = sample * (1 << GUARD_BITS)
        if present:
            self.gap = 0
            if not self.started:
                self.started = True
                self.level.start(value)
                for i in range(self.order):
                    self.ring[i] = self.level.offset()
            self.level.track(value)
        else:
            self.count_loss()
        if self.started:
            self.advance(value, present)
        return self.output(self.delay)

    def advance(self, value: int, present: bool) -> None:
        offset = self.level.offset()
        if present and self.kalman.count == 0:  # nothing to predict and nothing to correct
            self.push(value)
            self.variance.track(self.feed_lattice(offset))
            return

        if not self.fresh:  # a gap keeps the model from before it (29d)
            self.weight_shift = make_weights(self.lattice.reflection, self.weights)
            self.fresh = True
            self.weights_age = 0
        total = 0
        for i in range(self.order):  # (25)
            total += (self.ring[i] - offset) * self.weights[i]
        prediction = offset + shift_saturating(round_q15(total), self.weight_shift, 27)
        self.kalman.project(self.weights, self.weight_shift)
        if present:  # (26)
            self.push(value)
            self.variance.track(self.kalman.correct(self.ring, value - prediction))
        else:  # (29)
            self.push(self.level.clamp_to_range(prediction))
            self.kalman.insert()
        self.feed_lattice(offset)  # (27), (28)

    def push(self, value: int) -> None:
        for i in range(self.order - 1, 0, -1):
            self.ring[i] = self.ring[i - 1]
        self.ring[0] = value

    def feed_lattice(self, offset: int) -> int:
        """As `CatchUp.feed_lattice`: an open gap waits, but for the sample about to leave."""
        self.pending += 1
        waiting = max(min(self.gap, self.order - 1), self.pending - self.budget)
        error = 0
        while self.pending > waiting:
            self.pending -= 1
            error = self.lattice.learn(self.ring[self.pending] - offset)
        self.weights_age = min(self.weights_age + 1, self.block)
        if self.gap == 0 and self.weights_age == self.block:
            self.fresh = False
        return error

    def output(self, age: int) -> int:
        held = self.level.clamp_to_range(self.ring[age]) if self.delay else self.ring[age]
        return clamp((held + (1 << (GUARD_BITS - 1))) >> GUARD_BITS, -32768, 32767)

    def deviation(self) -> int:
        return self.variance.deviation(self.kalman.share(self.delay), self.kalman.scale)

    def dropout(self) -> int:
        return 65536 if self.gap > 0 else 0

    def coefficients(self, out: Vector) -> None:
        """The weights that the next prediction would use."""
        shift = self.weight_shift if self.fresh else make_weights(self.lattice.reflection, out)
        for i in range(self.order):
            out[i] = (self.weights[i] if self.fresh else out[i]) * (2 << shift)

    def reflection(self, out: Vector) -> None:
        for i in range(self.order):
            out[i] = self.lattice.reflection[i]
