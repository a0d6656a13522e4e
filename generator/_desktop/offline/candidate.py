"""What every candidate is given, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._signals import Signal, runs
from .wording import Label

Places: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]


class Record:
    """One channel, with NaN for each missing sample. At least one sample is known."""

    def __init__(self, signal: Signal, others: Sequence[Signal], engine: str) -> None:
        """`others` are the channels that may help."""
        self.signal, self.others, self.engine = signal, others, engine
        self.missing = np.isnan(signal)
        self.known = np.flatnonzero(~self.missing)

    def __len__(self) -> int:
        return len(self.signal)

    @cached_property
    def gaps(self) -> tuple[Places, Places]:
        """Their starts and lengths."""
        return runs(self.missing)

    @cached_property
    def guesses(self) -> Signal:
        """Where candidates share a first guess and its deviation, as far as any has needed one."""
        return np.array([self.signal, np.zeros(len(self))])

    def stretches(self, wanted: Places, reach: int, longest: int) -> Iterator[tuple[slice, slice]]:
        """Group the `wanted` places. Yield a span of the record, and which of them it holds.

        The span has `reach` known samples on either side of its group, where the record does. A
        group spreads over no more than `longest` known samples, if not 0, and never divides a gap.
        """
        ranks = np.searchsorted(self.known, wanted)
        breaks = np.append(np.flatnonzero(np.diff(ranks) > 2 * reach) + 1, len(wanted))
        first = 0
        while first < len(wanted):
            stop = int(breaks[np.searchsorted(breaks, first, "right")])
            if longest:
                stop = min(stop, int(np.searchsorted(ranks, ranks[first] + longest, "right")))
            low, high = ranks[first] - reach, ranks[stop - 1] + reach
            start = int(self.known[low]) if low > 0 else 0
            end = int(self.known[high]) if high < len(self.known) else len(self)
            yield slice(start, end), slice(first, stop)
            first = stop


class Kind(NamedTuple):
    """Gaps that are alike enough to share a choice."""

    lengths: Places
    helped: bool  # other channels have samples there
    shared: Signal  # for each of those, the share of these gaps that it lost too, beyond chance


class Candidate(ABC):
    """One way to fill gaps."""

    label: Label
    #: Roughly its time for a sample, in microseconds. The dear ones have to earn their place.
    cost = 0.0
    reach, spread = 0, 0  # of the stretches that it is given: see `Record.stretches`

    def suits(self, kind: Kind) -> bool:
        """Whether it has a chance on such gaps."""
        return True

    def estimate(self, record: Record, wanted: Places) -> Signal:
        result = np.full((2, len(wanted)), np.nan)
        for span, part in record.stretches(wanted, self.reach, self.spread):
            with suppress(np.linalg.LinAlgError):  # too few samples, or too predictable
                result[:, part] = self.fill(record, span, wanted[part] - span.start)
        return result

    @abstractmethod
    def fill(self, record: Record, span: slice, places: Places) -> Signal:
        """Two rows: the values at these missing places in `span`, and their standard deviations.

        The deviations need only be in proportion to the errors. Where it cannot tell one or the
        other, it gives NaN.
        """


def trend(signal: Signal, block: int) -> Signal:
    """Lines through the means of blocks of known samples, for a long gap to settle on."""
    known = np.flatnonzero(np.isfinite(signal))
    edges = np.linspace(0, len(known), max(len(known) // block, 1) + 1).astype(np.intp)
    places, means = (
        np.add.reduceat(x, edges[:-1]) / np.diff(edges) for x in (known, signal[known])
    )
    line: Signal = np.interp(np.arange(len(signal)), places, means)
    return line


def local_power(errors: Signal, missing: Flags, places: Places) -> Signal:
    """A model's squared error for each known sample, in and around the gap at each place."""
    starts, lengths = runs(missing)
    margins = np.maximum(2 * lengths, 24)
    low, high = np.maximum(starts - margins, 0), np.minimum(starts + lengths + margins, len(errors))
    energy, count = (np.concatenate([[0], np.cumsum(each)]) for each in (errors**2, ~missing))
    power = (energy[high] - energy[low]) / np.maximum(count[high] - count[low], 1)
    return np.asarray(power[np.searchsorted(starts, places, "right") - 1])
