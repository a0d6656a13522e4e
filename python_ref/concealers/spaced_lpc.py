"""A long linear model whose taps are several samples apart: y[n] ~ sum of a[k] y[n - k spacing].

Few taps then reach far back, which tells low notes apart. Each phase of the signal, every
`spacing`th sample, goes on by itself under the same taps.
"""

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .burg import burg
from .history import History

WIDE = 8  # the spacing for most sounds
CLOSE = 2  # and for bright ones


class SpacedLpc:
    def __init__(self, math: Arithmetic, count: int, learnt: int, fitted: int) -> None:
        self.math = math
        self.count = count  # of taps
        self.learnt = learnt  # samples of one phase
        self.fitted = fitted  # samples of what they leave unexplained
        self.taps: Vector = math.zeros(2 * count)  # oldest first, twice over
        self.reflection: Vector = math.zeros(count)
        self.rows: Vector = math.zeros(WIDE * count)  # a ring for each phase
        self.spacing = WIDE
        self.phase = self.slot = 0  # the next sample's row, and the oldest in that row
        self.forward: Vector = math.zeros(learnt + fitted)
        self.backward: Vector = math.zeros(learnt + fitted)

    def fit_taps(self, history: History) -> None:
        """Burg's method, on one phase."""
        f, length = self.forward, self.learnt
        history.read_history(1 + (length - 1) * self.spacing, self.spacing, length, f, 0)
        burg(self.math, f, self.backward, length, self.count, self.taps, self.reflection)
        for n in range(self.count):
            self.taps[2 * self.count - 1 - n] = self.taps[n]
        for n in range(self.count):
            self.taps[n] = self.taps[self.count + n]

    def load_phases(self, history: History, residual: Vector) -> None:
        """Fill the rows, and write the residual of the last samples."""
        x, predicted, each = self.forward, self.backward, self.fitted // self.spacing
        for phase in range(self.spacing):
            age = self.fitted - phase + self.count * self.spacing
            history.read_history(age, self.spacing, self.count + each, x, 0)
            self.math.correlate(self.taps, x, 0, self.count, each, predicted)
            for n in range(each):
                residual[n * self.spacing + phase] = x[self.count + n] - predicted[n]
            for n in range(self.count):
                self.rows[phase * self.count + n] = x[each + n]
        self.phase = self.slot = 0

    def synthesise_spaced(self, residual: float) -> float:
        """The next sample. The taps are read from a rotating start, so no row shifts."""
        row = self.phase * self.count
        value = residual + self.math.dot(
            self.rows, row, self.taps, self.count - self.slot, self.count
        )
        self.rows[row + self.slot] = value
        self.phase += 1
        if self.phase == self.spacing:
            self.phase = 0
            self.slot = self.slot + 1 if self.slot + 1 < self.count else 0
        return value

    def filter_phase(self, x: Vector, length: int) -> None:
        """Run one phase through the synthesis filter, in place, from zero state."""
        for n in range(1, length):
            reach = min(n, self.count)
            x[n] += self.math.dot(self.taps, self.count - reach, x, n - reach, reach)
