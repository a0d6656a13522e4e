"""A search for the pitch period, made once at a loss: coarsely at 2 kHz, and then finely."""

from typing import Any, NamedTuple

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .ranking import rank

CANDIDATES = 3
COARSE_WINDOW = 20  # samples of the decimated copy
BIAS = 0.75  # against the longest period, so that a multiple does not win by chance
GLIDE = 0.7  # of the period's measured change, that is expected to go on


class Sizes(NamedTuple):
    """In samples. They are those for 8 kHz, times as many as the longest period is of 180."""

    longest: int
    shortest: int
    decimation: int  # of the coarse copy
    window: int  # that is compared with earlier ones
    lags: int  # around a candidate
    earlier: int  # how far back the period is measured again
    coarse_lags: int
    coarse_longest: int
    length: int  # of the signal that is needed


def sizes(longest: int) -> Sizes:
    unit = max(round(longest / 180), 1)
    decimation, shortest = 4 * unit, max(longest // 9, 8 * unit)
    coarse_longest = -(-longest // decimation) + 1
    coarse_lags = min(coarse_longest - shortest // decimation + 5, coarse_longest) // 4 * 4
    length = decimation * (coarse_longest + 34)
    windows = (80 * unit, decimation + 4, 48 * unit)
    return Sizes(longest, shortest, decimation, *windows, coarse_lags, coarse_longest, length)


def forgetting(window: int) -> float:
    """A sample's weight over the next one's, in a window of this length."""
    return 1 - 3 / window


class PitchSearch:
    def __init__(self, math: Arithmetic, size: Any) -> None:
        self.math = math
        self.longest, self.shortest, self.decimation, self.window, self.lags, self.earlier = size[
            :6
        ]
        self.coarse_lags, self.coarse_longest, self.length = size[6:]
        self.fine_forgetting = math.number(forgetting(self.window))
        self.coarse_forgetting = math.number(forgetting(COARSE_WINDOW))
        self.share = math.number(1.0 / self.decimation)
        self.bias = math.number(BIAS / self.longest)
        self.glide_rate = math.number(GLIDE / self.earlier)
        self.coarse: Vector = math.zeros(self.length // self.decimation)
        self.energy: Vector = math.zeros(self.length + 1)
        self.weighted: Vector = math.zeros(self.window)
        self.scores: Vector = math.zeros(self.coarse_lags)
        self.near: Vector = math.zeros(self.lags)
        self.tail = self.similarity = math.zero
        self.costs: Vector = math.zeros(CANDIDATES)
        self.peaks: Vector = math.zeros(CANDIDATES)
        # The results.
        self.period = self.periodicity = self.glide = self.power = math.zero

    def running_energy(self, x: Vector, length: int, forget: float) -> None:
        """energy[n] is the weighted sum of the squares before x[n]."""
        math = self.math
        for n in range(length):
            value = math.widen(x[n])
            square = math.multiply(value, value) + math.denormal_guard
            self.energy[n + 1] = math.multiply(forget, self.energy[n]) + square

    def apply_window(self, x: Vector, end: int, window: int, forget: float) -> None:
        math = self.math
        self.tail = math.one
        for n in range(window - 1, -1, -1):
            self.weighted[n] = math.narrow(
                math.multiply(self.tail, math.widen(x[end - window + n]))
            )
            self.tail = math.multiply(self.tail, forget)

    def window_energy(self, end: int, window: int) -> float:
        return self.energy[end] - self.math.multiply(self.tail, self.energy[end - window])

    def normalised_correlation(
        self, x: Vector, end: int, window: int, last: int, lags: int, out: Vector
    ) -> None:
        """out[n] is the window's correlation with the one at a lag of `last` - n."""
        math = self.math
        math.correlate(self.weighted, x, end - window - last, window, lags, out)
        own = self.window_energy(end, window)
        for n in range(lags):
            both = max(own + self.window_energy(end - last + n, window), math.epsilon)
            out[n] = math.divide(out[n] + out[n], both)

    def refine_period(self, x: Vector, end: int, lag: int) -> float:
        """The best period near a lag, by parabolic interpolation. Sets `similarity`."""
        math, near = self.math, self.near
        last = min(max(lag + self.lags // 2, self.shortest + self.lags - 2), self.longest + 1)
        self.normalised_correlation(x, end, self.window, last, self.lags, near)
        best = 1
        for n in range(2, self.lags - 1):
            if near[n] > near[best]:
                best = n
        slope = math.multiply(math.half, near[best - 1] - near[best + 1])
        bend = (near[best] - near[best - 1]) + (near[best] - near[best + 1])
        part = math.zero
        if bend > math.epsilon:
            part = min(max(math.divide(slope, bend), -math.one), math.one)
        peak = near[best] + math.multiply(math.half, math.multiply(slope, part))
        self.similarity = min(max(peak, math.zero), math.one)
        return math.from_int(last - best) + part

    def coarse_peaks(self, most: int) -> int:
        """List the highest peaks among the coarse scores, and say how many there are."""
        scores, count = self.scores, 0
        for n in range(1, self.coarse_lags - 1):
            if scores[n] >= scores[n - 1] and scores[n] >= scores[n + 1]:
                count = rank(self.costs, self.peaks, count, most, -scores[n], n)
        return count

    def find(self, x: Vector, thorough: bool) -> None:
        """`x` is normalised. Unless `thorough`, it tries one lag fewer, and finds no glide."""
        math, coarse_length = self.math, self.length // self.decimation
        for n in range(coarse_length):
            total = math.zero
            for i in range(self.decimation):
                total += math.widen(x[n * self.decimation + i])
            self.coarse[n] = math.narrow(math.multiply(total, self.share))
        self.running_energy(self.coarse, coarse_length, self.coarse_forgetting)
        self.apply_window(self.coarse, coarse_length, COARSE_WINDOW, self.coarse_forgetting)
        self.normalised_correlation(
            self.coarse,
            coarse_length,
            COARSE_WINDOW,
            self.coarse_longest,
            self.coarse_lags,
            self.scores,
        )

        self.running_energy(x, self.length, self.fine_forgetting)
        self.apply_window(x, self.length, self.window, self.fine_forgetting)
        self.power = math.multiply(self.energy[self.length], math.one - self.fine_forgetting)
        self.period, self.periodicity = math.from_int(self.longest), math.zero
        least = math.from_int(2)
        for n in range(self.coarse_peaks(CANDIDATES if thorough else CANDIDATES - 1)):
            place = int(self.peaks[n])
            period = self.refine_period(
                x, self.length, self.decimation * (self.coarse_longest - place)
            )
            cost = math.multiply(
                math.one - self.similarity, math.one + math.multiply(self.bias, period)
            )
            if cost < least:
                least, self.period, self.periodicity = cost, period, self.similarity

        self.glide = math.zero
        if not thorough:
            return
        self.apply_window(x, self.length - self.earlier, self.window, self.fine_forgetting)
        before = self.refine_period(x, self.length - self.earlier, math.nearest(self.period))
        trust = math.multiply(self.periodicity, self.similarity)
        moved = math.multiply(math.multiply(trust, trust), self.period - before)
        self.glide = math.multiply(moved, self.glide_rate)
