"""A link as its log shows it: which packets came, how late, and how the two clocks differ."""

import math
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._engines.base import Flags
from ..._errors import GapmendError, shown
from ..._files.load import kind_of, naming
from ..._files.source import counted
from ..._signals import Signal, runs
from .arrivals import MOST_PACKETS, Arrivals
from .capture import is_capture, read_capture
from .numbering import packet_numbers, strays, unwrapped
from .table import read_table

SOUND_RATES = (8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000)
MOST_DRIFT = 0.04  # as of a cheap DAC; clocks that differ by more have different rates
_USUAL_DRIFT = 0.002  # more than two crystals differ by
_CLOCKS = (1, 1000, 32_768, 90_000, 10**6, 10**9, *SOUND_RATES)  # in Hz, of senders' timestamps
_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_USUAL_PERIOD = 0.02  # seconds
_FEWEST_PACKETS = 20
_MOST_LATENESS = 20.0  # seconds
_SUSPECT_STEP = 0.1  # seconds by which the delay changes at once, and for good
_RUN = 20  # packets, over which the pace between two pauses is measured
_PIECES = 64  # of the log, whose quickest packets give the drift


@dataclass(frozen=True, eq=False)
class Link:
    numbers: NDArray[np.int64]  # of the packets that came, from 0; a copy repeats one
    lateness: Signal  # of each, in seconds more than the quickest took
    period: float  # seconds from one packet's sending to the next's, by the receiver's clock
    drift: float | None  # the share by which the sender's clock is fast, where that is known
    wrap: int  # sequence numbers stay below this
    notes: tuple[str, ...]

    @property
    def count(self) -> int:
        return int(self.numbers.max()) + 1

    @property
    def lost(self) -> Flags:
        return np.asarray(np.bincount(self.numbers) == 0)

    @property
    def arrives(self) -> Signal:
        return np.asarray(self.numbers * self.period + self.lateness)

    def noting(self, note: str) -> "Link":
        return replace(self, notes=(*self.notes, note))

    def paced(self, seconds: float) -> "Link":
        """For packets of this length by the sender's clock."""
        if abs(seconds / self.period - 1) <= MOST_DRIFT:
            drift = seconds / self.period - 1 if self.drift is None else self.drift
            paced = replace(self, period=seconds / (1 + drift), drift=drift)
            if self.drift is not None or abs(drift) < _USUAL_DRIFT:
                return paced
            return paced.noting(
                f"The log's packets last {_ms(self.period)}, and the spec's {_ms(seconds)}. That"
                " is taken for drift; if the clocks are good, check the rate and the packet size."
            )
        first = np.full(self.count, np.inf)
        np.minimum.at(first, self.numbers, self.lateness)
        period = seconds / (1 + (self.drift or 0))
        count = min(math.floor(self.count * self.period / period), MOST_PACKETS)
        places, logged = np.arange(count) * period / self.period, np.isfinite(first)
        if len(came := np.flatnonzero(logged[places.astype(int)])) < _FEWEST_PACKETS:
            raise GapmendError(f"the log is too short for packets of {_ms(seconds)}")
        # In steps, the lateness of a stall would make short packets overtake each other.
        lateness = np.interp(places[came], np.flatnonzero(logged), first[logged])
        return replace(self, numbers=came, lateness=lateness, period=period).noting(
            f"The log's packets last {_ms(self.period)}, and the spec's {_ms(seconds)}. Each of"
            " the spec's fares as the log's packet that was sent at that moment."
        )

    def first(self, seconds: float) -> "Link":
        kept = self.numbers < max(seconds / self.period, _FEWEST_PACKETS)
        if kept.all():
            return self
        short = replace(self, numbers=self.numbers[kept], lateness=self.lateness[kept])
        return short.noting(f"Only the log's first {seconds:.0f} s are replayed.")

    def __str__(self) -> str:
        bursts = runs(self.lost)[1]
        loss = "None is lost"
        if len(bursts):
            loss = f"{100 * self.lost.mean():.3g}% are lost, in bursts of {bursts.mean():.1f} on"
            loss += f" average and {bursts.max()} at most"
        order = np.argsort(self.arrives.round(6), kind="stable")
        firsts = order[np.sort(np.unique(self.numbers[order], return_index=True)[1])]
        if copies := len(order) - len(firsts):
            loss += f", {copies:,} more {'is a copy' if copies == 1 else 'are copies'}"
        in_turn = self.numbers[firsts]
        overtaken = np.mean(in_turn < np.maximum.accumulate(in_turn))
        usual, rare, most = map(_ms, np.percentile(self.lateness[firsts], [50, 99, 100]))
        drift = "The clocks are taken to agree."
        if self.drift is not None:
            ppm = round(1e6 * self.drift)
            drift = f"The sender's clock drifts by {ppm:+,} ppm."
        return (
            f"The link sends {self.count:,} packets of {_ms(self.period)}. {loss}, and"
            f" {100 * overtaken:.2g}% come out of order. Beside the quickest, half are late by"
            f" {usual} or more, 1% by {rare}, and the latest by {most}. {drift}"
        )


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:,.0f} ms" if seconds >= 0.1 else f"{round(1000 * seconds, 2):.3g} ms"


