"""Filling with the whole signal in hand, a segment at a time so that memory stays bounded."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import GapmendError
from ..._signals import Signal, Sliceable, nothing_received
from ..._spec import Spec
from .blend import blend
from .channels import refill
from .wording import Chosen, Label

_SEGMENT = 1 << 19
_MARGIN = 1 << 13  # of context on either side


class Piece(NamedTuple):
    """A stretch of one channel."""

    filled: Signal
    deviation: Signal
    chosen: Chosen


def check_joint(joint: bool, spec: Spec | None) -> None:
    if joint and spec is not None:
        raise GapmendError(
            "a spec fills each channel alone, so it cannot be joint; leave out one or the other"
        )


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
    for pieces in zip(*(_alone(channel, engine) for channel in channels), strict=True):
        missing = np.array([piece.deviation > 0 for piece in pieces])
        if len(pieces) > 1 and (missing != missing[0]).any():
            table = refill(np.array([piece.filled for piece in pieces]), missing)
            for piece, filled, lost in zip(pieces, table, missing, strict=True):
                piece.filled[:] = filled
                piece.chosen.count(Label("the other channels"), lost.sum())
        yield list(pieces)


def _alone(signal: Sliceable, engine: str) -> Iterator[Piece]:
    starts = range(0, len(signal), _SEGMENT)
    anchors = [anchor for start in starts for anchor in _anchors(signal, start)]
    if len(signal) and not anchors:
        raise nothing_received()
    for start in starts:
        first = max(start - _MARGIN, 0)
        window = np.array(signal[first : start + _SEGMENT + _MARGIN], np.float64)
        window[~np.isfinite(window)] = np.nan
        chosen = Chosen()
        if np.isnan(window).all():  # deep inside one gap: join its two ends
            places, values = np.array(anchors).T
            filled: Signal = np.interp(first + np.arange(len(window)), places, values)
            deviation: Signal = np.full(len(window), np.std(values))
            chosen.count(Label("straight lines"), len(window))
        else:
            filled, deviation = blend(window, engine, chosen)
        inner = slice(start - first, start - first + _SEGMENT)
        yield Piece(filled[inner], deviation[inner], chosen)


def _anchors(signal: Sliceable, start: int) -> list[tuple[int, float]]:
    """A segment's first and last received samples."""
    segment = signal[start : start + _SEGMENT]
    known = np.flatnonzero(np.isfinite(segment))
    return [(start + at, float(segment[at])) for at in (*known[:1], *known[-1:])]
