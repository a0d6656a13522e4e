"""The distance from a gap's surroundings to another stretch, once a linear trend is removed."""

from ..common.filler import Vector
from .arithmetic import Arithmetic


def tent(side: int, stride: int) -> list[float]:
    """Weights for every `stride`th sample on both sides of a gap.

    They fall by e in 48 samples, with a peak on top that falls by e in 5, where the fill joins on.
    """
    distances = range(stride // 3, side * stride, stride)
    falling = [(3276 * 47**n // 48**n + 13107 * 4**n // 5**n) / 16384 for n in distances]
    return falling[::-1] + falling


class Surroundings:
    """Normalised samples. Those before the gap end at `side`, and those after it start there."""

    def __init__(self, math: Arithmetic, side: int, stride: int) -> None:
        self.math = math
        self.side = side
        self.weights: Vector = math.table(tent(side, stride))
        self.samples: Vector = math.zeros(2 * side)
        self.early: Vector = math.zeros(3)
        self.late: Vector = math.zeros(3)
        self.unit = math.number(1.0 / 128)  # of time
        self.before = self.after = 0
        self.pivot, self.bits = math.zero, 0  # how the samples have been magnified
        self.end = self.centre = self.level_scale = self.slope_scale = math.zero

    def prepare_detrending(self, before: int, gap: int, after: int) -> None:
        """Find the scales that make a level and a slope orthonormal under the weights."""
        math = self.math
        self.before, self.after = before, after
        self.end = math.multiply(math.from_int(gap + after), self.unit)
        total = first = second = math.zero
        for n in range(-before, after):
            weight = math.widen(self.weights[self.side + n])
            time = math.multiply(math.from_int(n if n < 0 else n + gap), self.unit)
            total += weight
            first += math.multiply(weight, time)
            second += math.multiply(math.multiply(weight, time), time)
        self.centre = math.divide(first, total)
        spread = max(second - math.multiply(first, self.centre), math.zero) + math.epsilon
        self.level_scale = math.divide(math.one, math.root(total))
        self.slope_scale = math.divide(math.one, math.root(spread))

    def magnify(self, enough: int) -> None:
        """About the last sample before the gap. What they are compared with must follow suit."""
        start, count = self.side - self.before, self.before + self.after
        self.pivot = self.samples[self.side - 1]
        self.bits = self.math.headroom(self.samples, start, count, self.pivot, enough)
        self.math.magnify(self.samples, start, count, self.pivot, self.bits)

    def detrended_distance(self, other: Vector, edge: int, beyond: int) -> float:
        """The weighted squared difference, less its best line.

        The other stretch's gap starts at `edge` and ends at `beyond`.
        """
        math, early, late = self.math, self.early, self.late
        side, before = self.side, self.before
        shift = self.samples[side - 1] - other[edge - 1]  # which keeps the sums small
        start = side - before
        math.moments(
            self.samples, start, other, edge - before, self.weights, start, before, shift, early
        )
        math.moments(self.samples, side, other, beyond, self.weights, side, self.after, shift, late)
        level = early[0] + late[0]
        slope = (
            math.multiply(self.end, late[0])
            - late[1]
            - early[1]
            - math.multiply(self.centre, level)
        )
        level, slope = (
            math.multiply(level, self.level_scale),
            math.multiply(slope, self.slope_scale),
        )
        line = math.multiply(level, level) + math.multiply(slope, slope)
        return max(early[2] + late[2] - line, math.zero) + math.epsilon
