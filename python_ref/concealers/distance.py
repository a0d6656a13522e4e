"""How unlike the surroundings of a gap are to another stretch, apart from a straight line."""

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
    """Waves, with those before the gap ending at `side` and those after it starting there."""

    def __init__(self, math: Arithmetic, side: int, stride: int) -> None:
        self.math = math
        self.side = side
        self.weights: Vector = math.waves(tent(side, stride))
        self.waves: Vector = math.zeros(2 * side)
        self.early: Vector = math.zeros(3)
        self.late: Vector = math.zeros(3)
        self.unit = math.number(1.0 / 128)  # of time
        self.before = self.after = 0
        self.end = self.centre = self.level_scale = self.slope_scale = math.zero

    def shape(self, before: int, gap: int, after: int) -> None:
        """Find the scales that make a level and a slope orthonormal under the weights."""
        math = self.math
        self.before, self.after = before, after
        self.end = math.times(math.of(gap + after), self.unit)
        total = first = second = math.zero
        for n in range(-before, after):
            weight = math.widen(self.weights[self.side + n])
            time = math.times(math.of(n if n < 0 else n + gap), self.unit)
            total += weight
            first += math.times(weight, time)
            second += math.times(math.times(weight, time), time)
        self.centre = math.over(first, total)
        spread = max(second - math.times(first, self.centre), math.zero) + math.guard
        self.level_scale = math.over(math.one, math.root(total))
        self.slope_scale = math.over(math.one, math.root(spread))

    def unlikeness(self, other: Vector, edge: int, beyond: int) -> float:
        """The weighted squared difference, less its best line.

        The other stretch's gap starts at `edge` and ends at `beyond`.
        """
        math, early, late = self.math, self.early, self.late
        side, before = self.side, self.before
        shift = self.waves[side - 1] - other[edge - 1]  # which keeps the sums small
        start = side - before
        math.moments(
            self.waves, start, other, edge - before, self.weights, start, before, shift, early
        )
        math.moments(self.waves, side, other, beyond, self.weights, side, self.after, shift, late)
        level = early[0] + late[0]
        slope = math.times(self.end, late[0]) - late[1] - early[1] - math.times(self.centre, level)
        level, slope = math.times(level, self.level_scale), math.times(slope, self.slope_scale)
        line = math.times(level, level) + math.times(slope, slope)
        return max(early[2] + late[2] - line, math.zero) + math.guard
