"""How a linear model's errors go together, on the samples that follow a gap."""

from ..common.filler import Vector
from .arithmetic import Arithmetic


def cholesky(
    math: Arithmetic, h: Vector, start: int, lost: int, seen: int, loading: float, factor: Vector
) -> None:
    """Factorise the covariance of the `seen` errors that follow `lost` predictions.

    The model's impulse response is in `h` from `start` on. The share `loading` is added to the
    diagonal. `factor` gets the rows of a triangle, end to end, with the diagonal as its inverse.
    """
    row = 0
    for i in range(seen):
        factor[row] = math.dot(h, start, h, start + i, lost + 1)
        for j in range(1, i + 1):
            factor[row + j] = factor[row - i + j - 1] + h[start + lost + j] * h[start + lost + i]
        row += i + 1
    row = 0
    for i in range(seen):
        other = 0
        for j in range(i):
            left = factor[row + j] - math.dot(factor, row, factor, other, j)
            factor[row + j] = left * factor[other + j]
            other += j + 1
        left = max(factor[row + i] - math.dot(factor, row, factor, row, i), math.zero)
        factor[row + i] = math.one / math.root(left + loading * factor[row + i])
        row += i + 1
