"""Fills a gap with the samples that a linear model finds least surprising.

Left alone, the model rings on through the gap and misses the samples after it. The smallest inputs
that explain those errors are found, and the model runs through the gap on them. That minimises the
squared prediction error over the gap and the samples after it, with no matrix of the gap's size.
"""

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .burg import burg
from .covariance import cholesky
from .history import History

FITTED = 512  # samples that the model is fitted to, less the gap's length, which evens the work
LEVEL_SIDE = 8  # samples on each side of a gap; it is filled about the line between their means
ERROR_LOADING = 1e-5  # of the covariance's diagonal, which keeps rounding from showing


class Interpolator:
    """It works on a stretch: `edge` normalised samples, then the gap, then those seen after it."""

    def __init__(self, math: Arithmetic, order: int, edge: int, longest: int) -> None:
        self.math = math
        self.order = order
        self.edge = edge  # at least `order` and LEVEL_SIDE, and a multiple of 4
        self.loading = math.number(ERROR_LOADING)
        self.taps: Vector = math.zeros(order)  # oldest first
        self.reflection: Vector = math.zeros(order)
        self.forward: Vector = math.zeros(FITTED)
        self.backward: Vector = math.zeros(FITTED)
        self.response: Vector = math.zeros(2 * edge + longest + 4)  # to an impulse at `edge`
        self.factor: Vector = math.zeros(order * (order + 1) // 2)
        self.inputs: Vector = math.zeros(edge)
        self.errors: Vector = math.zeros(edge)

    def fit_model(self, history: History, count: int) -> None:
        math, x, length = self.math, self.forward, min(history.known(), FITTED - count)
        history.read_history(length, 1, length, x, 0)
        if history.track_offset:
            level = math.mean(x, length, x[0])
            for n in range(length):
                x[n] -= level
        burg(math, x, self.backward, length, self.order, self.inputs, self.reflection)
        for n in range(self.order):
            self.taps[n] = self.inputs[self.order - 1 - n]

    def drive(self, x: Vector, start: int, count: int) -> None:
        """Run the model over `count` of its inputs, in place."""
        math, order = self.math, self.order
        for n in range(start, start + count):
            x[n] += math.dot(self.taps, 0, x, n - order, order) + math.denormal_guard

    def prepare_model(self, count: int, seen: int) -> None:
        """Work out what all the gaps of this shape share."""
        h, edge = self.response, self.edge
        for n in range(2 * edge + count + 4):
            h[n] = self.math.zero
        h[edge] = self.math.one
        self.drive(h, edge, count + seen)
        cholesky(self.math, h, edge, count, seen, self.loading, self.factor)

    def solve(self, seen: int) -> None:
        """Multiply the errors by the inverse of their covariance, in place."""
        w, factor = self.errors, self.factor
        row = 0
        for i in range(seen):
            w[i] = (w[i] - self.math.dot(factor, row, w, 0, i)) * factor[row + i]
            row += i + 1
        for i in range(seen - 1, -1, -1):
            row -= i + 1
            w[i] *= factor[row + i]
            for j in range(i):
                w[j] -= factor[row + j] * w[i]

    def interpolate(self, x: Vector, count: int, seen: int) -> None:
        """Fill a stretch's gap. It spoils the samples on both sides."""
        math, h, edge, order = self.math, self.response, self.edge, self.order
        end, after = edge + count, min(seen, LEVEL_SIDE)
        level = slope = math.zero
        for n in range(edge - LEVEL_SIDE, edge):
            level += x[n]
        level /= math.from_int(LEVEL_SIDE)
        if after > 0:
            half_steps = LEVEL_SIDE + 2 * count + after  # between the sides' middles
            for n in range(end, end + after):
                slope += x[n] - level
            slope = (slope + slope) / math.from_int(after * half_steps)
        level += slope * math.half * math.from_int(LEVEL_SIDE + 1)  # at the gap's first sample
        for n in range(edge):
            x[n] -= level + slope * math.from_int(n - edge)

        # The past acts as inputs at the gap's start. They are kept last first.
        for n in range(edge):
            reach = n + 1 - (edge - order)
            self.inputs[n] = math.dot(self.taps, 0, x, edge - reach, max(reach, 0))
        math.correlate(self.inputs, h, count + 1, edge, edge, self.errors)
        for n in range(edge):
            trend = level + slope * math.from_int(count + n)
            self.errors[n] = x[end + n] - trend - self.errors[n] if n < seen else math.zero
        self.solve(seen)

        for n in range(count):
            x[edge + n] = math.dot(self.errors, 0, h, end - n, edge)
        self.drive(x, edge, count)
        for n in range(edge, end):
            x[n] += level
            level += slope
