"""Concealment for one voice: y[n] = gain * y[n - period] + residual[n], fitted at a loss.

The last period repeats, and a short model of the residual rings out and hides the join.
"""

from typing import Any

from ..common.filler import Vector
from .background import Background
from .comfort import Comfort
from .concealer import Concealer
from .lpc import Lpc
from .pitch_search import PitchSearch

TONE_APERIODICITY = 0.002  # a signal this near to periodic is a tone, and is held for longer
VOICED = 0.6  # below this periodicity, a short period would buzz, so several of it repeat
TAKE_OVER = 3.0  # plain repetition takes over from the model in the longest period over this
TONE_GAIN = 0.992  # the gain of such a tone
SILENT_POWER = 1e-5  # a power below which there is no model to speak of
STEP_POLE = 0.875  # smooths a step out of such silence
BASE_WEIGHT = 0.3  # in a bridge, each side has a weight of this plus its gain
SEARCH_PEAK = 4096  # in Q14: in fixed point, a quieter signal is magnified for the pitch search
ONSET = 6  # times the history's level: what is louder is a new sound


class Speech(Concealer):
    def __init__(self, spec: Any, arithmetic: Any) -> None:
        super().__init__(spec, arithmetic)
        math = self.math
        self.longest = spec.pitch
        self.length = spec.kept
        self.search = PitchSearch(math, spec.size)
        self.lpc = Lpc(math, spec.order, spec.fitted)
        self.comforts = spec.comfort
        self.background = Background(math, self.history)
        self.comfort = Comfort(math, self.background, self.lpc, spec.pitch)
        self.steady = math.number(TONE_APERIODICITY)
        self.voiced = math.number(VOICED)
        self.tone_gain, self.silent_power, self.step_pole = map(
            math.number, (TONE_GAIN, SILENT_POWER, STEP_POLE)
        )
        self.base_weight = math.number(BASE_WEIGHT)
        self.rate = math.number(TAKE_OVER / spec.pitch)
        self.x: Vector = math.zeros(self.length)
        self.pitch_buffer: Vector = math.zeros(spec.pitch_buffer)  # a ring of the unfaded fill
        self.mask = spec.pitch_buffer - 1
        self.pitch_head = 0  # its next slot
        self.period = self.glide = self.gain = self.repeat_share = math.zero
        self.long_lag = 0  # a lag of several periods, or 0

    def interpolate(self, newer: float, middle: float, older: float, part: float) -> float:
        """Quadratic interpolation. Linear would dull high tones."""
        math = self.math
        newer, middle, older = math.widen(newer), math.widen(middle), math.widen(older)
        bend = math.multiply(part, (older - middle) + (newer - middle))
        return middle + math.multiply(math.multiply(math.half, part), (older - newer) + bend)

    def clamp_period(self, period: float) -> float:
        return min(max(period, self.math.from_int(2)), self.math.from_int(self.longest))

    def analyse(self, thorough: bool) -> None:
        """Get ready to go on from the end of `x`."""
        math, x, lpc = self.math, self.x, self.lpc
        bits = math.headroom(x, 0, self.length, math.zero, SEARCH_PEAK)
        math.magnify(x, 0, self.length, math.zero, bits)
        self.search.find(x, thorough)
        for n in range(self.length):
            x[n] = math.shrink(x[n], bits)
        periodicity = self.search.periodicity
        self.variance = math.shrink(self.search.power, 2 * bits)
        self.period, self.glide = self.clamp_period(self.search.period), self.search.glide
        square = math.multiply(periodicity, periodicity)
        self.gain, self.repeat_share = math.multiply(square, square), math.zero
        lag = math.nearest(self.period)
        part = self.period - math.from_int(lag)
        first = self.length - lpc.length
        for n in range(lpc.length):
            at = first + n - lag
            repeated = math.multiply(self.gain, self.interpolate(x[at + 1], x[at], x[at - 1], part))
            lpc.residual[n] = math.narrow(math.widen(x[first + n]) - repeated)
        lpc.fit_lpc()

        periods = 2 * self.longest // (3 * lag)
        self.long_lag = periods * lag if periodicity < self.voiced and periods > 1 else 0
        self.pitch_head = self.longest + 1
        for n in range(self.pitch_head):
            self.pitch_buffer[n] = x[self.length - self.pitch_head + n]
        held = math.divide(self.steady, self.steady + (math.one - periodicity))
        self.envelope.gain = math.one + held
        if self.comforts:
            self.comfort.start(periodicity)
            if thorough:  # the backward fill of a bridge has no background of its own
                self.comfort.set_level(x, self.variance)

    def begin(self) -> None:
        self.history.read_history(self.length, 1, self.length, self.x, 0)
        self.analyse(True)

    def extrapolate(self) -> float:
        math, pitch_buffer, mask = self.math, self.pitch_buffer, self.mask
        self.period = self.clamp_period(self.period + self.glide)
        lag = math.nearest(self.period)
        at, part = self.pitch_head - lag, self.period - math.from_int(lag)
        repeated = self.interpolate(
            pitch_buffer[(at + 1) & mask],
            pitch_buffer[at & mask],
            pitch_buffer[(at - 1) & mask],
            part,
        )
        modelled = math.multiply(self.gain, repeated)
        if self.long_lag:
            repeated = math.widen(pitch_buffer[(self.pitch_head - self.long_lag) & mask])
        self.repeat_share += math.multiply(self.rate, math.one - self.repeat_share)
        periodic = modelled + math.multiply(self.repeat_share, repeated - modelled)
        if self.comforts and self.comfort.wait == 0:
            value, fed_back = self.comfort.hand_over(periodic), periodic
        else:
            value = fed_back = self.lpc.synthesise() + periodic
            if self.comforts:
                self.comfort.count_down(self.variance)
        pitch_buffer[self.pitch_head] = math.narrow(fed_back)
        self.pitch_head = (self.pitch_head + 1) & mask
        value = self.envelope.apply_envelope(value)
        return value + self.comfort.room(self.envelope.gain) if self.comforts else value

    def next_fill(self) -> float:
        """Once the fill has faded, only the background goes on."""
        return self.extrapolate() if self.envelope.gain > 0 else self.comfort.room(self.math.zero)

    def heard(self, unchanged: bool) -> None:
        if self.comforts and unchanged:
            self.background.listen()
        else:
            self.background.interrupt()

    def before_onset(self, count: int, ahead: int) -> int:
        """How many of the samples after the gap come before a sudden, far louder sound.

        One that is loud almost at once has most likely begun in the gap, and is kept.
        """
        history = self.history
        limit = self.math.scaled(self.math.from_int(ONSET), history.peak())
        for n in range(ahead):
            if not -limit <= self.span[count + n] - history.offset <= limit:
                return n if 8 * n > self.longest else ahead
        return ahead

    def join(self, count: int, ahead: int) -> None:
        math, span = self.math, self.span
        self.history.measure_range()
        ahead = self.before_onset(count, ahead)
        self.history.scale_with(span, count, ahead)
        self.begin()
        for n in range(count):
            span[n] = math.narrow(self.extrapolate())
        if 3 * ahead > self.longest and self.gain < self.tone_gain:
            self.overlap_add(count, ahead)
        else:
            self.correct_backwards(count, min(ahead, self.order))

    def overlap_add(self, count: int, ahead: int) -> None:
        """Conceal the gap backwards too, from what follows it, and fade from one to the other."""
        math, span = self.math, self.span
        for n in range(self.length):
            self.x[self.length - 1 - n] = span[count + n] if n < ahead else math.zero
        early = self.base_weight + self.gain
        self.analyse(False)
        late = self.base_weight + self.gain
        stride, share = math.divide(math.one, math.from_int(count + 1)), math.one
        for n in range(count - 1, -1, -1):
            share -= stride
            forward = math.widen(span[n])
            weight = math.multiply(share, late)
            weight = math.divide(weight, weight + math.multiply(math.one - share, early))
            span[n] = math.narrow(forward + math.multiply(weight, self.extrapolate() - forward))

    def correct_backwards(self, count: int, ahead: int) -> None:
        """Carry the error after the gap back into it. For a tone, or where little follows."""
        math, span, errors = self.math, self.span, self.lpc.correlation
        limit = math.zero
        for n in range(ahead):
            errors[n] = math.widen(span[count + n]) - self.extrapolate()
            limit = max(limit, errors[n] + errors[n], -(errors[n] + errors[n]))
        for n in range(self.order - 1, -1, -1):
            self.lpc.push_memory(errors[min(n, ahead - 1)])
        error = errors[0]
        limit = min(limit, math.multiply(math.from_int(ONSET), math.root(self.variance)))
        stride, share = math.divide(math.one, math.from_int(count + 1)), math.one
        for n in range(count - 1, -1, -1):
            share -= stride
            if self.variance < self.silent_power:
                error = math.multiply(error, self.step_pole)
            else:
                error = min(max(self.lpc.synthesise(), -limit), limit)
            span[n] = math.narrow(math.widen(span[n]) + math.multiply(share, error))

    def coefficients(self, out: Vector) -> None:
        self.lpc.publish(self.lpc.coefficients, out)

    def reflection(self, out: Vector) -> None:
        self.lpc.publish(self.lpc.reflection, out)
