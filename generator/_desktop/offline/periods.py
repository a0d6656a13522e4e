"""Finding a season's length, in the autocorrelation of the signal's changes."""

from typing import NamedTuple

import numpy as np

from ..._signals import Signal
from .banded import convolve

_SHORTEST = 4
_FEWEST_CYCLES = 3
_FEWEST_STEPS = 30
_WEAKEST = 0.1  # correlation
_MULTIPLES = 8
_OUTLIER = 4  # standard deviations


class Periods(NamedTuple):
    main: int
    inner: int  # a shorter one that is also strong, such as the day in a week; or 0


def find_periods(signal: Signal) -> Periods | None:
    """A slow season in noise shows only in changes over many samples."""
    return _in_changes(signal, 1) or _in_changes(signal, 8) or _in_changes(signal, 64)


def _in_changes(signal: Signal, lag: int) -> Periods | None:
    """The changes are over `lag` samples. They have no trend, which would hide the season."""
    steps = signal[lag:] - signal[:-lag]
    known = np.isfinite(steps)
    if known.sum() < _FEWEST_STEPS:
        return None
    steps = np.where(known, steps - steps[known].mean(), 0)
    limit = _OUTLIER * np.sqrt(np.sum(steps**2) / known.sum())
    if limit < 1e-12:
        return None
    steps = np.clip(steps, -limit, limit)
    correlation = convolve(steps, steps[::-1])[len(steps) - 1 :]
    correlation = correlation[: len(signal) // _FEWEST_CYCLES + 1] / correlation[0]
    negative = np.flatnonzero(correlation < 0)
    first = max(int(negative[0]), _SHORTEST) if len(negative) else len(correlation)
    if first >= len(correlation):
        return None
    chance = np.sqrt((1 + 2 * np.sum(correlation[1:lag] ** 2)) / known.sum())
    peak = first + int(np.argmax(correlation[first:]))
    if correlation[peak] < max(_WEAKEST, 4 * chance):
        return None
    unbiased = correlation / (1 - np.arange(len(correlation)) / len(steps))
    period, strength = _fundamental(unbiased, peak, first, chance)
    if strength < _WEAKEST:
        return None
    steps[~known] = np.nan
    if (longer := _better_multiple(steps, period)) > period:
        return Periods(longer, period)
    shorter = correlation[first : period // 2 + 1]
    strong = len(shorter) and shorter.max() >= correlation[period] / 2
    return Periods(period, first + int(np.argmax(shorter)) if strong else 0)


def _better_multiple(steps: Signal, period: int) -> int:
    """The shortest multiple that repeats as well as any: the week, if its days are not alike."""
    lags = np.arange(period, len(steps) // _FEWEST_CYCLES + 2, period)[:_MULTIPLES]
    least, most = [], []
    for lag in lags:
        squares = (steps[lag:] - steps[:-lag]) ** 2
        squares = squares[np.isfinite(squares)]
        if len(squares) < _FEWEST_STEPS:
            break
        doubt = 2 * squares.std() / np.sqrt(len(squares))
        least.append(0.95 * squares.mean() - doubt)
        most.append(squares.mean() + doubt + 1e-20)
    return int(lags[np.argmax(np.array(least) <= min(most))]) if most else period


def _fundamental(correlation: Signal, peak: int, first: int, chance: float) -> tuple[int, float]:
    """The period that a peak stands for, and the mean correlation at its multiples.

    Noise can move the highest peak a little, or to a multiple of the period.
    """

    def strength(period: int) -> float:
        return float(correlation[period::period][:_MULTIPLES].mean())

    def best_near(period: float) -> int:
        low, high = round(0.98 * period), round(1.02 * period)
        near = np.arange(max(low, first), min(high + 1, len(correlation)))
        multiples = np.arange(1, np.clip((len(correlation) - 1) // near[-1], 1, _MULTIPLES) + 1)
        return int(near[np.argmax(correlation[np.outer(near, multiples)].sum(axis=1))])

    best = best_near(peak)
    for parts in range(min(peak // first, 24), 1, -1):
        period = best_near(peak / parts)
        if strength(period) >= 0.98 * strength(best) - chance:
            return period, strength(period)
    return best, strength(best)
