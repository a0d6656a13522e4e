"""Comfort noise for `speech`. It does two things in a gap.

The background noise rises as the fill fades, so that the room does not drop out. And the repeated
period hands over to quiet noise of the fill's own spectrum, so that a fricative does not buzz.
"""

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .background import NOISE_ORDER, Background, excitation_of
from .lpc import Lpc

RMS_RATIO = 1.2533  # of Gaussian noise: its RMS over its mean absolute value
LOUDER = 1.06  # the noise may exceed the history's level by this, since that is a noisy measure
HUSHED = 4.0  # and it may exceed the level of the last few milliseconds by this
HAND_OVER = 1.6  # longest periods, after which the hand-over starts
HAND_OVER_RATE = 25.0  # in a longest period, for a fill with no periodicity at all
OWN_NOISE = 0.25  # the level that it hands over to, as a share of the signal's
KEPT_IN_SPEECH = 2.0  # over 1, so that the background waits for a voice to fade
KEPT_IN_PAUSE = 0.85  # the share of the background's level that repeating it keeps
WEIGHT_RATE = 0.375  # how fast the background's weight follows the fill
UNIFORM_RMS = 591.2  # of the odd numbers from -1023 to 1023


class Comfort:
    def __init__(self, math: Arithmetic, background: Background, lpc: Lpc, longest: int) -> None:
        self.math = math
        self.background = background
        self.lpc = lpc
        self.delay = round(HAND_OVER * longest)
        self.to_rms = math.number(RMS_RATIO / background.points)
        self.to_ceiling = math.number(LOUDER * RMS_RATIO / (2 * background.points))
        self.hushed, self.own_noise = math.number(HUSHED), math.number(OWN_NOISE)
        self.hand_over_rate = math.number(HAND_OVER_RATE / longest)
        self.in_speech, self.in_pause = math.number(KEPT_IN_SPEECH), math.number(KEPT_IN_PAUSE)
        self.weight_rate, self.to_unit = math.number(WEIGHT_RATE), math.number(1.0 / UNIFORM_RMS)
        self.memory: Vector = math.zeros(2 * NOISE_ORDER)  # a ring, stored twice over
        self.newest = 0
        self.seed = 0
        self.wait = 0  # samples until the hand-over
        self.comforting = False  # this gap has background
        self.level = self.weight = self.gain = self.kept_share = math.zero
        self.voice_share = self.voice_decay = self.own_excitation = math.zero

    def white(self) -> float:
        """Uniform noise with an RMS of 1, from a linear congruential generator."""
        self.seed = (self.seed * 1664525 + 1013904223) & 0xFFFFFFFF
        return self.math.multiply(self.math.from_int(2 * (self.seed >> 22) - 1023), self.to_unit)

    def set_level(self, x: Vector, power: float) -> None:
        """The background's RMS, normalised as `x` is, and no more than what came before the gap."""
        math, background = self.math, self.background
        scale, total = background.history.scale, math.zero
        for n in range(2 * background.points):
            value = math.widen(x[n * background.stride])
            total += max(value, -value)
        self.comforting = background.is_noise and scale > 0
        if self.comforting:
            level = math.multiply(self.to_rms, math.divide(background.level, scale))
            ceiling = math.multiply(self.to_ceiling, total)
            self.level = level = math.flush_tiny(min(ceiling, level))
            if math.multiply(math.multiply(background.eighth, level), level) >= power:
                recent = math.multiply(self.hushed, math.root(power))  # else it cannot bind
                self.level = math.flush_tiny(min(level, recent))
            pause = math.divide(self.level, ceiling + math.epsilon)
            less = math.multiply(math.multiply(pause, pause), self.in_pause - self.in_speech)
            self.kept_share = self.in_speech + less

    def start(self, periodicity: float) -> None:
        math = self.math
        self.wait, self.voice_share = self.delay, math.one
        self.comforting = False
        self.weight = self.gain = math.zero
        self.voice_decay = math.one - math.multiply(self.hand_over_rate, math.one - periodicity)

    def count_down(self, power: float) -> None:
        """For each sample before the hand-over. The last finds its level."""
        math = self.math
        self.wait -= 1
        if self.wait == 0:
            own = math.multiply(self.own_noise, math.root(power))
            excitation = excitation_of(math, self.lpc.reflection, self.lpc.order)
            self.own_excitation = math.multiply(own, excitation)

    def hand_over(self, periodic: float) -> float:
        """The next sample of a fill that is handing over. The short model now runs on noise."""
        math = self.math
        self.voice_share = math.flush_tiny(math.multiply(self.voice_share, self.voice_decay))
        level = math.multiply(math.one - self.voice_share, self.own_excitation)
        noise = self.lpc.excite(math.multiply(level, self.white()))
        return math.multiply(self.voice_share, periodic) + noise

    def follow_fill(self, envelope: float) -> None:
        """Move the weight towards the square root of the power that the fill has lost."""
        math = self.math
        faded = math.multiply(min(envelope, math.one), self.voice_share)
        fill = math.flush_tiny(min(math.multiply(faded, self.kept_share), math.one))
        lack = (math.one - math.multiply(fill, fill)) - math.multiply(self.weight, self.weight)
        self.weight += math.multiply(self.weight_rate, lack)
        self.gain = math.multiply(self.level, self.weight)

    def room(self, envelope: float) -> float:
        """The next sample of background. Its weight is updated once in each turn of the ring."""
        math, background = self.math, self.background
        if not self.comforting:
            return math.zero
        value = math.dot(background.coefficients, 0, self.memory, self.newest, NOISE_ORDER)
        value += math.multiply(background.excitation, self.white())
        if self.newest == 0:
            self.newest = NOISE_ORDER
            self.follow_fill(envelope)
        self.newest -= 1
        self.memory[self.newest] = self.memory[self.newest + NOISE_ORDER] = value
        return math.multiply(self.gain, value)
