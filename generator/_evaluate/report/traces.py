"""Signals as SVG paths, in a box of WIDTH by HEIGHT that the page stretches."""

from typing import NamedTuple

import numpy as np

from ..._engines.base import Flags
from ..._signals import Signal, runs

WIDTH, HEIGHT = 1000, 200
_MOST_POINTS = 1200
_MARGIN = 0.08  # of the signal's range, above and below
_MOST_BANDS = 400


class Scale(NamedTuple):
    """The values at the bottom and the top of the box."""

    low: float
    high: float


def scale_for(*signals: Signal) -> Scale:
    values = np.concatenate(signals)
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = _MARGIN * (high - low) or abs(high) or 1.0
    return Scale(low - margin, high + margin)


def line(values: Signal, scale: Scale) -> str:
    """It breaks at NaN. A long signal is drawn by the least and greatest value in each column."""
    x = (np.arange(len(values)) + 0.5) * WIDTH / len(values)
    if len(values) > _MOST_POINTS:
        starts = np.linspace(0, len(values), _MOST_POINTS // 2, endpoint=False).astype(int)
        extremes = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        x, values = np.repeat(x[starts], 2), np.column_stack(extremes).ravel()
    y = HEIGHT * np.clip((scale.high - values) / (scale.high - scale.low), -10, 10)
    return "".join(
        "M" + " ".join(f"{x[i]:.1f},{y[i]:.1f}" for i in range(start, start + length))
        for start, length in zip(*runs(np.isfinite(y)), strict=True)
    )


def bands(lost: Flags) -> str:
    """A rectangle over each gap, or none if there are too many to tell apart."""
    starts, lengths = (each * WIDTH / len(lost) for each in runs(lost))
    if len(starts) > _MOST_BANDS:
        return ""
    return "".join(
        f"M{start:.1f},0h{max(length, 0.5):.1f}v{HEIGHT}H{start:.1f}z"
        for start, length in zip(starts, lengths, strict=True)
    )
