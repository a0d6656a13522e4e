"""The last check of a fill made with no spec: is it one that the received samples could lead to?

Inside the signal, a fill that strays for no reason gives way to a straight line. At either end,
one that is not shown to predict so far gives way to the nearest received value.
"""

from collections.abc import Callable, Sequence
from enum import IntEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._signals import Signal, runs
from .._streaming.interpolate import linear

_NEIGHBOURS = 4  # received samples on each side of a gap
_STEPS_ALLOWED = 3  # usual steps beyond the neighbours
_NEGLIGIBLE = 1e-4  # of the signal's range
_MOVES = 20  # changes of value, for the smallest to count as the resolution
_JUMP = 5  # times the steps on both its sides
_PRECEDENT = 2  # a fill may swing this many times as far as any received stretch
_SURE = 4  # standard deviations
_HEADROOM = 0.1  # of the range, beyond it, for a fill that is sure

SHORT_END = 4  # samples; up to so many are extrapolated with no trial
_HIDDEN = 1 / 3  # the most of the received samples that a trial hides
_CONTEXT, _LEAST_CONTEXT = 16, 4096  # for a trial: times the gap's length, and in samples
_PREDICTS = 0.4  # the most error in a trial, as a share of what holding would give
_NEAR_EXACT = 0.05  # the same, from rest, or where the trial is much shorter than the gap
_RESTING, _STILL = 8, 0.02  # samples at rest, and their range as a share of the fill's travel
_PARTS, _LEAST_PART = 4, 4  # stretches that must each cross a level, and their fewest samples
_PART_SIZES = 16, 64, 256  # that are tried, unless the gap is longer

Filler = Callable[[Signal, Sequence[Signal]], Signal]  # takes a signal and its helpers


class Ruling(IntEnum):
    """On a filled sample."""

    STANDS = 0
    STRAIGHTENED = 1
    HELD = 2
    EXTRAPOLATED = 3


def check_fill(
    given: Signal, helpers: Sequence[Signal], filled: Signal, deviation: Signal, fill: Filler
) -> NDArray[np.int8]:
    """Correct `filled` and `deviation` in place, and give each sample's `Ruling`."""
    rulings = np.zeros(len(given), np.int8)
    known = np.flatnonzero(np.isfinite(given))
    if len(known) in (0, len(given)):
        return rulings
    with np.errstate(all="ignore"):
        inner = slice(known[0], known[-1] + 1)
        stray = _strays(given[inner], filled[inner], deviation[inner])
        rulings[inner][stray] = Ruling.STRAIGHTENED
        for way, length in (1, known[0]), (-1, len(given) - 1 - known[-1]):
            if length > SHORT_END:
                others = [each[::way] for each in helpers]
                stands = _reaches(given[::way], others, filled[::way][:length], fill)
                rulings[::way][:length] = Ruling.EXTRAPOLATED if stands else Ruling.HELD
        replaced = (rulings == Ruling.STRAIGHTENED) | (rulings == Ruling.HELD)
        if replaced.any():
            lines = linear(given)[replaced]
            doubt = np.maximum(deviation[replaced], abs(filled[replaced] - lines))
            filled[replaced], deviation[replaced] = np.nan_to_num([lines, doubt])
    return rulings


def _strays(given: Signal, filled: Signal, deviation: Signal) -> NDArray[np.bool_]:
    """The samples of the gaps whose fills stray. `given` starts and ends with received samples.

    A fill may go beyond its neighbours as far as their slopes lead, as over a clipped peak. It may
    go further if the signal does so elsewhere, or if it is sure and within the signal's range.
    """
    lost = np.isnan(given)
    starts, lengths = runs(lost)
    if not len(starts):
        return lost
    received, firsts = given[~lost], np.cumsum(lengths) - lengths
    low, high = received.min(), received.max()
    moves = abs(np.diff(received))
    moves = moves[moves > 0]
    resolution = max(moves.min() if len(moves) >= _MOVES else 0, _NEGLIGIBLE * (high - low))

    windows = sliding_window_view(np.pad(received, _NEIGHBOURS, "edge"), _NEIGHBOURS)
    ranks = starts - firsts
    sides = np.array([windows[ranks], windows[ranks + _NEIGHBOURS][:, ::-1]])  # towards the gap
    steps = np.diff(sides)
    slack = _STEPS_ALLOWED * np.median(abs(steps), axis=2).max(axis=0) + resolution
    runs_on = sides[:, :, -1] + np.median(steps, axis=2) * (lengths + 1) / 2
    reached = np.vstack([*np.median(sides, axis=2), *sides[:, :, -1], *runs_on])
    bottom, top = (np.repeat(each, lengths) for each in (reached.min(axis=0), reached.max(axis=0)))

    values, margin = filled[lost], _HEADROOM * (high - low)
    beyond = np.maximum(values - top, bottom - values)
    swings = np.maximum.reduceat(beyond, firsts)
    sure = (beyond > _SURE * deviation[lost]) & (low - margin <= values) & (values <= high + margin)
    sure &= beyond >= np.repeat(swings, lengths) / 2
    stray = (swings > slack) & ~np.logical_or.reduceat(sure, firsts)
    if stray.any():
        stray[stray] = swings[stray] > _PRECEDENT * _swings(given, resolution, lengths[stray])
    lost[lost] = np.repeat(stray, lengths)
    return lost


