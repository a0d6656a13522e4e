"""Learns the level and the spectrum of the noise behind a voice, from received samples.

A frame is half of the history's ring, about 20 ms. Its level is a sum of absolute values, which
overflows in neither arithmetic. Frames near the lowest recent level are background, unless they
are tonal: what a linear model leaves of noise does not correlate with itself 5 to 10 ms later.
"""

from typing import NamedTuple

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .history import History
from .lpc import levinson

NOISE_ORDER = 7
LEVEL_POINTS = 80  # about this many samples of a frame give its level
FLOOR_FRAMES = 80  # the floor is the lowest level in the last one or two runs of this many frames
QUIET_RATIO = 1.33  # a frame is background if its level is under the estimate times this
FIRST_QUIET_RATIO = 1.8  # or this, until there is a spectrum, as the estimate starts too low
DROP_RATIO = 4.0  # a frame this far under the estimate is of a quieter room
LEVEL_RATE = 0.125  # the weight of each such frame in the estimate
MOST_AVERAGED = 6  # spectra
REST_FRAMES = 34  # between two spectra, which spreads their cost
FULL_SCALE_RATIO = 8.0  # of the mean absolute value: this becomes 1 when a frame is normalised
EXPANSION = 0.94  # widens the whitening filter's notches, so that it cannot cancel a tone
MAX_TONALITY = 3.0  # a tonality that noise, at about 1, stays under
BATCH_LENGTH = 32
PROBE_STEP = 1009  # a prime, so that every lag gets its turn


class Framing(NamedTuple):
    """In samples."""

    length: int
    window: int  # the length, rounded down to a multiple of 4
    stride: int  # between the samples that give a level
    points: int  # how many those are
    whitened: int  # what the whitening filter gives: a window and its longest lag


