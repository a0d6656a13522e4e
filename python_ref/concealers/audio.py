"""Concealment for music and other wide-band sound: a long, spaced model and a short one ring on."""

from typing import Any

from ..common.filler import Vector
from .concealer import Concealer
from .lpc import Lpc
from .spaced_lpc import CLOSE, WIDE, SpacedLpc
from .steering import MOST_SEEN, Steering

HOLD = 1.25  # the envelope to start from
EDGE = 32  # samples over which a bridge closes any step that is left


class Audio(Concealer):
    def __init__(self, spec: Any, arithmetic: Any) -> None:
        super().__init__(spec, arithmetic)
        math = self.math
        self.lpc = Lpc(math, spec.order, spec.fitted)
        self.model = SpacedLpc(math, spec.taps, spec.kept // WIDE, spec.fitted)
        self.steering = Steering(math, self.model, spec.most_bridged)
        self.hold = math.number(HOLD)
        self.unexplained = math.zero  # the variance that the spaced model leaves

    def begin(self) -> None:
        math, x, length = self.math, self.lpc.residual, self.lpc.length
        self.history.read_history(length, 1, length, x, 0)
        energy, low = math.dot(x, 0, x, 0, length), math.zero
        for cell in range(0, length, WIDE):
            total = math.zero
            for n in range(cell, cell + WIDE):
                total += x[n]
            low += total * total
        self.variance = energy / math.from_int(length)
        # Wide taps cannot tell high notes apart, so they need half the energy to be low.
        self.model.spacing = CLOSE if low < energy * math.from_int(WIDE // 2) else WIDE
        self.model.fit_taps(self.history)
        self.model.load_phases(self.history, x)
        self.unexplained = math.dot(x, 0, x, 0, length) / math.from_int(length) + math.epsilon
        self.lpc.fit_lpc()
        self.envelope.gain = self.hold

    def extrapolate(self) -> float:
        return self.envelope.apply_envelope(self.model.synthesise_spaced(self.lpc.synthesise()))

    def join(self, count: int, ahead: int) -> None:
        math, span, history = self.math, self.span, self.history
        if self.concealing and self.envelope.gain > 0 and history.scale > 0:
            # The models know more than their own fill shows.
            history.extend_range(span, count, ahead)
            for n in range(count, count + ahead):
                span[n] = history.normalised(span[n])
        else:
            history.measure_range()
            history.scale_with(span, count, ahead)
            self.begin()
        seen = min(ahead // WIDE, MOST_SEEN)
        for n in range(count):
            span[n] = self.extrapolate()
        for n in range(count, count + max(seen * self.model.spacing, 1)):
            span[n] -= self.extrapolate()
        step, usual = span[count], math.zero
        for n in range(count + 1, count + min(seen * self.model.spacing, WIDE)):
            usual = max(usual, span[n] - span[n - 1], span[n - 1] - span[n])
        if seen > 0:
            step -= self.steering.correct(span, count, seen, self.unexplained)
        step -= min(max(step, -usual), usual)  # one like those that follow is no click
        length = min(count, EDGE)
        for n in range(length):
            near = math.from_int(length - n) / math.from_int(length + 1)
            span[count - 1 - n] += step * near * near

    def coefficients(self, out: Vector) -> None:
        self.lpc.publish(self.lpc.coefficients, out)

    def reflection(self, out: Vector) -> None:
        self.lpc.publish(self.lpc.reflection, out)
