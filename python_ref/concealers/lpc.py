"""The short model: linear prediction (LPC), fitted at a loss to the residual of a long model."""

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .direct_form import step_up_stage

FLOOR = 1e-4  # white noise that is added, which bounds the model's gain


def taper(length: int) -> list[float]:
    """A window that rises slowly and falls quickly, so that the newest samples count most."""
    tail = length // 8
    rise = [(n + 1) / (length - tail) for n in range(length - tail)]
    fall = [(tail - n) / (tail + 1) for n in range(tail)]
    shape = [x * x * (3 - 2 * x) for x in rise] + [x * (2 - x) for x in fall]
    return [round(16384 * x) / 16384 for x in shape]


class Lpc:
    def __init__(self, math: Arithmetic, order: int, length: int) -> None:
        self.math = math
        self.order = order
        self.length = length  # of the window
        self.lags = order // 4 * 4 + 4
        self.window: Vector = math.table(taper(length))
        self.residual: Vector = math.zeros(length + self.lags)  # normalised, and then zeros
        self.correlation: Vector = math.zeros(self.lags)
        self.coefficients: Vector = math.zeros(order)
        self.reflection: Vector = math.zeros(order)
        self.memory: Vector = math.zeros(2 * order)  # a ring, stored twice over
        self.newest = 0

    def push_memory(self, value: float) -> None:
        self.newest = (self.newest if self.newest > 0 else self.order) - 1
        self.memory[self.newest] = self.memory[self.newest + self.order] = value

    def synthesise(self) -> float:
        value = self.math.dot(self.coefficients, 0, self.memory, self.newest, self.order)
        value += self.math.denormal_guard
        self.push_memory(value)
        return value

    def fit_lpc(self) -> None:
        """The autocorrelation method. It loads the memory from `residual`, and overwrites that."""
        math, residual = self.math, self.residual
        for n in range(self.length - self.order, self.length):
            self.push_memory(math.widen(residual[n]))
        peak = math.zero
        for n in range(self.length):
            peak = max(peak, residual[n], -residual[n])
        inverse = math.inverse(peak)  # integers need the bits
        for n in range(self.length):
            value = math.flush_tiny(math.widen(math.normalised(residual[n], inverse)))
            residual[n] = math.narrow(math.multiply(value, math.widen(self.window[n])))
        math.correlate(residual, residual, 0, self.length, self.lags, self.correlation)
        levinson(math, self.correlation, self.lags, self.order, self.coefficients, self.reflection)

    def excite(self, excitation: float) -> float:
        """As `synthesise`, with an input."""
        value = self.math.saturate(self.synthesise() + excitation)
        self.memory[self.newest] = self.memory[self.newest + self.order] = value
        return value

    def publish(self, values: Vector, out: Vector) -> None:
        for n in range(self.order):
            out[n] = self.math.to_interface(values[n], 1)


def levinson(
    math: Arithmetic, r: Vector, lags: int, order: int, a: Vector, reflection: Vector
) -> None:
    """Levinson's recursion. Where rounding would make a stage unstable, it is left out."""
    power = r[0] + math.multiply(r[0], math.number(FLOOR)) + math.epsilon
    for n in range(lags // 2):  # scaled to at most 1, and last lag first
        r[n], r[lags - 1 - n] = math.divide(r[lags - 1 - n], power), math.divide(r[n], power)
    error = math.one
    for stage in range(order):
        at = lags - 1 - stage
        left = r[at - 1] - math.dot(a, 0, r, at, stage)
        k = math.divide(left, error) if -error < left < error else math.zero
        reflection[stage] = k
        error -= math.multiply(k, math.multiply(k, error))
        step_up_stage(math, a, stage, k)
