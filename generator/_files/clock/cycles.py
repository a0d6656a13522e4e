"""Where counters and clocks start again."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._signals import Signal, Sliceable
from ..channel import Channel, spans

_DROPS = 1000  # that are looked at
_FEWEST_TICKS = 4  # in a clock's period
_ON_TICK, _NEAR_WRAP = 0.25, 0.02  # a gap across a clock's wrap: in ticks, and of its period
_STEP_BACK = 32  # a counter within 1 / this of a whole cycle may have gone back
_RESET, _RESET_STRIDES = 1 / 8, 32  # a longer jump to 0 or 1, of the cycle and in strides, is one
_MANY, _DEEP = 100, 0.25  # among so many steps back, only those of this share of the range count
_HIDDEN = 16  # strides that losses may hide at a counter's ends
_AGREEING, _UNROUND = 0.6, 0.97  # a cycle's size: a share of the drops, and of the next round size
_NEAR_TOP = 0.9  # of a round size
_REGISTERS = [2.0**bits / scale for bits in (16, 24, 31, 32) for scale in (1, 1e3, 1e6)]
_DAYS = [seconds * scale for seconds in (86400, 604800) for scale in (1, 1e3, 1e6)]
_PERIODS = [
    *(2.0**bits for bits in range(8, 33)),
    *(float(size * 10**power) for size in (1, 6, 24, 36, 144) for power in range(10)),
]


def overlapping(values: Sliceable) -> Iterator[Signal]:
    """Blocks that each start with the last value of the one before, so that no step is missed."""
    return (values[max(span.start - 1, 0) : span.stop] for span in spans(len(values)))


def drops_of(values: Channel) -> list[tuple[float, float]]:
    """The values before and after the first steps back."""
    found: list[tuple[float, float]] = []
    block: Signal = np.empty(0)
    for fresh in values.blocks():
        block = np.r_[block[-1:], fresh[np.isfinite(fresh)]]
        at = np.flatnonzero(np.diff(block) < 0)
        at = at[block[at] - block[at + 1] > _DEEP * np.ptp(block)] if len(at) > _MANY else at
        found += zip(block[at].tolist(), block[at + 1].tolist(), strict=True)
        del found[_DROPS:]
    return found


def find_period(drops: Signal, tick: float) -> float | None:
    """The size at which a clock wraps. A restart seldom comes just one step short of one."""
    if not len(drops):
        return None
    tops, ends = drops.T
    for period in sorted({*_REGISTERS, *_DAYS, *_PERIODS}):
        if np.median(tops) < period and period > _FEWEST_TICKS * tick:
            steps = ((ends - tops + period) / tick)[(tops < period) & (ends >= 0)]
            near = (abs(steps - np.rint(steps)) < _ON_TICK) & (steps * tick < _NEAR_WRAP * period)
            if np.any(abs(steps - 1) < 0.5) or (period in _REGISTERS + _DAYS and near.any()):
                return period
    return None


@dataclass(frozen=True)
class Cycle:
    """A counter's values: `size` of them from `low`, or without end if `size` is None."""

    stride: int = 1
    low: int = 0
    size: int | None = None
    shown: bool = True  # False if the counter may as well have been reset where it seems to wrap
    declared: bool = False  # by the user, so that the counter is never taken to be reset

    def ahead(self, steps: Signal) -> Signal:
        """In strides, the short way round."""
        if self.size is None:
            return steps / self.stride
        return np.asarray((steps + self.size // 2) % self.size - self.size // 2) / self.stride

    def jumps(self, values: Signal) -> tuple[Signal, Signal]:
        """Strides from each value to the next, and 1 where the counter alone cannot show them."""
        steps = np.diff(values)
        if self.size is None:
            return steps / self.stride, 1.0 * ((steps < 0) | (steps % self.stride > 0))
        forward = steps % self.size
        unsure = (forward >= self.size - self.size // _STEP_BACK) | (forward % self.stride > 0)
        if not self.declared:
            at_start = (values[1:] == 0) | (values[1:] == 1)
            far = forward > max(_RESET * self.size, _RESET_STRIDES * self.stride)
            unsure |= (steps < 0) & ((at_start & far) | (not self.shown))
        return forward / self.stride, 1.0 * unsure

    def after(self, value: int, count: int) -> int:
        value += count * self.stride
        return value if self.size is None else (value - self.low) % self.size + self.low


def find_cycle(values: Channel, stride: int, wrap: int | None) -> Cycle | None:
    """None if the values do not fit `wrap`. Values that are not seen to count may be junk."""
    low, high = np.inf, -np.inf
    for block in overlapping(values):
        counting = block[1:][np.diff(block) == stride]
        low = min(low, counting.min(initial=np.inf) - stride)
        high = max(high, counting.max(initial=-np.inf))
    drops = drops_of(values)
    if low > high:
        seen = np.array([each for pair in drops for each in pair] or [0])
        low, high = seen.min(), seen.max()
    if not -(2**53) < low <= high < 2**53:
        return None
    low, high = int(low), int(high)

    def cycle(size: int, shown: bool = True) -> Cycle:
        start = max(-(size // 2), high + 1 - size) if low < 0 else max(high + 1 - size, 0)
        return Cycle(stride, int(min(start, low)), size, shown, bool(wrap))

    if wrap:
        return cycle(wrap) if high - low < wrap else None
    drops = [(top, end) for top, end in drops if top - end > (high - low) / 2]
    tops, ends = np.array(drops).reshape(-1, 2).T
    high = int(tops[tops <= high + _HIDDEN * stride].max(initial=high))
    low = int(ends[ends >= low - _HIDDEN * stride].min(initial=low))
    sizes = Counter(int(size) for size in tops + stride - ends if size > high - low)
    for size in sizes:
        if size in _round_sizes(size):
            return cycle(size)
    for size, count in sizes.most_common(1):
        agreed = count > _AGREEING * len(drops)
        if count > 1 and (agreed or size < _UNROUND * _round_sizes(size)[0]):
            return cycle(size)
    for size in _round_sizes(high + 1) if drops else ():
        if high + 1 >= _NEAR_TOP * size and low >= -size:
            reset = any(end == 0 or (end == 1 and size - top > 2) for top, end in drops)
            often = np.sum(tops >= _NEAR_TOP * size) > 1
            return cycle(2 * size) if low < 0 else cycle(size, bool(often or not reset))
    return Cycle(stride)


def _round_sizes(least: int) -> list[int]:
    """The next power of two, and of ten."""
    return sorted([1 << (least - 1).bit_length(), 10 ** len(str(least - 1))])
