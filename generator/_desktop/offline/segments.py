"""Filling with the whole signal in hand, a segment at a time so that memory stays bounded."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._signals import Signal, Sliceable, nothing_received
from .blend import blend
from .channels import helpers_of
from .classic import LINES
from .plausible import Ruling, check_fill
from .wording import Chosen

_SEGMENT = 1 << 19
_MOST_AT_ONCE = 1 << 21  # samples, of all channels together
_MARGIN = 1 << 13  # of context on either side


class Piece(NamedTuple):
    """A stretch of one channel."""

    filled: Signal
    deviation: Signal
    chosen: Chosen
    rulings: NDArray[np.int8]  # of the last check


def lose_different_samples(channels: Sequence[Sliceable]) -> bool:
    """Whether one channel ever has a sample that another lacks."""
    return any(
        (np.isfinite(channels[0][span]) != np.isfinite(other[span])).any()
        for other in channels[1:]
        for span in (slice(start, start + _SEGMENT) for start in range(0, len(other), _SEGMENT))
    )


def fill_arrays(
    signals: Sequence[Signal], engine: str, joint: bool
) -> Iterator[tuple[Signal, Signal]]:
    """Each channel in turn, filled, with its standard deviations. An empty one raises in turn."""
    usable = [at for at, signal in enumerate(signals) if np.isfinite(signal).any()] if joint else []
    together = zip(*fill_offline([signals[at] for at in usable], engine), strict=True)
    for at, signal in enumerate(signals):
        pieces = next(together) if at in usable else [p for (p,) in fill_offline([signal], engine)]
        filled, deviation = np.concatenate([np.empty((2, 0)), *(p[:2] for p in pieces)], axis=1)
        yield filled, deviation


def fill_offline(channels: Sequence[Sliceable], engine: str) -> Iterator[list[Piece]]:
    """Yield consecutive segments, as a piece of each channel. The channels help each other."""
    if not len(channels) or not len(channels[0]):
        return
    size = min(max(_MOST_AT_ONCE // len(channels), 4 * _MARGIN), _SEGMENT)
    starts = range(0, len(channels[0]), size)
    anchors = [_anchors(channel, starts) for channel in channels]

    def try_fill(signal: Signal, helpers: Sequence[Signal]) -> Signal:
        return blend(signal, helpers, engine, Chosen())[0]

    for start in starts:
        first = max(start - _MARGIN, 0)
        windows = [_window(channel, first, start + size + _MARGIN) for channel in channels]
        inner = slice(start - first, start - first + size)
        pieces = []
        for window, helpers, (places, values) in zip(
            windows, helpers_of(windows), anchors, strict=True
        ):
            chosen = Chosen()
            if np.isnan(window).all():  # deep inside one gap: join its two ends
                filled: Signal = np.interp(first + np.arange(len(window)), places, values)
                deviation: Signal = np.full(len(window), np.std(values))
                chosen.count(LINES.label, len(window))
            else:
                filled, deviation = blend(window, helpers, engine, chosen)
            rulings = check_fill(window, helpers, filled, deviation, try_fill)
            # A window may end inside a gap that the whole signal does not end with.
            at = first + np.arange(len(window))
            doubted = (rulings == Ruling.UNFORESEEN) | np.isnan(window).all()
            outside = (at[doubted] < places[0]) | (at[doubted] > places[-1])
            rulings[doubted] = np.where(outside, Ruling.UNFORESEEN, Ruling.STANDS)
            pieces.append(Piece(filled[inner], deviation[inner], chosen, rulings[inner]))
        yield pieces


def _window(channel: Sliceable, start: int, stop: int) -> Signal:
    window = np.array(channel[start:stop], np.float64)
    window[~np.isfinite(window)] = np.nan
    return window


def _anchors(channel: Sliceable, starts: range) -> Signal:
    """The places and values of each segment's first and last received samples."""
    found = []
    for start in starts:
        segment = channel[start : start + starts.step]
        known = np.flatnonzero(np.isfinite(segment))
        found += [(start + at, float(segment[at])) for at in (*known[:1], *known[-1:])]
    if not found:
        raise nothing_received()
    return np.array(found).T
