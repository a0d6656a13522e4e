"""For signals that repeat without a steady period: a gap is filled from look-alikes."""

from typing import Any

from ..common.filler import Vector
from .concealer import Concealer
from .matches import Matches

HELD = 2.0  # the envelope to start from
FORGET = 0.995  # the near edge's residual keeps this much of itself in each sample
DRIFT = 0.125  # of the misfit, that each sample of an open gap adds to the error's variance
MAX_VARIANCE = 0.25  # of a normalised fill's error


class Pattern(Concealer):
    def __init__(self, spec: Any, arithmetic: Any) -> None:
        super().__init__(spec, arithmetic)
        math = self.math
        self.matches = Matches(math, self.history)
        self.held, self.forget = math.number(HELD), math.number(FORGET)
        self.drift, self.max_variance = math.number(DRIFT), math.number(MAX_VARIANCE)
        self.residual = self.base_variance = self.spread = math.zero

    def average_matches(self, later: int) -> float:
        """What the matches hold, `later` than the next sample. Sets `spread`, their variance."""
        math, matches = self.math, self.matches
        value = square = math.zero
        for n in range(matches.count):
            each = math.widen(self.history.past(int(matches.lags[n]) - later))
            value += math.multiply(matches.shares[n], each)
            square += math.multiply(math.multiply(matches.shares[n], each), each)
        self.spread = max(square - math.multiply(value, value), math.zero)
        return value

    def start_fill(self) -> None:
        self.residual = self.math.widen(self.history.past(1)) - self.average_matches(-1)
        self.base_variance = self.matches.misfit if self.matches.count else self.max_variance
        self.envelope.gain = self.held

    def begin(self) -> None:
        self.matches.find(self.span, 0, 0)
        self.start_fill()

    def extrapolate(self) -> float:
        math = self.math
        if self.matches.count:  # with none, the last sample is held
            self.residual = math.multiply(self.residual, self.forget) + math.denormal_guard
        value = self.average_matches(0) + self.residual
        self.base_variance = min(
            self.base_variance + math.multiply(self.drift, self.matches.misfit), self.max_variance
        )
        self.variance = self.base_variance + self.spread
        return self.envelope.apply_envelope(value)

    def join(self, count: int, ahead: int) -> None:
        math, span = self.math, self.span
        self.history.measure_range()
        self.history.scale_with(span, count, ahead)
        self.matches.find(span, count, ahead)
        self.start_fill()
        far = math.widen(span[count]) - self.average_matches(count)
        slope = math.divide(far - self.residual, math.from_int(count + 1))
        part, self.variance = math.divide(math.one, math.from_int(count)), self.base_variance
        for n in range(count):
            self.residual += slope
            span[n] = math.narrow(self.average_matches(n) + self.residual)
            self.variance += math.multiply(part, self.spread)

    def coefficients(self, out: Vector) -> None:
        for n in range(self.order):
            out[n] = self.math.zero

    def reflection(self, out: Vector) -> None:
        self.coefficients(out)
