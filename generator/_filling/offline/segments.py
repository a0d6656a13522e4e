"""Filling with the whole signal in hand, a segment at a time so that memory stays bounded."""

from collections.abc import Iterator

import numpy as np

from ..._signals import Signal, Sliceable, nothing_received
from .blend import blend

_SEGMENT = 1 << 19
_MARGIN = 1 << 13  # of context on either side


def fill_offline(signal: Sliceable, engine: str) -> Iterator[tuple[Signal, Signal]]:
    """Yield each segment, filled, with its standard deviations."""
    starts = range(0, len(signal), _SEGMENT)
    anchors = [anchor for start in starts for anchor in _anchors(signal, start)]
    if len(signal) and not anchors:
        raise nothing_received()
    for start in starts:
        first = max(start - _MARGIN, 0)
        window = np.array(signal[first : start + _SEGMENT + _MARGIN], np.float64)
        window[~np.isfinite(window)] = np.nan
        if np.isnan(window).all():  # deep inside one gap: join its two ends
            places, values = np.array(anchors).T
            filled: Signal = np.interp(first + np.arange(len(window)), places, values)
            deviation: Signal = np.full(len(window), np.std(values))
        else:
            filled, deviation = blend(window, engine)
        inner = slice(start - first, start - first + _SEGMENT)
        yield filled[inner], deviation[inner]


def _anchors(signal: Sliceable, start: int) -> list[tuple[int, float]]:
    """A segment's first and last received samples."""
    segment = signal[start : start + _SEGMENT]
    known = np.flatnonzero(np.isfinite(segment))
    return [(start + at, float(segment[at])) for at in (*known[:1], *known[-1:])]
