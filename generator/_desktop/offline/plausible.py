"""The last check of a fill made with no spec: is it one that the received samples could lead to?

Inside the signal, a fill that strays for no reason gives way to a straight line. At either end,
it must be shown to predict so far.
"""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..._signals import Signal, runs
from ..._streaming.interpolate import linear
from .ends import SHORT_END, Filler, forecast

_NEIGHBOURS = 4  # received samples on each side of a gap
_STEPS_ALLOWED = 3  # usual steps beyond the neighbours
_NEGLIGIBLE = 1e-4  # of the signal's range
_MOVES = 20  # changes of value, for the smallest to count as the resolution
_JUMP = 5  # times the steps on both its sides
_PRECEDENT = 2  # a fill may swing this many times as far as any received stretch
_SURE = 4  # standard deviations
_HEADROOM = 0.1  # of the range, beyond it, for a fill that is sure


class Ruling(IntEnum):
    """On a filled sample."""

    STANDS = 0
    STRAIGHTENED = 1
    HELD = 2
    EXTRAPOLATED = 3
    UNFORESEEN = 4  # a file leaves it empty


def check_fill(
    given: Signal, helpers: Sequence[Signal], filled: Signal, deviation: Signal, fill: Filler
) -> NDArray[np.int8]:
    """Correct `filled` and `deviation` in place, and give each sample's `Ruling`."""
    rulings = np.zeros(len(given), np.int8)
    known = np.flatnonzero(np.isfinite(given))
    if len(known) in (0, len(given)):
        return rulings
    with np.errstate(all="ignore"):
        inner, first = slice(known[0], known[-1] + 1), filled.copy()
        stray = known[0] + np.flatnonzero(_strays(given[inner], filled[inner], deviation[inner]))
        if len(stray):
            rulings[stray], filled[stray] = Ruling.STRAIGHTENED, np.nan_to_num(linear(given)[stray])
        for way, length in (-1, known[0]), (1, len(given) - 1 - known[-1]):
            if length:
                others = [each[::way] for each in helpers]
                others = [each for each in others if np.isfinite(each[-length:]).mean() > 1 / 2]
                values, sure = forecast(given[::way], others, filled[::way], length, fill)
                filled[::way][-length:] = np.nan_to_num(values)
                if length > SHORT_END:
                    ruling = Ruling.EXTRAPOLATED if np.ptp(values) else Ruling.HELD
                    rulings[::way][-length:] = ruling if sure else Ruling.UNFORESEEN
        np.maximum(deviation, np.nan_to_num(abs(filled - first)), out=deviation)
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