def _swings(given: Signal, resolution: float, lengths: NDArray[np.intp]) -> Signal:
    """For each length, how far any stretch about as long goes beyond both its ends.

    Lone spikes and sudden changes of level are taken out first, since nothing leads up to them.
    """
    known = np.flatnonzero(np.isfinite(given))
    steps = np.diff(np.median(sliding_window_view(np.pad(given[known], 1, "edge"), 3), axis=1))
    sizes = np.pad(abs(steps), 1)
    steps[abs(steps) > _JUMP * np.maximum(np.maximum(sizes[:-2], sizes[2:]), resolution)] = 0
    smooth = np.interp(np.arange(len(given)), known, np.r_[0, np.cumsum(steps)])
    tops = bottoms = np.array([smooth[:-1], smooth[1:]])
    tops, bottoms = tops.max(axis=0), bottoms.min(axis=0)
    result, width, widest = np.zeros(len(lengths)), 1, 0.0
    while width <= 2 * lengths.max() and width < len(tops):
        tops = np.maximum(tops[:-width], tops[width:])
        bottoms = np.minimum(bottoms[:-width], bottoms[width:])
        ends = smooth[: -2 * width], smooth[2 * width :]
        widest = max(widest, (tops - np.maximum(*ends)).max(), (np.minimum(*ends) - bottoms).max())
        result[width <= 2 * lengths] = widest
        width *= 2
    return result


def _reaches(given: Signal, helpers: Sequence[Signal], guess: Signal, fill: Filler) -> bool:
    """Whether `guess` may stand for the gap with which `given` starts.

    It may if the signal is moving, and keeps coming back to the level of `guess`. Otherwise the
    nearest received samples are hidden too, and must be predicted much better than by holding.
    """
    length = len(guess)
    excerpt = slice(length, length + max(_CONTEXT * length, _LEAST_CONTEXT))
    trial = given[excerpt].copy()
    known = np.flatnonzero(np.isfinite(trial))
    resting = np.ptp(trial[known[:_RESTING]]) <= _STILL * abs(guess - trial[0]).max()
    nearest = (trial[known[: _PARTS * max(length, part)]] for part in _PART_SIZES)
    if not resting and any(_recurs(guess, each) for each in nearest):
        return True
    count = min(int(np.sum(known < length)), int(_HIDDEN * len(known)))
    if count < 2:
        return False
    hidden, truth = known[:count], trial[known[:count]]
    trial[hidden] = np.nan
    present = [each[excerpt] for each in helpers if np.isfinite(each[:length]).mean() > 1 / 2]
    error = _rms(fill(trial, present)[hidden] - truth)
    gain = min(_rms(truth - trial[known[count]]), _rms(guess - truth[0]))
    return error < gain * (_NEAR_EXACT if resting or 2 * known[count] < length else _PREDICTS)


def _recurs(guess: Signal, nearest: Signal) -> bool:
    if len(nearest) < _PARTS * _LEAST_PART:
        return False
    level, margin = np.median(guess), _HEADROOM * np.ptp(nearest)
    within = nearest.min() - margin <= guess.min() and guess.max() <= nearest.max() + margin
    parts = np.array_split(nearest, _PARTS)
    return bool(within and all(part.min() <= level <= part.max() for part in parts))


def _rms(values: Signal) -> float:
    return float(np.hypot.reduce(abs(values)) / np.sqrt(len(values)))  # squares could overflow
