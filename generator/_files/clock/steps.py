"""Counting absent rows, from the steps of a time column or the jumps of a counter."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._signals import Signal
from ..channel import Channel, spans

_WINDOW = 5  # rows on either side of a long step that must confirm it


def steps_of(stamps: Channel, margin: int = 0) -> Iterator[Signal]:
    """In blocks, the step to each row from the one before, with `margin` more on either side."""
    for span in spans(len(stamps)):
        start, stop = span.start - 1 - margin, span.stop + margin
        edges = max(-start, 0), max(stop - len(stamps), 0)
        yield np.diff(np.pad(stamps[max(start, 0) : stop], edges, constant_values=np.nan))


def usual_step(steps: Signal) -> float | None:
    """The sampling interval, negative if time runs backwards, or None if there is none."""
    steps = steps[np.isfinite(steps)]
    if not len(steps):
        return None
    sign = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    forward = sign * steps[sign * steps > 0]
    if not len(forward):
        return None
    best, best_share = None, 0.7
    # The median, unless so many rows are absent that a shorter step fits closely and explains more.
    for quantile, tolerance in (0.5, 0.35), (0.25, 0.2), (0.1, 0.1):
        guess = np.quantile(forward, quantile, method="lower")
        step = float(np.mean(forward[abs(forward / guess - 1) < 0.5]))
        share = share_on_grid(sign * steps, step, tolerance)
        if share >= best_share:
            best, best_share = sign * step, share + 0.08
    return best


def share_on_grid(steps: Signal, step: float, tolerance: float) -> float:
    ratios = steps / step
    return float(np.mean(abs(ratios - np.maximum(np.rint(ratios), 1)) < tolerance))


def absent_by_time(stamps: Channel, step: float, period: float | None) -> Iterator[Signal]:
    """How many rows are absent before each row; -1 where time goes backwards.

    A long step that short ones then make up for is a late stamp, and not a gap. So a gap must
    also shift the rows after it, against those before it.
    """
    for steps in steps_of(stamps, _WINDOW):
        ratios = np.nan_to_num(
            past_midnight(steps, period) / step, nan=1, posinf=1e18, neginf=-1e18
        )
        inner = ratios[_WINDOW:-_WINDOW]
        absent = np.where(inner < -0.99, -1.0, 0.0)
        long = np.flatnonzero(inner > 1.501)
        excess = sliding_window_view(ratios - 1, 2 * _WINDOW - 1)[long + 1]
        lateness = np.cumsum(np.pad(excess, ((0, 0), (1, 0))), axis=1)
        shift = np.median(lateness[:, _WINDOW:], axis=1) - np.median(lateness[:, :_WINDOW], axis=1)
        absent[long] = np.maximum(np.rint(np.minimum(inner[long] - 1, shift)), 0)
        yield absent


def past_midnight(steps: Signal, period: float | None) -> Signal:
    """A clock with no date starts again every `period`."""
    return steps if period is None else np.where(steps < -period / 2, steps + period, steps)


@dataclass(frozen=True)
class Cycle:
    """A counter's values: `size` of them from `low`, or without end if `size` is None."""

    low: int = 0
    size: int | None = None

    def jumps(self, steps: Signal) -> Signal:
        """Forward distances. A small step back, as from packets out of order, stays negative."""
        if self.size is None:
            return steps
        back = self.size // 32
        return np.asarray((steps + back) % self.size - back)

    def after(self, value: int, count: int) -> int:
        return (
            value + count
            if self.size is None
            else (value + count - self.low) % self.size + self.low
        )


def find_cycle(blocks: Callable[[], Iterator[Signal]], wrap: int | None) -> Cycle | None:
    """None if the counter drops, but not from a value at which counters wrap."""
    low, high, drops, full_drops = np.inf, -np.inf, 0, 0
    for block in blocks():
        low, high = np.fmin.reduce(block, initial=low), np.fmax.reduce(block, initial=high)
    last = np.nan
    for block in blocks():
        steps, last = np.diff(block, prepend=last), block[-1]
        drops += int(np.sum(steps < 0))
        full_drops += int(np.sum(steps == low - high))
    if not -(2**53) < low <= high < 2**53:
        return None
    low, high = int(low), int(high)
    if wrap:
        start = -(wrap // 2) if low < 0 else max(high + 1 - wrap, 0)
        return Cycle(start, wrap) if start <= low and high < start + wrap else None
    if not drops:
        return Cycle()
    if full_drops > 1 or (full_drops and low == 1 and high in _round_sizes(high)):
        return Cycle(low, high + 1 - low)
    for size in _round_sizes(high + 1):
        if high + 1 >= 0.9 * size and low >= -size:
            return Cycle(-size, 2 * size) if low < 0 else Cycle(0, size)
    return None


def _round_sizes(least: int) -> list[int]:
    """The next power of two, and of ten."""
    return sorted([1 << (least - 1).bit_length(), 10 ** len(str(least - 1))])


def absent_by_counter(counts: Channel, cycle: Cycle, rows_each: int) -> Iterator[Signal]:
    """How many rows are absent before each row; -1 where the counter goes backwards."""
    for steps in steps_of(counts):
        jumps = np.rint(np.nan_to_num(cycle.jumps(steps)))
        yield np.where(jumps < 0, -1, np.maximum(jumps - 1, 0) * rows_each)
