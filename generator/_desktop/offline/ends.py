"""A gap at the end of a signal has one side, so its fill is a forecast.

Each forecast is rehearsed: made from an earlier point, and compared with what then came.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from ..._signals import Signal
from .periods import find_periods

SHORT_END = 4  # samples; so few are filled even if nothing is shown to predict them
_REHEARSALS = 8
_HIDDEN = 1 / 3  # the most of the samples that one of them hides
_CONTEXT, _LEAST_CONTEXT = 16, 4096  # what they are shown: times the gap's length, and in samples
_PREDICTS = 0.5  # the most error, as a share of what holding the last value gives
_NEAR_EXACT = 0.05  # the same, from rest, or where under half the gap's length can be hidden
_LATEST = 1.5  # times that, for the latest rehearsal alone
_RESTING, _STILL = 8, 0.02  # samples at rest, and their range as a share of a larger one
_NOISE = 2.5  # mean second differences, which is about 5 standard deviations of white noise
_STAYED = 0.75  # of the rehearsals, for a steady value to be held
_CYCLES = 1, 8  # that a forecast averages

Filler = Callable[[Signal, Sequence[Signal]], Signal]  # takes a signal and its helpers


def forecast(
    given: Signal, helpers: Sequence[Signal], filled: Signal, length: int, fill: Filler
) -> tuple[Signal, bool]:
    """The last `length` samples, and whether they can be relied on. If not, they are a last resort.

    `filled` has the models' guess for them, and `fill` gives theirs for a rehearsal.
    """
    span = slice(-length - max(_CONTEXT * length, _LEAST_CONTEXT), -length)
    first = np.argmax(np.isfinite(given[span]))
    truth, past, guess = given[span][first:], filled[span][first:], filled[-length:]
    held, count = np.full(length, past[-1]), min(length, int(_HIDDEN * len(past)))
    if count < 2:
        return guess if length <= SHORT_END else held, length <= SHORT_END
    period = found.main if (found := find_periods(truth)) else 1
    # The latest, and then those that start at the same point of a season as the gap does.
    stride = -(-count // period) * period
    starts = [len(past) - count, *range(len(past) - stride, len(past) // 4, -stride)[:_REHEARSALS]]
    starts = [at for at in dict.fromkeys(starts) if np.isfinite(truth[at : at + count]).any()]
    came = np.array([truth[at : at + count] for at in starts])
    ways = list(product(sorted({1, period}), _CYCLES, (False, True)))  # the first is to hold
    misses = {way: came - [_extended(past[:at], count, *way) for at in starts] for way in ways}
    errors = {way: max(_rms(each), _rms(each[0]) / _LATEST) for way, each in misses.items()}
    best = min(reversed(ways), key=errors.__getitem__)
    simple = _extended(past, length, *best)

    def share(values: Signal) -> float:
        resting = np.ptp(past[-_RESTING:]) <= _STILL * abs(values - held).max()
        return _NEAR_EXACT if resting or 2 * count < length else _PREDICTS

    if best[0] > 1 and (not best[2] or errors[best] < _PREDICTS * errors[1, 1, True]):
        # A season may well start from rest, or keep level for a while.
        predicts = errors[best] < _PREDICTS * max(errors[ways[0]], float(np.std(past[-period:])))
    else:
        predicts = best[2] and errors[best] < share(simple) * errors[ways[0]]
    if length <= SHORT_END and not predicts:
        return guess, True
    trial = np.r_[np.full(first, np.nan), truth[:-count], np.full(count, np.nan)]
    error = _rms(fill(trial, [each[span] for each in helpers])[-count:] - came[0])
    if error < share(guess) * min(_rms(misses[ways[0]][0]), _rms(guess - held)) and not (
        predicts and error >= _PREDICTS * _rms(misses[best][0])
    ):
        return guess, True
    if predicts:
        return simple, True
    # Steady: it has moved by no more than its noise for as long, and usually stayed so before.
    recent = past[-max(length, _RESTING) :]
    slack = _NOISE * np.mean(abs(np.diff(recent, 2))) + _STILL * np.ptp(past[-_CONTEXT * length :])
    stayed = np.mean([_rms(each) <= slack for each in misses[ways[0]]]) >= _STAYED
    if stayed and len(recent) >= length and abs(recent - np.median(recent)).max() <= slack:
        return np.full(length, np.median(recent)), True
    if best[0] > 1 and errors[best] < errors[ways[0]]:
        return simple, False
    returns = _rms(came - np.mean(past)) < errors[ways[0]] and share(guess) == _PREDICTS
    return np.clip(guess, past.min(), past.max()) if returns else held, False


def _extended(past: Signal, count: int, period: int, cycles: int, rising: bool) -> Signal:
    """The mean of the last few cycles, repeated, on a line with the latest slope if `rising`."""
    period = min(period, len(past))
    size = period * max(min(cycles, len(past) // period // 2), 1)
    points = size - period + 1  # at each end of that line
    apart = min(max(2 * count, 2 * size, 2 * _RESTING), len(past) - points) // period * period
    slope = 0.0
    if rising and apart:
        slope = np.mean(past[-points:] - past[-points - apart : -apart]) / apart
    line = slope * np.arange(size + count)
    cycle = (past[-size:] - line[:size]).reshape(-1, period).mean(axis=0)
    return np.asarray(np.resize(cycle, count) + line[size:])


def _rms(values: Signal) -> float:
    values = abs(values[~np.isnan(values)])
    return float(np.hypot.reduce(values) / np.sqrt(len(values)))  # squares could overflow
