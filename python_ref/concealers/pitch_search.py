"""A search for the pitch period, made once at a loss: coarsely at 2 kHz, and then finely."""

from typing import Any, NamedTuple

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .ranking import rank

CANDIDATES = 3
BIAS = 0.75  # against the longest period, so that a multiple does not win by chance
GLIDE = 0.7  # of the period's measured change, that is expected to go on


class Sizes(NamedTuple):
    """In samples. They are those for 8 kHz, times as many as the longest period is of 180."""

    longest: int
    shortest: int
    cell: int  # of the coarse copy
    window: int  # that is compared with earlier ones
    lags: int  # around a candidate
    earlier: int  # how far back the period is measured again
    coarse_lags: int
    coarse_longest: int
    length: int  # of the signal that is needed


def sizes(longest: int) -> Sizes:
    unit = max(round(longest / 180), 1)
    cell, shortest = 4 * unit, max(longest // 9, 8 * unit)
    coarse_longest = -(-longest // cell) + 1
    coarse_lags = min(coarse_longest - shortest // cell + 5, coarse_longest) // 4 * 4
    length = cell * (coarse_longest + 34)
    windows = (80 * unit, cell + 4, 48 * unit)
    return Sizes(longest, shortest, cell, *windows, coarse_lags, coarse_longest, length)


def forgetting(window: int) -> float:
    """A sample's weight over the next one's, in a window of this length."""
    return 1 - 3 / window


class Period:
    def __init__(self, math: Arithmetic, size: Any) -> None:
        self.math = math
        self.longest, self.shortest, self.cell, self.window, self.lags, self.earlier = size[:6]
        self.coarse_lags, self.coarse_longest, self.length = size[6:]
        self.fine_forgetting = math.number(forgetting(self.window))
        self.coarse_forgetting = math.number(forgetting(20))
        self.share = math.number(1.0 / self.cell)
        self.bias = math.number(BIAS / self.longest)
        self.glide = math.number(GLIDE / self.earlier)
        self.coarse: Vector = math.zeros(self.length // self.cell)
        self.energy: Vector = math.zeros(self.length + 1)
        self.weighted: Vector = math.zeros(self.window)
        self.scores: Vector = math.zeros(self.coarse_lags)
        self.near: Vector = math.zeros(self.lags)
        self.tail = self.likeness = math.zero
        self.costs: Vector = math.zeros(CANDIDATES)
        self.peaks: Vector = math.zeros(CANDIDATES)
        # The results.
        self.period = self.periodicity = self.change = self.power = math.zero

    def accumulate(self, x: Vector, length: int, forget: float) -> None:
        """energy[n] is the weighted sum of the squares before x[n]."""
        math = self.math
        for n in range(length):
            value = math.widen(x[n])
            square = math.times(value, value) + math.whisper
            self.energy[n + 1] = math.times(forget, self.energy[n]) + square

    def weight(self, x: Vector, end: int, window: int, forget: float) -> None:
        math = self.math
        self.tail = math.one
        for n in range(window - 1, -1, -1):
            self.weighted[n] = math.narrow(math.times(self.tail, math.widen(x[end - window + n])))
            self.tail = math.times(self.tail, forget)

    def within(self, end: int, window: int) -> float:
        return self.energy[end] - self.math.times(self.tail, self.energy[end - window])

    def compare(self, x: Vector, end: int, window: int, last: int, lags: int, out: Vector) -> None:
        """out[n] is how like the window is to the one `last` - n earlier, from -1 to 1."""
        math = self.math
        math.correlate(self.weighted, x, end - window - last, window, lags, out)
        own = self.within(end, window)
        for n in range(lags):
            both = max(own + self.within(end - last + n, window), math.guard)
            out[n] = math.over(out[n] + out[n], both)

    def refine(self, x: Vector, end: int, lag: int) -> float:
        """The best period near a lag, by a parabola. Sets `likeness`, from 0 to 1."""
        math, near = self.math, self.near
        last = min(max(lag + self.lags // 2, self.shortest + self.lags - 2), self.longest + 1)
        self.compare(x, end, self.window, last, self.lags, near)
        best = 1
        for n in range(2, self.lags - 1):
            if near[n] > near[best]:
                best = n
        slope = math.times(math.half, near[best - 1] - near[best + 1])
        bend = (near[best] - near[best - 1]) + (near[best] - near[best + 1])
        part = math.zero
        if bend > math.guard:
            part = min(max(math.over(slope, bend), -math.one), math.one)
        peak = near[best] + math.times(math.half, math.times(slope, part))
        self.likeness = min(max(peak, math.zero), math.one)
        return math.of(last - best) + part

    def shortlist(self, most: int) -> int:
        """List the highest peaks among the coarse scores, and say how many there are."""
        scores, count = self.scores, 0
        for n in range(1, self.coarse_lags - 1):
            if scores[n] >= scores[n - 1] and scores[n] >= scores[n + 1]:
                count = rank(self.costs, self.peaks, count, most, -scores[n], n)
        return count

    def find(self, x: Vector, thorough: bool) -> None:
        """From `length` waves. Unless `thorough`, it tries one lag fewer, and finds no glide."""
        math, cells = self.math, self.length // self.cell
        for n in range(cells):
            total = math.zero
            for i in range(self.cell):
                total += math.widen(x[n * self.cell + i])
            self.coarse[n] = math.narrow(math.times(total, self.share))
        self.accumulate(self.coarse, cells, self.coarse_forgetting)
        self.weight(self.coarse, cells, 20, self.coarse_forgetting)
        self.compare(self.coarse, cells, 20, self.coarse_longest, self.coarse_lags, self.scores)

        self.accumulate(x, self.length, self.fine_forgetting)
        self.weight(x, self.length, self.window, self.fine_forgetting)
        self.power = math.times(self.energy[self.length], math.one - self.fine_forgetting)
        self.period, self.periodicity = math.of(self.longest), math.zero
        least = math.of(2)
        for n in range(self.shortlist(CANDIDATES if thorough else CANDIDATES - 1)):
            place = int(self.peaks[n])
            period = self.refine(x, self.length, self.cell * (self.coarse_longest - place))
            cost = math.times(math.one - self.likeness, math.one + math.times(self.bias, period))
            if cost < least:
                least, self.period, self.periodicity = cost, period, self.likeness

        self.change = math.zero
        if not thorough:
            return
        self.weight(x, self.length - self.earlier, self.window, self.fine_forgetting)
        before = self.refine(x, self.length - self.earlier, math.nearest(self.period))
        trust = math.times(self.periodicity, self.likeness)
        moved = math.times(math.times(trust, trust), self.period - before)
        self.change = math.times(moved, self.glide)
