"""Concealment for signals that repeat without a steady period: a gap is filled from its likes."""

from typing import Any

from ..common.filler import Vector
from .concealer import Concealer
from .matches import Matches

HELD = 2.0  # the loudness to start from
FORGET = 0.995  # the near edge's residual keeps this much of itself in each sample
DRIFT = 0.125  # of the misfit, that each sample of an open gap adds to the error's variance
VAGUEST = 0.25  # variance, on the waves' scale


class Pattern(Concealer):
    def __init__(self, spec: Any, arithmetic: Any) -> None:
        super().__init__(spec, arithmetic)
        math = self.math
        self.matches = Matches(math, self.history)
        self.held, self.forget = math.number(HELD), math.number(FORGET)
        self.drift, self.vaguest = math.number(DRIFT), math.number(VAGUEST)
        self.residual = self.doubt = self.discord = math.zero

    def blended(self, later: int) -> float:
        """What the matches hold, `later` than the next sample. Sets `discord`, their variance."""
        math, matches = self.math, self.matches
        value = square = math.zero
        for n in range(matches.count):
            each = math.widen(self.history.past(int(matches.lags[n]) - later))
            value += math.times(matches.shares[n], each)
            square += math.times(math.times(matches.shares[n], each), each)
        self.discord = max(square - math.times(value, value), math.zero)
        return value

    def take_up(self) -> None:
        self.residual = self.math.widen(self.history.past(1)) - self.blended(-1)
        self.doubt = self.matches.misfit if self.matches.count else self.vaguest
        self.envelope.loudness = self.held

    def begin(self) -> None:
        self.matches.find(self.span, 0, 0)
        self.take_up()

    def extrapolate(self) -> float:
        math = self.math
        if self.matches.count:  # with none, the last sample is held
            self.residual = math.times(self.residual, self.forget) + math.whisper
        value = self.blended(0) + self.residual
        self.doubt = min(self.doubt + math.times(self.drift, self.matches.misfit), self.vaguest)
        self.variance = self.doubt + self.discord
        return self.envelope.faded(value)

    def join(self, count: int, ahead: int) -> None:
        math, span = self.math, self.span
        self.history.survey()
        self.history.scale_with(span, count, ahead)
        self.matches.find(span, count, ahead)
        self.take_up()
        far = math.widen(span[count]) - self.blended(count)
        slope = math.over(far - self.residual, math.of(count + 1))
        part, self.variance = math.over(math.one, math.of(count)), self.doubt
        for n in range(count):
            self.residual += slope
            span[n] = math.narrow(self.blended(n) + self.residual)
            self.variance += math.times(part, self.discord)

    def coefficients(self, out: Vector) -> None:
        for n in range(self.order):
            out[n] = self.math.zero

    def reflection(self, out: Vector) -> None:
        self.coefficients(out)