def load_link(source: Any, expected_period: float | None) -> Link:
    if not isinstance(source, str | os.PathLike):
        raise GapmendError(f"arrivals must be the path of a log or a capture, not {shown(source)}")
    path = Path(source)
    kind_of(path)  # which explains a file that is absent, empty or packed
    with naming(path), path.open("rb") as file, np.errstate(all="ignore"):
        arrivals = read_capture(path) if is_capture(file.read(4)) else read_table(path)
        return _interpret(arrivals, expected_period or _USUAL_PERIOD)


def _interpret(arrivals: Arrivals, expected_period: float) -> Link:
    times, unit, sequence, stamps, notes = _without_strays(arrivals)
    if not (times % 1).any() and times.max() > 0.95 * 2**16:  # as a timer counts
        times = unwrapped(times)[0]
    times = times - times.min()
    if stamps is not None:
        stamps[np.isfinite(stamps)] = unwrapped(stamps[np.isfinite(stamps)])[0]
    numbers, wrap = packet_numbers(sequence, stamps, times, notes)
    if stamps is not None:  # the packets of a key press all have the timestamp of its first
        _, first, which = np.unique(stamps, return_index=True, return_inverse=True)
        stamps[numbers != numbers[first][which]] = np.nan
    sent = numbers if stamps is None else stamps - np.nanmin(stamps)
    timed = np.isfinite(sent)
    slope = _floor_slope(sent[timed], times[timed])
    period = slope * (1 if stamps is None else _step(numbers[timed], sent[timed]))
    if not period > 0:
        raise GapmendError("its times do not rise with its packets; check the columns")
    if unit is None:
        unit = min(_UNITS, key=lambda each: abs(math.log(each * period / expected_period)))
        notes.append(
            f"The times are taken for {_UNITS[unit]}, so that a packet lasts {_ms(unit * period)}."
            " A heading such as `time_ms` would say."
        )
    if unit == 1 and period < 0.5 and not (times % 1).any():
        raise GapmendError(
            "its times are whole seconds, which cannot show lateness; log them in ms"
        )
    transit = unit * (times - slope * sent)
    transit[~timed] = np.interp(np.flatnonzero(~timed), np.flatnonzero(timed), transit[timed])
    lateness = transit - transit.min()
    advice = "cut the log to one stream" + ", or log the sender's timestamps too" * (stamps is None)
    if lateness.max() > _MOST_LATENESS:
        raise GapmendError(
            f"by its numbers, a packet is {lateness.max():,.0f} s late, so the sender must have"
            f" paused or started again, near packet {np.abs(np.diff(transit)).argmax() + 2:,} of"
            f" the log; {advice}"
        )
    if lateness.max() < 1e-3 * unit * period:
        notes.append("No packet is late at all. Are those times by the sender's clock?")
    if steps := _lasting_steps(sent[timed] * slope * unit, times[timed] * unit):
        notes.append(
            f"The delay changes at once and for good in {counted(len(steps), 'place')}, first by"
            f" {_ms(steps[0][1])} at {steps[0][0]:,.0f} s. If the sender paused or restarted there,"
            f" or a clock was set, these figures are wrong: {advice}."
        )
    clock = None if stamps is None else nearest(1 / (slope * unit), _CLOCKS)
    drift = clock and 1 / (slope * unit * clock) - 1
    return Link(numbers.astype(np.int64), lateness, unit * period, drift, wrap, tuple(notes))


