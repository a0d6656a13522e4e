"""A short linear model, fitted at a loss to what a long one leaves unexplained, and let ring."""

from ..common.filler import Vector
from .arithmetic import Arithmetic

FLOOR = 1e-4  # white noise that is added, which bounds the model's gain


def taper(length: int) -> list[float]:
    """A window that rises slowly and falls quickly, so that the newest samples count most."""
    tail = length // 8
    rise = [(n + 1) / (length - tail) for n in range(length - tail)]
    fall = [(tail - n) / (tail + 1) for n in range(tail)]
    shape = [x * x * (3 - 2 * x) for x in rise] + [x * (2 - x) for x in fall]
    return [round(16384 * x) / 16384 for x in shape]


class Ringing:
    def __init__(self, math: Arithmetic, order: int, length: int) -> None:
        self.math = math
        self.order = order
        self.length = length  # of the window
        self.lags = order // 4 * 4 + 4
        self.floor = math.number(FLOOR)
        self.window: Vector = math.waves(taper(length))
        self.rest: Vector = math.zeros(length + self.lags)  # waves to fit, and then zeros
        self.correlation: Vector = math.zeros(self.lags)
        self.coefficients: Vector = math.zeros(order)
        self.reflection: Vector = math.zeros(order)
        self.memory: Vector = math.zeros(2 * order)  # a ring, stored twice over
        self.newest = 0

    def push(self, value: float) -> None:
        self.newest = (self.newest if self.newest > 0 else self.order) - 1
        self.memory[self.newest] = self.memory[self.newest + self.order] = value

    def ring(self) -> float:
        value = self.math.weigh(self.coefficients, 0, self.memory, self.newest, self.order)
        value += self.math.whisper
        self.push(value)
        return value

    def fit(self) -> None:
        """Take up from the end of `rest`, which is spoilt. This is the autocorrelation method."""
        math, rest = self.math, self.rest
        for n in range(self.length - self.order, self.length):
            self.push(math.widen(rest[n]))
        peak = math.zero
        for n in range(self.length):
            peak = max(peak, rest[n], -rest[n])
        inverse = math.inverse(peak)  # integers need the bits
        for n in range(self.length):
            value = math.tidy(math.widen(math.normalised(rest[n], inverse)))
            rest[n] = math.narrow(math.times(value, math.widen(self.window[n])))
        math.correlate(rest, rest, 0, self.length, self.lags, self.correlation)
        self.solve()

    def solve(self) -> None:
        """Levinson's recursion. Where rounding would make a stage unstable, it is left out."""
        math, r, a = self.math, self.correlation, self.coefficients
        power = r[0] + math.times(r[0], self.floor) + math.guard
        for n in range(self.lags // 2):  # scaled to at most 1, and last lag first
            r[n], r[self.lags - 1 - n] = (
                math.over(r[self.lags - 1 - n], power),
                math.over(r[n], power),
            )
        error = math.one
        for stage in range(self.order):
            at = self.lags - 1 - stage
            left = r[at - 1] - math.weigh(a, 0, r, at, stage)
            k = math.over(left, error) if -error < left < error else math.zero
            self.reflection[stage] = k
            error -= math.times(k, math.times(k, error))
            add_stage(math, a, stage, k)

    def publish(self, values: Vector, out: Vector) -> None:
        for n in range(self.order):
            out[n] = self.math.published(values[n], 1)


def add_stage(math: Arithmetic, a: Vector, stage: int, k: float) -> None:
    """One stage of the step-up, from reflection coefficients to direct form."""
    for low in range((stage + 1) // 2):
        first, second = a[low], a[stage - 1 - low]
        a[low] = math.tame(first - math.times(k, second))
        a[stage - 1 - low] = math.tame(second - math.times(k, first))
    a[stage] = k
