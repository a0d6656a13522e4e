"""The classic fills. Past the first and last received samples, each holds that sample."""

import numpy as np

from .._signals import Signal


def hold(signal: Signal) -> Signal:
    known = np.isfinite(signal)
    last = np.maximum.accumulate(np.where(known, np.arange(len(signal)), np.argmax(known)))
    return np.asarray(signal[last])


def linear(signal: Signal) -> Signal:
    knots = np.flatnonzero(np.isfinite(signal))
    return np.interp(np.arange(len(signal)), knots, signal[knots])


def cubic(signal: Signal) -> Signal:
    """The natural cubic spline: straight lines, plus a bend from the curvature at each knot."""
    result = linear(signal)
    known = np.isfinite(signal)
    knots = np.flatnonzero(known)
    if len(knots) < 3:
        return result
    width = np.diff(knots).astype(float)
    bend = 6 * np.diff(np.diff(result[knots]) / width)
    left, right = width[:-1], width[1:]
    pivot = 2 * (left + right)
    curvature = np.zeros(len(knots))
    for _ in range(36):  # Jacobi's iteration; each round at least halves the error
        curvature[1:-1] = (bend - left * curvature[:-2] - right * curvature[2:]) / pivot

    inside = knots[0] + np.flatnonzero(~known[knots[0] : knots[-1]])
    piece = np.searchsorted(knots, inside) - 1
    t = (inside - knots[piece]) / width[piece]
    shape = (2 - t) * curvature[piece] + (1 + t) * curvature[piece + 1]
    result[inside] -= width[piece] ** 2 / 6 * t * (1 - t) * shape
    return result
