"""How far the calls fall behind the output, and so how much of it must be queued.

A call starts once the queue has room for its frames, and must end before the rest have played. A
slow call delays the next, so what matters is the backlog over a long run of losses. That is too
much to emulate. Instead, one short run gives a packet's cycles for each pattern of loss around it,
and those figures stand in for the packets of the long run.
"""

import bisect
import functools
import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._engines.base import Flags
from .._signals import lost_packets
from .workloads import Runs

Cycles: TypeAlias = NDArray[np.float64]

_SECONDS = 3600
_MOST_PACKETS = 2_000_000
_LOSSES = [0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, *(n / 100 for n in range(1, 51))]
_BEFORE, _ITSELF, _AFTER = 4, 2, 1  # which of three packets in a row are lost, as bits
#: Every pattern of three packets, a lone loss well apart from others, and a long burst.
_PATTERNS = "....x.....xx...x.x...xxxxxxxx..x...."


class Backlog:
    """For the calls of `runs`, at `rate` Hz. `scale` turns the emulated core's cycles into the
    chip's. `worst` gives the chip's cycles for the longest single call, at a share lost.
    """

    def __init__(
        self, runs: Runs, scale: float, worst: Callable[[float], int], rate: float
    ) -> None:
        self._runs, self._scale, self._worst = runs, scale, worst
        self.rate, self.loss, self.burst = rate, runs.link.loss, runs.link.burst
        self._call = runs.packet or 1
        self._packets = min(max(math.ceil(_SECONDS * rate / runs.link.size), 1000), _MOST_PACKETS)
        self.seconds = self._packets * runs.link.size / rate  # that the long run lasts

    def least_buffer(self, clock: float, loss: float) -> int | None:
        """The fewest frames that never run dry, or None if the calls cannot keep up at all."""
        work = np.zeros(0) if self._never_waits(clock, loss) else self._work(loss)
        return self._least(work, clock, loss)

    def sustainable_loss(self, clock: float, buffer: int) -> float:
        """The most loss at which the buffer is enough. It agrees with the answer at `loss`."""

        def fails(share: float) -> bool:
            return (self.least_buffer(clock, share) or math.inf) > buffer

        if self._frames(self._worst(0), clock) > buffer:
            return 0.0
        if self._never_waits(clock, 1) and not fails(1):
            return 1.0
        if fails(self.loss):
            shares = [0.0, *(x for x in _LOSSES if x < self.loss)]
        else:
            shares = [self.loss, *(x for x in _LOSSES if x > self.loss)]
        return shares[bisect.bisect(shares, False, lo=1, key=fails) - 1]

    def slowest_clock(self, buffer: int) -> float | None:
        """To a part in 10,000, or None if the buffer leaves a call no time."""
        if buffer <= self._call:
            return None
        work = self._work(self.loss)
        spare = min(buffer - self._call, self._call)
        low, high = 0.0, self._worst(self.loss) * self.rate / spare * (1 + 1e-9)
        while high - low > 1e-4 * high:
            clock = (low + high) / 2
            fails = (self._least(work, clock, self.loss) or math.inf) > buffer
            low, high = (clock, high) if fails else (low, clock)
        return float(high)

    def _never_waits(self, clock: float, loss: float) -> bool:
        """Whether each call ends before the next is due."""
        return self._worst(loss) * self.rate <= self._call * clock

    def _least(self, work: Cycles, clock: float, loss: float) -> int | None:
        if self._never_waits(clock, loss):
            return self._frames(self._worst(loss), clock)
        period = max(self._call, self._runs.link.size) * clock / self.rate  # in cycles
        if work.mean() >= period:
            return None
        return self._frames(max(longest_wait(work, period), self._worst(loss)), clock)

    def _frames(self, cycles: float, clock: float) -> int:
        return self._call + math.ceil(cycles * self.rate / clock)

    def _work(self, loss: float) -> Cycles:
        """The cycles of each call in the long run. Calls shorter than a packet count as one."""
        link = self._runs.link
        lost = lost_packets(np.random.default_rng(0), self._packets, loss, link.burst)
        work = self._table[_situations(lost, link.reach)]
        if self._call <= link.size:
            return work
        calls = np.arange(len(work) * link.size // self._call + 1)
        return np.diff(np.append(0, np.cumsum(work))[-(-calls * self._call // link.size)])

    @functools.cached_property
    def _table(self) -> Cycles:
        """A packet's cycles in each of its `_situations`, whatever the loss that was asked."""
        link = self._runs.link
        rising = np.linspace(0, 1 if link.reach > 1 else 0.5, 40 * link.reach) ** 2
        lost = np.concatenate(
            [
                np.zeros(link.warm_up + 32, bool),
                [each == "x" for each in 2 * _PATTERNS],
                np.random.default_rng(0).random(len(rising)) < 0.9 * rising,
                np.zeros(link.lag + 1, bool),
            ]
        )
        cycles: Cycles = self._scale * link.replay(~lost).astype(np.float64)
        judged = np.arange(link.warm_up, len(lost) - link.lag - 1)
        situations = _situations(lost, link.reach)[judged]
        # A player works on a packet some turns after it came. The right lag explains the cycles.
        fits = (_fit(situations, cycles[judged + lag], link.reach) for lag in range(link.lag + 1))
        return min(fits, key=lambda fit: fit[1])[0]


def longest_wait(work: Cycles, period: float) -> float:
    """The longest from when a call is due until it ends, if one is due each period."""
    behind = np.cumsum(work - period)
    return float(np.max(behind - np.minimum.accumulate(np.append(0, behind[:-1]))) + period)


def _situations(lost: Flags, reach: int) -> NDArray[np.intp]:
    """A number for each packet, from whether it and its two neighbours are lost, and how many of
    the `reach` before it are.
    """
    padded = np.pad(lost, (reach, 1)).astype(np.intp)
    total = np.append(0, np.cumsum(padded))
    recent = total[reach:-2] - total[: len(lost)]
    around = _BEFORE * padded[reach - 1 : -2] + _ITSELF * lost + _AFTER * padded[reach + 1 :]
    return np.asarray(around * (reach + 1) + recent)


def _fit(situations: NDArray[np.intp], cycles: Cycles, reach: int) -> tuple[Cycles, float]:
    """The cycles to allow in each situation, and how much they vary within the situations.

    A received packet is allowed the mean. The cost of a loss can depend on the signal, and a long
    run will meet worse than a short one did. So a loss is allowed the most that was seen, and its
    excess over the mean once more. A situation that never arose is interpolated from those that
    differ only in the count of recent losses.
    """
    size = 8 * (reach + 1)
    counts = np.bincount(situations, minlength=size)
    means = np.bincount(situations, cycles, size) / np.maximum(counts, 1)
    most = np.zeros(size)
    np.maximum.at(most, situations, cycles)
    allowed = np.where(np.arange(size) // (reach + 1) & _ITSELF, 2 * most - means, means)
    rows = zip(counts.reshape(8, -1) > 0, allowed.reshape(8, -1), strict=True)
    table = [np.interp(range(reach + 1), np.flatnonzero(seen), row[seen]) for seen, row in rows]
    return np.concatenate(table), float(np.sum((cycles - means[situations]) ** 2))
