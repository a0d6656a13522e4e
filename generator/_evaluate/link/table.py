"""Finds the arrival times, and the sequence numbers or timestamps, among a table's columns."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._errors import GapmendError, shown
from ..._files.source import Reading, counted, words_of
from ..._files.text import dates, numbers
from ..._files.text.outline import SAMPLE, find_outline
from ..._files.text.records import TextFile, bare
from ..._files.text.rows import batches
from ..._signals import Signal
from .arrivals import Arrivals, check_size, is_video

_SEQUENCE = r"seq"
_COUNTER = r"\b(counter|count|cnt|packets?|pkt|number|num|nr|index|idx|id|no|n|frame|sn)\b"
_ARRIVAL = r"arriv|recv|receiv|\b(rx|local|host|epoch|relative)\b"
_SENT = r"\b(rtp|sent|send\w*|tx|device|sensor|source)\b"
_STAMP = r"stamp|\bts\b"
_TIME = r"time|millis|micros|\b(t|[mun]?s|sec\w*)\b"
_INTERVAL = r"\b(delta|interval|dt|inter ?arrival)\b"
#: These may rise too. A capture's own frame numbers count other traffic, and skip no lost packet.
_OTHER = r"\b(bytes|octets|size|len|length|skew|jitter|lost|frame\.number)\b"
#: A line of Wireshark's packet list, or of tshark's output: its number, its time and its RTP.
_SUMMARY = re.compile(
    r"""[\s"]*\d+[\s",;]+(?:\d{4}-\d\d-\d\d )?"""
    r"""([\d:]+(?:\.\d+|,\d+(?=[\s";]))?(?:[Ee][-+]\d+)?)[\s",;].*"""
    r"\bSSRC=(\w+), Seq=(\d+), Time=(\d+)"
)
_HEX = re.compile(r"0[xX][0-9a-fA-F]{1,12}")
_UNITS = {
    r"\b(ms|msec|millis\w*)\b": 1e-3,
    r"\b([uµμ]s|usec|micros\w*)\b": 1e-6,
    r"\b(ns|nsec|nanos\w*)\b": 1e-9,
    r"\b(s|secs?|seconds?|frame\.time)\b": 1.0,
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


class _Text(NamedTuple):
    name: str
    label: str  # all that the rows above say of it
    cells: list[str]


def read_table(path: Path) -> Arrivals:
    file, notes = TextFile(path), list[str]()
    texts = _summaries(file, notes) or _cells(file, notes)
    columns = _columns(_one_stream(texts, notes))
    if {"No.", "Protocol"} <= {each.name for each in texts}:  # Wireshark's, with no RTP decoded
        columns = [each for each in columns if each.words.strip() != "no."]
    counters = [x for x in columns if x.says(_SEQUENCE) or (x.counts and not _is_clock(x))]
    sequence = max(counters, key=_sequence_rank, default=None)
    rest = [x for x in columns if not any(x is each for each in counters)]
    clocks = [x for x in rest if x.rises and not x.says(_INTERVAL)]
    if not any(_is_clock(x) and not x.says(_SENT) for x in clocks):
        clocks += [_summed(x) for x in rest if x.says(_INTERVAL)][:1]
    clocks.sort(key=_arrival_rank, reverse=True)
    if not clocks or not (sequence or clocks[1:]):
        raise GapmendError(
            "a log needs a column of arrival times, oldest first, and one of sequence numbers or of"
            " the sender's timestamps; head them `time_s`, and `sequence` or `rtp_timestamp`"
        )
    time, *others = clocks
    stamps = next((x for x in reversed(others) if not sequence or _is_sent(x, sequence)), None)
    if sequence and not sequence.says(_SEQUENCE) and (sequence.steps == 1).all():
        if stamps:
            sequence = None  # the timestamps show any loss
        else:
            notes.append(
                f"{sequence.title} never skips. If it only numbers the rows, each lost packet"
                " reads as lateness: log the sender's own numbers."
            )
    if time.says(_SENT) and not time.says(_ARRIVAL):
        notes.append(f"{time.title} may be by the sender's clock, which cannot show lateness.")
    roles = {"arrival times": time, "sequence numbers": sequence, "the sender's clock": stamps}
    read = {role: each for role, each in roles.items() if each}
    notes.insert(0, f"Read {', '.join(f'{x.title} as {role}' for role, x in read.items())}.")
    kept = np.isfinite([each.values for each in read.values()]).all(axis=0)
    if not kept.all():
        notes.append(f"Left out {counted((~kept).sum(), 'row')} where one of these is missing.")
    found = (each and each.values[kept] for each in (sequence, stamps))
    return Arrivals(time.values[kept], _unit(time), next(found), next(found), notes)


def _unit(column: _Column) -> float | None:
    return next((unit for pattern, unit in _UNITS.items() if column.says(pattern)), None)


def _is_sent(clock: _Column, sequence: _Column) -> bool:
    """By its name, or because it keeps exact step with the numbers but for pauses."""
    if clock.says(_SENT):
        return True
    packets = np.diff(sequence.values)
    lengths = np.diff(clock.values)[packets > 0] / packets[packets > 0]
    usual = np.nanmedian(lengths) if np.isfinite(lengths).any() else 0
    is_even = usual > 1 and np.mean(lengths == usual) > 0.8 and np.mean(lengths < usual) < 0.002
    return bool(is_even) and (clock.says(f"{_STAMP}|{_TIME}") or not clock.words.strip())


def _is_clock(column: _Column) -> bool:
    return column.says(f"{_TIME}|{_STAMP}|{_ARRIVAL}") and not column.says(_COUNTER)


def _sequence_rank(column: _Column) -> tuple[bool, bool, bool]:
    """One that never skips may only number the rows."""
    return column.says(_SEQUENCE), bool((column.steps != 1).any()), column.says(_COUNTER)


def _arrival_rank(column: _Column) -> tuple[bool, bool, bool, float]:
    """Where names do not tell, arrivals are less even than the sender's clock."""
    steps = column.steps[column.steps >= 0]
    unevenness = float(np.mean(np.abs(steps - np.median(steps))) / np.mean(steps))
    named = column.says(f"{_TIME}|{_STAMP}") or dates.is_time_name(column.words)
    return column.says(_ARRIVAL), not column.says(_SENT), named, unevenness


def _summed(intervals: _Column) -> _Column:
    times = np.cumsum(np.nan_to_num(intervals.values))
    return _Column(f"the running sum of {intervals.title}", f"{intervals.words} time", times)


def _summaries(file: TextFile, notes: list[str]) -> list[_Text]:
    """Wireshark has the RTP's fields within a sentence, and lists other protocols between them."""
    found: list[re.Match[str] | None] = []
    for lines in file.lines():
        found += (_SUMMARY.match(line) for line in lines if "SSRC=" in line)
        if not any(found):
            return []
        check_size(len(found))
    rows = [each.groups() for each in found if each]
    _note_damage(len(found) - len(rows), notes)
    heads = {"Time": "time s", "SSRC": "ssrc", "Seq=": "seq", "Time=": "rtp timestamp"}
    columns = zip(heads.items(), zip(*rows, strict=True), strict=False)
    return [_Text(name, label, list(cells)) for (name, label), cells in columns]


def _cells(file: TextFile, notes: list[str]) -> list[_Text]:
    outline, damaged = find_outline(file, Reading()), 0
    texts = [_Text(*each, []) for each in zip(outline.names, outline.labels, strict=True)]
    for batch in batches(file, outline, timed=True):
        for index, text in enumerate(texts):
            text.cells.extend(map(bare, batch.column(index)))
        check_size(len(texts[0].cells))
        damaged += len(batch.damaged)
    _note_damage(damaged, notes)
    return texts


def _note_damage(lines: int, notes: list[str]) -> None:
    if lines:
        notes.append(f"Left out {counted(lines, 'damaged line')}, whose packets count as lost.")


def _one_stream(texts: list[_Text], notes: list[str]) -> list[_Text]:
    """The rows of the longest that is not video, if a column gives each packet's SSRC."""

    def cells(pattern: str) -> list[str]:
        return next((x.cells for x in texts if re.search(pattern, words_of(x.label))), [])

    sources, stamps = np.array(cells(r"\bssrc\b")), np.array(cells(r"rtp\W*timestamp"))
    streams = [name for name, _ in Counter(sources.tolist()).most_common() if name]
    if not streams:
        return texts
    sound = (x for x in streams if not (len(stamps) and is_video(stamps[sources == x])))
    chosen = next(sound, streams[0])
    if len(streams) > 1:
        notes.append(
            f"Read the stream with SSRC {shown(chosen)}, the longest of {len(streams)} that is not"
            " video (to choose, filter the file)."
        )
    rows = np.flatnonzero(sources == chosen).tolist()
    return [each._replace(cells=[each.cells[row] for row in rows]) for each in texts]


def _columns(texts: list[_Text]) -> list[_Column]:
    """Those that hold values which could be times or numbers."""
    columns: list[_Column] = []
    for index, (name, label, cells) in enumerate(texts):
        values, unit = _values(cells)
        title = shown(name) if name else f"column {index + 1}"
        column = _Column(title, f"{words_of(label)} {unit}", values)
        least = (
            0 if column.says(f"{_SEQUENCE}|{_SENT}") else len(values) // 2
        )  # other traffic has none
        if np.isfinite(values).sum() <= max(least, 1) or column.says(_OTHER):
            continue
        if columns and _is_fraction(column, columns[-1]):
            whole = columns.pop()
            seconds = whole.values - np.nanmin(whole.values) + (_unit(column) or 0) * values
            column = _Column(f"{whole.title} and {title}", whole.words, seconds)
        columns.append(column)
    return columns


def _is_fraction(part: _Column, whole: _Column) -> bool:
    """As `tv_usec` is of `tv_sec`."""
    is_small = np.nanmax(part.values) * (_unit(part) or np.inf) < 1 and not part.says(_INTERVAL)
    return bool(is_small and part.rises and _unit(whole) == 1 and not (whole.steps % 1).any())


def _values(cells: list[str]) -> tuple[Signal, str]:
    """And their unit, if the cells give it."""
    examples = [cell for cell in cells[:SAMPLE] if cell]
    stamps = [cell for cell in examples if ":" in cell and dates.fields_of(cell)]
    if 2 * len(stamps) > len(examples):
        forms = (dates.Dates(stamps, order) for order in dates.ORDERS)
        form = min(forms, key=lambda each: [*map(each.read, stamps)].count(None))
        instants = [form.read(cell) for cell in cells]
        first = next(filter(None, instants), 0)
        seconds = np.array([np.nan if x is None else (x - first) / dates.SECOND for x in instants])
        known = np.isfinite(seconds)  # only the time of day counts, so day and month may be swapped
        seconds[known] = np.unwrap(seconds[known], period=dates.DAY / dates.SECOND)
        return seconds, "s"
    if examples and all(map(_HEX.fullmatch, examples)):
        return np.array([int(x, 16) if _HEX.fullmatch(x) else np.nan for x in cells], float), ""
    mark = "," if any(numbers.decimal_marks(cell) == {","} for cell in examples) else "."
    unit = numbers.unit_of(examples)
    return numbers.Notation(mark, unit=unit).read(cells)[0], unit
