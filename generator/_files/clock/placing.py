"""From all of a table's stamps to a place for each row, a block at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal
from ..channel import Channel, Flags, Places, spans
from ..source import Layout, Remarks
from .intervals import Intervals
from .spacing import PAUSE, find_pauses
from .stamps import Clock, CounterStamps, Stamps
from .strays import find_places, find_repeats, find_strays
from .weighing import weigh

_MARGIN = 2048  # rows of context on either side of a block
_STAMPS, _WIDEST = 16, 1 << 17  # or the rows of so many shared stamps, up to a limit
_RESTARTS, _RESTARTING = 3, 1 / 16  # a count and a share; with more of both, the rows are unsorted
_LONG_CYCLE = 256  # rows
_WAIT = 8  # steps of a clock
_LONE = 16  # rows; a first stamp that is further from the second is not believed
_MOST = 1_000_000  # rows out of line, restarts and long gaps; these are kept in memory


def rank(regular: Sequence[Stamps]) -> list[Stamps]:
    """The best counter, then the clocks from the sharpest. One that the user names leads."""
    counters = [each for each in regular if isinstance(each, CounterStamps)]
    clocks = [each for each in regular if isinstance(each, Clock)]
    clocks.sort(key=lambda each: (each.guessed, round(each.pace.doubt, 1)))
    for each in regular:
        if each.named:
            return [each] if each in clocks else [each, *clocks]
    if any(not each.rests and not each.guessed for each in clocks):
        clocks = [each for each in clocks if not each.rests]
    believed = [each for each in counters if each.trust == "counter"]
    if any(each.pace.doubt < 1 and not each.guessed for each in clocks):
        believed = [each for each in believed if each.skips != 1 or each.cycle.size]  # a slip
    if not clocks:
        believed = believed or [each for each in counters if each.trust == "row number"]
    believed.sort(key=lambda each: (each.rows_each, -(each.cycle.size or np.inf)))
    # One that counts the rows of a packet is shorter than the packets' own counter.
    believed.sort(key=lambda each: -min((each.cycle.size or np.inf) * each.rows_each, _LONG_CYCLE))
    if believed or len(clocks) > 1:
        clocks = [each for each in clocks if not each.guessed or believed]
    return [*believed[:1], *clocks]


@dataclass
class Evidence:
    """Channels with a value for each row."""

    witnesses: dict[Stamps, Channel]  # as ranked
    signals: Sequence[Channel]  # infinite in a damaged row
    intervals: tuple[Intervals, Channel] | None

    def explained(self, window: slice, rows: Places) -> Flags:
        if not self.intervals or self.intervals[0].clock not in self.witnesses:
            return np.zeros(len(rows) - 1, np.bool_)
        intervals, values = self.intervals
        stamps = self.witnesses[intervals.clock]
        return intervals.explain(stamps[window][rows], values[window][rows])

    def contents(self, window: slice, rows: Places) -> Signal:
        """A number for each row, shared by rows with the same samples and no long wait between."""
        total = np.zeros(len(rows))
        for index, signal in enumerate(self.signals):
            total += np.sqrt(index + np.pi) * np.nan_to_num(signal[window][rows], nan=np.e)
        for clock, stamps in list(self.witnesses.items())[1:2]:
            times = stamps[window][rows]
            total[1:] += np.cumsum(clock.ahead(times[:-1], times[1:]) > _WAIT)
        return total


def place_rows(
    evidence: Evidence, absent: Channel, remarks: Remarks, max_gap: int | None
) -> Layout:
    """Fills `absent`, which is empty."""
    layout = Layout(absent)
    lead, stamps = next(iter(evidence.witnesses.items()))
    shared = max(each.rows_each for each in evidence.witnesses)
    margin = int(np.clip(_STAMPS * shared, _MARGIN, _WIDEST))
    long_gaps, all_claims, kept_in_memory = [np.empty((0, 2))], [layout.claims], 0
    for span in spans(len(stamps)):
        first = max(span.start - margin, 0)
        window = slice(first, span.stop + margin)
        values = stamps[window]
        damaged = np.isinf(evidence.signals[0][window]) & np.isnan(values)
        repeats, strays = np.zeros((2, len(values)), np.bool_)
        kept = np.flatnonzero(~damaged)
        repeats[kept] = find_repeats(lead, values[kept], partial(evidence.contents, window, kept))
        kept = kept[~repeats[kept]]
        strays[kept] = find_strays(lead, values[kept])
        kept = kept[~strays[kept]]
        counts = np.full(len(values), -1.0)
        counts[kept] = 0

        def own(rows: Places, first: int = first, span: slice = span) -> Flags:
            return np.asarray((span.start <= first + rows) & (first + rows < span.stop))

        for text, flags in ("repeated rows", repeats), ("rows out of order", strays):
            rows = np.flatnonzero(flags)
            remarks.add(f"{text} were left as they are @", first + rows[own(rows)])
        if len(kept) > 1:
            heard = [(each, at[window][kept]) for each, at in evidence.witnesses.items()]
            verdict = weigh(heard, evidence.explained(window, kept))
            counts[kept[1:]] = verdict.lost
            rows, inside = first + kept[1:], own(kept[1:])
            for text, flags in verdict.remarks:
                remarks.add(text, rows[flags & inside])
            layout.starts += rows[verdict.apart & inside].tolist()
            long = verdict.lost >= np.where(rows == 1, _LONE, PAUSE / 2)
            long &= inside & ~verdict.proven
            long_gaps.append(np.column_stack([rows[long], verdict.lost[long]]))
            homeless = np.flatnonzero(strays | damaged)
            claims = find_places(lead, values, kept, verdict.lost, homeless)
            claims = claims[own(claims[:, 0]), 1:] + [first, 0]
            all_claims.append(claims)
            kept_in_memory += len(claims) + int(long.sum())
        absent.append(counts[span.start - first : span.stop - first])
        disorder = len(layout.starts) > max(_RESTARTS, _RESTARTING * len(stamps))
        if disorder or kept_in_memory + len(layout.starts) > _MOST:
            raise GapmendError(
                f"{shown(lead.title)} goes backwards in too many rows; sort them, or give "
                "`gapmend fill` --time none"
            )
    layout.claims = np.concatenate(all_claims)
    if max_gap is None:
        _part_at_pauses(layout, absent, np.concatenate(long_gaps), lead.title, remarks)
    return layout


def _part_at_pauses(
    layout: Layout, absent: Channel, gaps: Signal, title: str, remarks: Remarks
) -> None:
    lone = (gaps[:, 0] == 1) & (len(absent) > _LONE)
    pauses = gaps[(find_pauses(gaps[:, 0], gaps[:, 1], len(absent)) > 0) | lone]
    rows = pauses[:, 0].astype(np.intp)
    absent.erase(rows, np.ones_like(rows), 0)
    layout.starts = sorted({*layout.starts, *rows.tolist()})
    layout.claims = layout.claims[~np.isin(layout.claims[:, 0], rows)]
    edge = (rows == 1) | (rows == len(absent) - 1)
    remarks.add(
        f"a first or last stamp of {title} is far from the others, so no rows were added @; "
        "a --max-gap that long adds them",
        np.where(rows == 1, 0, rows)[edge],
    )
    remarks.add(
        f"{title} pauses for up to {pauses[~edge, 1].max(initial=0):,.0f} rows, so the recordings "
        "on either side were filled apart @; a --max-gap that long fills the pause",
        rows[~edge],
    )