def framing(kept: int) -> Framing:
    length = kept // 2
    stride = max(length // LEVEL_POINTS, 1)
    whitened = (3 * length // 2 + 8) // 4 * 4
    return Framing(length, length // 4 * 4, stride, length // stride, whitened)


class Background:
    def __init__(self, math: Arithmetic, history: History) -> None:
        self.math = math
        self.history = history
        self.frame, self.window, self.stride, self.points, self.whitened = framing(history.length)
        self.per_point = math.number(1.0 / self.points)
        self.to_full_scale = math.number(FULL_SCALE_RATIO / self.points)
        self.quiet_ratio, self.level_rate = math.number(QUIET_RATIO), math.number(LEVEL_RATE)
        self.first_quiet_ratio = math.number(FIRST_QUIET_RATIO)
        self.drop_ratio = math.number(DROP_RATIO)
        self.expansion, self.eighth = math.number(EXPANSION), math.number(0.125)
        self.window_step = math.number(2.0 / (self.window + 1))
        self.tonal = math.number(MAX_TONALITY)
        self.x: Vector = math.zeros(history.length)
        self.windowed: Vector = math.zeros(self.window + NOISE_ORDER + 1)
        self.sums: Vector = math.zeros(BATCH_LENGTH)
        self.taps: Vector = math.zeros(NOISE_ORDER + 1)
        self.reflection: Vector = math.zeros(NOISE_ORDER)
        # The state.
        self.is_noise = False  # the background has been heard, and is not tonal
        self.received = 0  # samples in a row that came unchanged, up to a frame
        self.frames = 0  # in this run of FLOOR_FRAMES, or 0 before the first
        self.quiet = 0  # frames in a row that were background, up to 2
        self.rest = 0  # frames to wait before the next spectrum
        self.spectra = 0  # how many are in the averages
        self.probe = 0  # picks the lags at which to look for tones
        self.centre = self.floor = self.next_floor = self.level = math.zero
        self.tonality = self.excitation = math.zero
        self.correlation: Vector = math.zeros(NOISE_ORDER + 1)
        self.coefficients: Vector = math.zeros(NOISE_ORDER)

    def interrupt(self) -> None:
        """The last sample was filled or faded, so its frame says nothing of the room."""
        self.received = self.quiet = 0

    def listen(self) -> None:
        """The last sample entered the history as it came."""
        head = self.history.head
        self.received = min(self.received + 1, self.frame)
        if self.received == self.frame and (head == 0 or head == self.frame):
            self.follow_level(self.frame_level(self.frame - head))
            self.rest = max(self.rest - 1, 0)
            if self.quiet == 2 and self.rest == 0:
                self.learn_spectrum()

    def frame_level(self, start: int) -> float:
        """About the last frame's mean, so that a DC offset is not taken for noise."""
        total = level = self.math.zero
        for n in range(self.points):
            centred = self.history.samples[start + n * self.stride] - self.centre
            total += centred
            level += max(centred, -centred)
        self.centre += self.math.scaled(self.per_point, total)
        if not self.math.inverse(level) > 0:  # or in silence it would decay to a subnormal
            self.centre = self.history.samples[start]
        return level

    def follow_level(self, level: float) -> None:
        if self.frames == 0:
            self.floor = self.next_floor = level
        elif self.frames == FLOOR_FRAMES:
            self.floor, self.next_floor, self.frames = self.next_floor, level, 0
        self.frames += 1
        self.floor, self.next_floor = min(self.floor, level), min(self.next_floor, level)
        floor = self.floor
        louder = floor > self.level + self.level
        if louder or self.level > self.math.scaled(self.drop_ratio, floor):  # start again
            self.is_noise = self.is_noise and not louder
            self.level = floor
            self.spectra = self.quiet = 0
        self.level = max(self.level, floor)
        gate = self.quiet_ratio if self.spectra > 0 else self.first_quiet_ratio
        if level < self.math.scaled(gate, self.level):
            self.level += self.math.scaled(self.level_rate, level - self.level)
            self.quiet = min(self.quiet + 1, 2)
        else:
            self.quiet = 0

    def learn_spectrum(self) -> None:
        """From the last two frames, which are the whole history."""
        math = self.math
        scale = math.scaled(self.to_full_scale, self.level)
        inverse = math.inverse(scale)
        for n in range(self.history.length):
            sample = self.history.samples[(self.history.head + n) % self.history.length]
            centred = min(max(sample - self.centre, -scale), scale)
            self.x[n] = math.flush_tiny(math.normalised(centred, inverse))
        self.spectra = min(self.spectra + 1, MOST_AVERAGED)
        self.rest = REST_FRAMES if self.spectra > 1 else REST_FRAMES // 2
        weight = math.divide(math.one, math.from_int(self.spectra))
        self.fit_noise(weight)
        self.whiten()
        # The limit keeps a frame of faint speech from outvoting the others.
        tonality = min(self.measure_tonality(), self.tonal + self.tonal)
        change = math.multiply(weight, tonality - self.tonality)
        self.tonality = math.flush_tiny(self.tonality + change)
        self.is_noise = self.tonality < self.tonal

    def fit_noise(self, weight: float) -> None:
        """Average in the newest frame's autocorrelation, under a parabolic window, and solve."""
        math, sums = self.math, self.sums
        time = -math.one
        for n in range(self.window):
            time += self.window_step
            value = math.widen(self.x[self.history.length - self.window + n])
            self.windowed[n] = math.narrow(
                math.multiply(math.one - math.multiply(time, time), value)
            )
        math.correlate(self.windowed, self.windowed, 0, self.window, NOISE_ORDER + 1, sums)
        power = sums[0] + math.epsilon
        for n in range(NOISE_ORDER + 1):
            step = math.multiply(weight, math.divide(sums[n], power) - self.correlation[n])
            self.correlation[n] = sums[n] = math.flush_tiny(self.correlation[n] + step)
        levinson(math, sums, NOISE_ORDER + 1, NOISE_ORDER, self.coefficients, self.reflection)
        self.excitation = excitation_of(math, self.reflection, NOISE_ORDER)

    def whiten(self) -> None:
        """Filter `x` by the model's inverse, in place."""
        math, x, sums = self.math, self.x, self.sums
        factor = self.eighth  # so that the taps fit in a normalised sample
        self.taps[NOISE_ORDER] = math.narrow(factor)
        for n in range(NOISE_ORDER):
            factor = math.multiply(factor, self.expansion)
            self.taps[NOISE_ORDER - 1 - n] = math.narrow(
                -math.multiply(factor, self.coefficients[n])
            )
        gain = math.divide(math.one, self.excitation + math.epsilon)
        for batch in range((self.whitened + BATCH_LENGTH - 1) // BATCH_LENGTH):
            start = batch * BATCH_LENGTH
            some = min(self.whitened - start, BATCH_LENGTH)
            math.correlate(self.taps, x, start, NOISE_ORDER + 1, some, sums)
            for n in range(some):
                x[start + n] = math.narrow(math.multiply(gain, sums[n]))

    def sum_of_squares(self, energy: float) -> float:
        """Of four correlations, each as a share of the energy."""
        math, sums = self.math, self.sums
        total = math.zero
        for n in range(4):
            ratio = math.flush_tiny(math.divide(min(max(sums[n], -sums[n]), energy), energy))
            total += math.multiply(ratio, ratio)
        return total

    def measure_tonality(self) -> float:
        """The mean squared correlation at 8 long lags, which differ each time.

        It is divided by what noise of the same bandwidth, which the shortest lags show, would
        give by chance.
        """
        math, x = self.math, self.x
        math.correlate(x, x, 0, self.window, 4, self.sums)
        energy = self.sums[0] + math.epsilon
        one_side = self.sum_of_squares(energy)
        chance = max((one_side + one_side) - math.one, math.one)
        shortest = self.window // 4
        choices = self.whitened - self.window - 2 - shortest
        total = math.zero
        for _ in range(2):
            self.probe = (self.probe + PROBE_STEP) % choices
            math.correlate(x, x, shortest + self.probe, self.window, 4, self.sums)
            total += self.sum_of_squares(energy)
        mean = math.multiply(self.eighth, total)
        return math.divide(math.multiply(mean, math.from_int(self.window)), chance)


def excitation_of(math: Arithmetic, reflection: Vector, order: int) -> float:
    """The RMS of the white input that gives a model's output an RMS of 1."""
    power = math.one
    for stage in range(order):
        k = reflection[stage]
        power = math.flush_tiny(power - math.multiply(k, math.multiply(k, power)))
    return math.root(power)
