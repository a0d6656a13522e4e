"""Finds the arrival times, and the sequence numbers or timestamps, among a table's columns."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._errors import GapmendError, shown
from ..._files.source import Reading, words_of
from ..._files.text import dates, numbers
from ..._files.text.outline import SAMPLE, find_outline
from ..._files.text.records import TextFile, bare
from ..._files.text.rows import batches
from ..._signals import Signal
from .arrivals import Arrivals, check_size

_SEQUENCE = r"seq"
_COUNTER = r"\b(counter|count|cnt|packets?|pkt|number|num|nr|index|idx|id|no|n|frame|sn)\b"
_ARRIVAL = r"arriv|recv|receiv|\b(rx|local|host|epoch|relative)\b"
_SENT = r"\b(rtp|sent|send\w*|tx|device|sensor|source)\b"
_STAMP = r"stamp|\bts\b"
_TIME = r"time|millis|micros|\b(t|[mun]?s|sec\w*)\b"
_INTERVAL = r"\b(delta|interval|dt|inter ?arrival)\b"
_UNITS = {
    r"\b(ms|msec|millis\w*)\b": 1e-3,
    r"\b([uµμ]s|usec|micros\w*)\b": 1e-6,
    r"\b(ns|nsec|nanos\w*)\b": 1e-9,
    r"\b(s|secs?|seconds?)\b": 1.0,
}


class _Column(NamedTuple):
    title: str
    words: str  # all that the table says of it
    values: Signal

    def says(self, pattern: str) -> bool:
        return re.search(pattern, self.words) is not None

    @property
    def steps(self) -> Signal:
        return np.diff(self.values[np.isfinite(self.values)])

    @property
    def rises(self) -> bool:
        """But for wrapping and reordering."""
        return bool((self.steps > 0).sum() > 2 * (self.steps < 0).sum())

    @property
    def counts(self) -> bool:
        """In whole numbers, and mostly by one."""
        known = np.unique(self.values[np.isfinite(self.values)])
        return self.rises and not (known % 1).any() and np.median(np.diff(known)) == 1


def read_table(path: Path) -> Arrivals:
    cells, columns = _read(path)
    counters = [x for x in columns if x.says(_SEQUENCE) or (x.counts and not _is_clock(x))]
    sequence = max(counters, key=_sequence_rank, default=None)
    clocks = [x for x in columns if x.rises and not any(x is each for each in counters)]
    clocks = [x for x in clocks if not x.says(_INTERVAL)]
    clocks = clocks or [_summed(x) for x in columns if x.says(_INTERVAL)][:1]
    clocks.sort(key=_arrival_rank, reverse=True)
    if not clocks or not (sequence or clocks[1:]):
        raise GapmendError(
            "a log needs a column of arrival times, and one of sequence numbers or of the sender's"
            " timestamps; head them `time_s`, and `sequence` or `rtp_timestamp`"
        )
    time, *others = clocks
    stamps = next((x for x in reversed(others) if not sequence or x.says(_SENT)), None)
    if stamps and sequence and not sequence.says(_SEQUENCE) and (sequence.steps == 1).all():
        sequence = None  # it may only number the rows, and the timestamps show any loss
    roles = {"arrival times": time, "sequence numbers": sequence, "the sender's clock": stamps}
    read = {role: each for role, each in roles.items() if each}
    notes = [f"Read {', '.join(f'{each.title} as {role}' for role, each in read.items())}."]
    kept = np.isfinite([each.values for each in read.values()]).all(axis=0)
    if not kept.all():
        notes.append(f"{(~kept).sum():,} rows lack one of these, and count as lost packets.")
    if len(sources := np.unique(cells.get("ssrc", []))) > 1:
        kept &= (rows := max((np.equal(cells["ssrc"], x) for x in sources), key=np.sum))
        notes.append(f"Of {len(sources)} streams, that of {shown(cells['ssrc'][rows.argmax()])}.")
    unit = next((unit for pattern, unit in _UNITS.items() if time.says(pattern)), None)
    found = (each and each.values[kept] for each in (sequence, stamps))
    return Arrivals(time.values[kept], unit, next(found), next(found), notes)


def _is_clock(column: _Column) -> bool:
    return column.says(f"{_TIME}|{_STAMP}|{_ARRIVAL}") and not column.says(_COUNTER)


def _sequence_rank(column: _Column) -> tuple[bool, bool, bool]:
    """One that never skips may only number the rows."""
    return column.says(_SEQUENCE), bool((column.steps != 1).any()), column.says(_COUNTER)


def _arrival_rank(column: _Column) -> tuple[bool, bool, bool, float]:
    """Where names do not tell, arrivals are less even than the sender's clock."""
    steps = column.steps[column.steps >= 0]
    unevenness = float(np.mean(np.abs(steps - np.median(steps))) / np.mean(steps))
    named = column.says(f"{_TIME}|{_STAMP}")
    return column.says(_ARRIVAL), not column.says(_SENT), named, unevenness


def _summed(intervals: _Column) -> _Column:
    times = np.cumsum(np.nan_to_num(intervals.values))
    return _Column(f"the running sum of {intervals.title}", intervals.words, times)


def _read(path: Path) -> tuple[dict[str, list[str]], list[_Column]]:
    """The cells of each column by the last word of its name, and the columns that hold values."""
    file = TextFile(path)
    outline = find_outline(file, Reading())
    texts: list[list[str]] = [[] for _ in outline.names]
    for batch in batches(file, outline, timed=True):
        for index, cells in enumerate(texts):
            cells += map(bare, batch.column(index))
        check_size(len(texts[0]))
    columns, by_name = [], {}
    for index, (name, label, cells) in enumerate(
        zip(outline.names, outline.labels, texts, strict=True)
    ):
        values, unit = _values(cells)
        by_name[re.split(r"\W", words_of(name))[-1]] = cells
        if 2 * np.isfinite(values).sum() > max(len(values), 2):
            title = shown(name) if name else f"column {index + 1}"
            columns.append(_Column(title, f"{words_of(label)} {unit}", values))
    return by_name, columns


def _values(cells: list[str]) -> tuple[Signal, str]:
    """And their unit, if the cells give it."""
    examples = [cell for cell in cells[:SAMPLE] if cell]
    stamps = [cell for cell in examples if ":" in cell and dates.fields_of(cell)]
    if 2 * len(stamps) > len(examples):
        form = dates.Dates(stamps, dates.ORDERS[0])  # the order of day and month is of no account
        instants = [form.read(cell) for cell in cells]
        first = next(filter(None, instants), 0)
        seconds = np.array([np.nan if x is None else (x - first) / dates.SECOND for x in instants])
        return (seconds + 43_200) % 86_400, "s"  # from noon, so that it may pass midnight
    mark = "," if any(numbers.decimal_marks(cell) == {","} for cell in examples) else "."
    unit = numbers.unit_of(examples)
    return numbers.Notation(mark, unit=unit).read(cells)[0], unit
