"""Corrects a fill, by least squares, from its error on the samples after the gap.

The error in one phase is the spaced model's response to unknown inputs. The smallest inputs that
explain it are found, and their response inside the gap is added to the fill. Every phase has the
same covariance, so one Cholesky factor serves them all.
"""

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .covariance import cholesky
from .spaced_lpc import CLOSE, WIDE, SpacedLpc

MOST_SEEN = 32  # errors in each phase
LOADING = 0.001  # of the covariance's diagonal
SURPRISE = 20.0  # errors that are larger than the model expects by this are an onset


class Steering:
    def __init__(self, math: Arithmetic, model: SpacedLpc, longest: int) -> None:
        self.math = math
        self.model = model
        self.loading, self.surprise = math.number(LOADING), math.number(SURPRISE)
        self.response: Vector = math.zeros(longest // CLOSE + MOST_SEEN)
        self.inputs: Vector = math.zeros(longest // CLOSE + 1)
        self.weights: Vector = math.zeros(MOST_SEEN)
        self.factor: Vector = math.zeros(MOST_SEEN * (MOST_SEEN + 1) // 2)

    def factorise(self, lost: int, seen: int) -> None:
        math, h = self.math, self.response
        for n in range(lost + seen):
            h[n] = math.denormal_guard if n else math.one
        self.model.filter_phase(h, lost + seen)
        cholesky(math, h, 0, lost, seen, self.loading, self.factor)

    def whiten(self, span: Vector, count: int, seen: int) -> float:
        """Make the errors independent, in place, and return their mean square."""
        math, w, spacing = self.math, self.weights, self.model.spacing
        total = math.zero
        for phase in range(spacing):
            row = 0
            for i in range(seen):
                at = count + phase + i * spacing
                w[i] = (span[at] - math.dot(self.factor, row, w, 0, i)) * self.factor[row + i]
                span[at] = w[i]
                total += w[i] * w[i]
                row += i + 1
        return total / math.from_int(seen * spacing)

    def correct(self, span: Vector, count: int, seen: int, expected: float) -> float:
        """`span` has the fill, and then its errors. Returns the correction to the first of those.

        `expected` is the variance of the model's input.
        """
        math, w, spacing = self.math, self.weights, self.model.spacing
        lost = (count + spacing - 1) // spacing
        self.factorise(lost, seen)
        found, allowed = self.whiten(span, count, seen), self.surprise * expected
        trust = allowed / found if found > allowed else math.one  # or it would smear backwards
        reach = WIDE // 4 if spacing == WIDE else 0  # of a low-pass, against the phases' images
        gain = trust / math.from_int(2 * reach + 1)
        edge = math.zero
        for phase in range(spacing):
            for i in range(seen):
                w[i] = span[count + phase + i * spacing]
            for i in range(seen - 1, -1, -1):
                row = i * (i + 1) // 2
                w[i] *= self.factor[row + i]
                for j in range(i):
                    w[j] -= self.factor[row + j] * w[i]
            for n in range(lost + 1):
                self.inputs[n] = math.dot(self.response, lost - n, w, 0, seen)
            self.model.filter_phase(self.inputs, lost + 1)
            for n in range(lost + 1):
                at, share = count + phase + (n - lost) * spacing, gain * self.inputs[n]
                if at >= reach:
                    for i in range(at - reach, min(at + reach + 1, count)):
                        span[i] += share
                    if at - reach <= count <= at + reach:
                        edge += share
        return edge
