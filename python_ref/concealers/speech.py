"""Concealment for one voice: y[n] = gain * y[n - period] + rest[n], fitted when a loss comes.

The last period repeats, and a short model of the rest rings out and hides the join.
"""

from typing import Any

from ..common.filler import Vector
from .concealer import Concealer
from .lpc import Ringing
from .pitch_search import Period

TONE = 0.002  # a signal that is periodic to within this is a tone, and is held for longer
VOICED = 0.6  # below this periodicity, a short period would buzz, so several of it repeat
TAKE_OVER = 3.0  # plain repetition takes over from the model in the longest period over this
PURE = 0.992  # the gain of such a tone
HUSH = 1e-5  # a power below which there is no model to speak of
SETTLE = 0.875  # so a step is smoothed by this pole
DOUBT = 0.3  # in a bridge, each side has a weight of this plus its gain
ONSET = 6  # times the history's level: what is louder is a new sound


class Speech(Concealer):
    def __init__(self, spec: Any, arithmetic: Any) -> None:
        super().__init__(spec, arithmetic)
        math = self.math
        self.longest = spec.pitch
        self.length = spec.kept
        self.search = Period(math, spec.size)
        self.ringing = Ringing(math, spec.order, spec.fitted)
        self.steady = math.number(TONE)
        self.voiced = math.number(VOICED)
        self.pure, self.hush, self.settle = map(math.number, (PURE, HUSH, SETTLE))
        self.doubt = math.number(DOUBT)
        self.rate = math.number(TAKE_OVER / spec.pitch)
        self.x: Vector = math.zeros(self.length)
        self.cycle: Vector = math.zeros(spec.cycle)  # a ring of the fill, before it is faded
        self.mask = spec.cycle - 1
        self.at = 0  # its next slot
        self.period = self.change = self.gain = self.plain = math.zero
        self.stretch = 0  # a lag of several periods, or 0

    def between(self, newer: float, middle: float, older: float, part: float) -> float:
        """A real from three waves: two would dull a high tone."""
        math = self.math
        newer, middle, older = math.widen(newer), math.widen(middle), math.widen(older)
        bend = math.times(part, (older - middle) + (newer - middle))
        return middle + math.times(math.times(math.half, part), (older - newer) + bend)

    def limited(self, period: float) -> float:
        return min(max(period, self.math.of(2)), self.math.of(self.longest))

    def analyse(self, thorough: bool) -> None:
        """Get ready to go on from the end of `x`."""
        math, x, ringing = self.math, self.x, self.ringing
        self.search.find(x, thorough)
        periodicity = self.search.periodicity
        self.variance = self.search.power
        self.period, self.change = self.limited(self.search.period), self.search.change
        square = math.times(periodicity, periodicity)
        self.gain, self.plain = math.times(square, square), math.zero
        lag = math.nearest(self.period)
        part = self.period - math.of(lag)
        first = self.length - ringing.length
        for n in range(ringing.length):
            at = first + n - lag
            repeated = math.times(self.gain, self.between(x[at + 1], x[at], x[at - 1], part))
            ringing.rest[n] = math.narrow(math.widen(x[first + n]) - repeated)
        ringing.fit()

        times = 2 * self.longest // (3 * lag)
        self.stretch = times * lag if periodicity < self.voiced and times > 1 else 0
        self.at = self.longest + 1
        for n in range(self.at):
            self.cycle[n] = x[self.length - self.at + n]
        held = math.over(self.steady, self.steady + (math.one - periodicity))
        self.envelope.loudness = math.one + held

    def begin(self) -> None:
        self.history.recall(self.length, 1, self.length, self.x, 0)
        self.analyse(True)

    def extrapolate(self) -> float:
        math, cycle, mask = self.math, self.cycle, self.mask
        self.period = self.limited(self.period + self.change)
        lag = math.nearest(self.period)
        at, part = self.at - lag, self.period - math.of(lag)
        repeated = self.between(
            cycle[(at + 1) & mask], cycle[at & mask], cycle[(at - 1) & mask], part
        )
        modelled = math.times(self.gain, repeated)
        if self.stretch:
            repeated = math.widen(cycle[(self.at - self.stretch) & mask])
        self.plain += math.times(self.rate, math.one - self.plain)
        value = self.ringing.ring() + (modelled + math.times(self.plain, repeated - modelled))
        cycle[self.at] = math.narrow(value)
        self.at = (self.at + 1) & mask
        return self.envelope.faded(value)

    def before_onset(self, count: int, ahead: int) -> int:
        """How many of the samples after the gap come before a sudden, far louder sound.

        One that is loud almost at once has most likely begun in the gap, and is kept.
        """
        history = self.history
        limit = self.math.scaled(self.math.of(ONSET), history.peak())
        for n in range(ahead):
            if not -limit <= self.span[count + n] - history.offset <= limit:
                return n if 8 * n > self.longest else ahead
        return ahead

    def join(self, count: int, ahead: int) -> None:
        math, span = self.math, self.span
        self.history.survey()
        ahead = self.before_onset(count, ahead)
        self.history.scale_with(span, count, ahead)
        self.begin()
        for n in range(count):
            span[n] = math.narrow(self.extrapolate())
        if 3 * ahead > self.longest and self.gain < self.pure:
            self.meet(count, ahead)
        else:
            self.steer(count, min(ahead, self.order))

    def meet(self, count: int, ahead: int) -> None:
        """Conceal the gap backwards too, from what follows it, and fade from one to the other."""
        math, span = self.math, self.span
        for n in range(self.length):
            self.x[self.length - 1 - n] = span[count + n] if n < ahead else math.zero
        early = self.doubt + self.gain
        self.analyse(False)
        late = self.doubt + self.gain
        stride, share = math.over(math.one, math.of(count + 1)), math.one
        for n in range(count - 1, -1, -1):
            share -= stride
            forward = math.widen(span[n])
            weight = math.times(share, late)
            weight = math.over(weight, weight + math.times(math.one - share, early))
            span[n] = math.narrow(forward + math.times(weight, self.extrapolate() - forward))

    def steer(self, count: int, ahead: int) -> None:
        """Let the fill's error ring backwards. This is for a tone, or where little follows."""
        math, span, errors = self.math, self.span, self.ringing.correlation
        limit = math.zero
        for n in range(ahead):
            errors[n] = math.widen(span[count + n]) - self.extrapolate()
            limit = max(limit, errors[n] + errors[n], -(errors[n] + errors[n]))
        for n in range(self.order - 1, -1, -1):
            self.ringing.push(errors[min(n, ahead - 1)])
        error = errors[0]
        limit = min(limit, math.times(math.of(ONSET), math.root(self.variance)))
        stride, share = math.over(math.one, math.of(count + 1)), math.one
        for n in range(count - 1, -1, -1):
            share -= stride
            if self.variance < self.hush:
                error = math.times(error, self.settle)
            else:
                error = min(max(self.ringing.ring(), -limit), limit)
            span[n] = math.narrow(math.widen(span[n]) + math.times(share, error))

    def coefficients(self, out: Vector) -> None:
        self.ringing.publish(self.ringing.coefficients, out)

    def reflection(self, out: Vector) -> None:
        self.ringing.publish(self.ringing.reflection, out)