def _without_strays(arrivals: Arrivals) -> Arrivals:
    times, unit, sequence, stamps, notes = arrivals
    stray = np.zeros(len(times), bool)
    for values in sequence, stamps:
        if values is not None:
            stray[np.isfinite(values)] |= strays(values[np.isfinite(values)])
    if sequence is not None:  # one that fills a hole in the numbers is only very late
        others = sequence[~stray]
        stray &= np.isin(sequence, others) | ~np.isin(sequence, [others - 1, others + 1])
    stray |= strays(times)
    if (count := np.sum(~stray)) < _FEWEST_PACKETS:
        raise GapmendError(f"it has {count} packets; log at least {_FEWEST_PACKETS}")
    if stray.any():
        notes.append(
            f"Left out {counted(stray.sum(), 'packet')} with a number or a time far from those"
            f" around it, starting with packet {stray.argmax() + 1:,} of the log."
        )
    sequence, stamps = (each if each is None else each[~stray] for each in (sequence, stamps))
    return Arrivals(times[~stray], unit, sequence, stamps, notes)


def _lasting_steps(sent: Signal, arrived: Signal) -> list[tuple[float, float]]:
    """When the delay jumps and stays there, and by how much. After a stall, a backlog undoes it."""
    if len(sent) < 2 * _RUN:
        return []
    period = np.ptp(sent) / len(sent)
    pace = np.nanmedian((arrived[_RUN:] - arrived[:-_RUN]) / (sent[_RUN:] - sent[:-_RUN]))
    # Many pauses lengthen the mean period. A much quicker pace than that is of packets in batches.
    transit = arrived - sent * (pace if 0.2 < pace < 0.9 else 1)
    jumps, found = np.diff(transit), []
    for at in np.flatnonzero(np.abs(jumps) > max(_SUSPECT_STEP, 2 * period)) + 1:
        jump = jumps[at - 1]
        ahead = 10 * max(_RUN, math.ceil(abs(jump) / period))
        after, before = transit[at : at + ahead], transit[max(at - _RUN, 0) : at]
        if len(after) >= _RUN and (after.min() - before.min()) / jump > 0.7:
            found.append((float(arrived[at - 1]), float(abs(jump))))
    return found


def nearest(rate: float, usual: tuple[int, ...]) -> int | None:
    """The usual rate that this is, but for drift."""
    best = min(usual, key=lambda each: abs(rate / each - 1))
    return best if abs(rate / best - 1) <= MOST_DRIFT else None


def _step(numbers: Signal, stamps: Signal) -> float:
    """The mean length of a packet, leaving out the pauses in which the sender sends nothing."""
    distinct, first = np.unique(numbers, return_index=True)
    lengths = np.diff(stamps[first]) / np.diff(distinct)
    return float(lengths[lengths <= 1.5 * np.percentile(lengths, 90)].mean())


def _floor_slope(sent: Signal, arrived: Signal) -> float:
    """Of the quickest packets' arrivals. Neither late packets nor a step in the delay move it."""
    centred = sent - sent.mean()
    slope = float(centred @ arrived / (centred @ centred))
    pieces = np.array_split(np.argsort(sent), min(_PIECES, len(sent) // 5))
    for _ in range(3):  # which packets were quickest depends on the slope
        floor = np.array([each[(arrived[each] - slope * sent[each]).argmin()] for each in pieces])
        apart = max(len(floor) // 4, 1)
        first, later = floor[:-apart], floor[apart:]
        slopes = (arrived[later] - arrived[first]) / (sent[later] - sent[first])
        slope = float(np.median(slopes))
    return slope
