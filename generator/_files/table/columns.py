"""What each column of a table is, from its first rows: time, a counter, numbers or text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import filterfalse

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal
from ..clock.intervals import Intervals, find_intervals
from ..clock.spacing import LONG, share_on_grid, usual_step
from ..clock.stamps import (
    Clock,
    CounterStamps,
    NumberStamps,
    Stamps,
    from_digits,
    is_clock_digits,
    is_sparse,
    stride_of,
)
from ..source import Reading, find_column, words_of
from ..text import dates, numbers
from ..text.numbers import Notation, Spelling
from ..text.outline import Outline
from ..text.records import bare
from .readings import Cells, Timing, read_times

_TEXT = 20  # cells with no number, that make a column text
_SETTINGS = 64  # rows, beside which an instrument may list its settings
_STEPS, _PACKETS = 7, 6  # the fewest that show an axis, and a count of packets
_COUNTING, _SAME_SIZE = 0.7, 0.95  # shares of a count's moves, and of its packets
_ONE_WAY, _RISING, _EVEN = 0.8, 0.98, 0.9  # shares of the steps: of a named clock, and of an axis
_JITTER, _EXACT_JITTER, _ROUNDING = 0.12, 0.05, 1e-4  # in steps
_LONGEST_JUMP, _ON_GRID, _JUMPS_ON_GRID = 50, 0.1, 0.6  # in steps, steps, and as a share
_UNIX = 1.17e9, 2.5e9  # seconds, from 2007 to 2049

_TIME_UNIT = re.compile(r"\b([mµμun]?s|min|h)\b")
_COUNTER = re.compile(r"\b(counter|cnt|ctr|seq|sequence|seq(no|num)|packet|pkt|frame|sample)\b")
_ROW_NUMBER = re.compile(r"\b(index|idx)\b|^n$")
_PERHAPS_A_NUMBER = re.compile(r"\b(id|no|nr|num|number|count|row|record|line|scan|msg)\b")
_MEASURED = re.compile(
    r"temp|°[cf]|\b(deg ?[cf]|pressure|volt(s|age)?|current|force|load|weight|mass|level|humidity"
    r"|speed|power|energy|charge|volume|strain|stress|total|[kmh]?pa|bar|psi|k?wh?|m?v|kg)\b"
)


@dataclass
class Columns:
    titles: list[str]  # for messages
    labels: list[str]  # all that is said of each, in lower case
    examples: list[list[str]]  # the first cells of each
    notations: dict[int, Notation] = field(default_factory=dict)  # of those that may be signals
    stamps: list[Stamps] = field(default_factory=list)  # a ramp is among both, until it is known
    intervals: Intervals | None = None
    doubted: bool = False  # the first column rises evenly, but seems to be a measurement


def find_columns(
    outline: Outline, examples: list[list[str]], reading: Reading, scan: Iterator[Cells]
) -> Columns:
    """`scan` goes through the whole file, for what its first cells do not settle."""
    titles = [name or f"column {index + 1}" for index, name in enumerate(outline.names)]
    result = Columns(titles, list(map(words_of, outline.labels)), examples)
    markers = frozenset(word.strip() for word in reading.missing)
    texts = [
        [text for text in map(bare, cells) if text not in markers and not numbers.is_missing(text)]
        for cells in examples
    ]
    signals = (*reading.columns, *reading.plain, *reading.angles)
    chosen = {find_column(word, outline.names) for word in signals}
    time = find_column(reading.time, outline.names) if reading.time not in (None, "none") else None
    counter = find_column(reading.counter, outline.names) if reading.counter else None
    evidence = [_marks_shown(each) for each in texts]
    found: list[Stamps] = []
    timing = Timing(titles, examples, {}, [], [])
    settings = _settings(examples) - chosen - {time, counter}
    first = next((at for at in range(len(titles)) if at not in settings and texts[at]), 0)
    for index, label in enumerate(result.labels):
        title = titles[index]
        free = index == time or (len(titles) > 1 and index not in chosen and index != counter)
        named = index == time or dates.is_time_name(label)
        if index in settings:
            continue
        if free and _holds_dates(texts[index], named):
            timing.dated[index] = list(filter(dates.fields_of, texts[index]))
            continue
        if len(texts[index]) >= _TEXT and not any(map(numbers.decimal_marks, texts[index])):
            if index in (time, counter):
                raise GapmendError(
                    f"{shown(title)} holds text such as {shown(texts[index][0])}; name a "
                    "column of numbers, or of dates such as 2024-01-31 12:00:00"
                )
            continue
        mark, sure = _decimal_mark(texts[index], evidence[index], evidence, outline, reading)
        notation = Notation(mark, sure, numbers.unit_of(texts[index]), markers)
        values = notation.read(examples[index])[0]
        # A first column may be a row number or a time, whatever it is called. So may one with no
        # name after a clock, as where a serial monitor stamps what a board has stamped already.
        after_clock = index == 1 and not label and bool(timing.dated)
        leads = (index == (first if settings else 0) or after_clock) and reading.time != "none"
        digits = Spelling(notation, texts[index]).decimals
        if index in (time, counter):
            role = "counter" if index == counter else "time"
        elif not free:
            role = ""
        elif named:
            role = "time" if _runs_on(values) else ""
        else:
            stamped = values[np.isfinite(values)] if leads and is_sparse(values) else values
            role = _role(label, stamped, digits, leads, headed=outline.header is not None)
            result.doubted |= leads and not role and _rises_evenly(np.diff(values), _JITTER) > 0
        hundredths = digits == 2 and index != time and is_clock_digits(np.rint(100 * values))
        if hundredths and role in ("time", "axis"):
            continue  # 9.59 and then 10.00 may be a clock time, with no gap between them
        timing.numeric += [index] * (free and (named or not _MEASURED.search(label)))
        if role in ("time", "axis"):
            _refuse_grouped_dates(texts[index], notation)
            found.append(clock := NumberStamps(index, title, notation, label, digits))
            clock.guessed = role == "axis"
            timing.clocks += [index] * free
        elif role:
            found.append(CounterStamps(index, title, notation, values, reading.wrap, role))
        if role in ("", "ramp"):
            result.notations[index] = notation
    dated = read_times(timing, reading.date_order, None if reading.time == "none" else scan)
    used = {index for stamps in dated for index in stamps.columns}
    result.stamps = [*dated, *(each for each in found if each.columns[0] not in used)]
    result.notations = {at: each for at, each in result.notations.items() if at not in used}
    for stamps in result.stamps:
        stamps.named = (time if counter is None else counter) in stamps.columns
    result.intervals = next(filter(None, _intervals(result)), None)
    return result


def _settings(examples: list[list[str]]) -> set[int]:
    """Columns of words beside the first rows alone, and those of their values."""
    end = min(_SETTINGS, len(examples[0]) // 2)
    brief = {at for at, cells in enumerate(examples) if not any(map(bare, cells[end:]))}
    texts = {at: [*filterfalse(numbers.is_missing, map(bare, examples[at]))] for at in brief}
    wordy = {at for at in brief if not all(map(numbers.decimal_marks, texts[at]))}
    return wordy | {at for at in brief if at - 1 in wordy and texts[at]}


def _intervals(columns: Columns) -> Iterator[Intervals | None]:
    for clock in [each for each in columns.stamps if isinstance(each, Clock)][:2]:
        stamps = clock.read(clock.cells(columns.examples.__getitem__))[0]
        for at, notation in columns.notations.items():
            values = notation.read(columns.examples[at])[0]
            yield find_intervals(clock, stamps, at, columns.labels[at], values)


def _role(label: str, values: Signal, digits: int, leads: bool, headed: bool) -> str:
    """Of a column that is not named for time: how far to trust it as a counter, "axis", or ""."""
    if stride_of(values):
        if _COUNTER.search(label):
            return "counter"
        if _ROW_NUMBER.search(label) or (leads and headed and not label):
            return "row number"
    steps = np.diff(values)
    stride = len(steps) >= _STEPS and not np.isnan(steps).any() and stride_of(values, _COUNTING)
    packets = np.diff(np.flatnonzero(steps))  # rows with each value
    counts = bool(stride) and len(packets) >= _PACKETS
    counts = counts and bool(np.mean(packets == np.median(packets)) >= _SAME_SIZE)
    if _MEASURED.search(label) and not _TIME_UNIT.search(label):
        return ""
    if _is_unix(values) and _rises_evenly(steps[steps != 0], _JITTER):
        return "axis"
    if is_clock_digits(values) and _rises_evenly(np.diff(from_digits(values)), _JITTER):
        return "axis"
    digit = 10.0**-digits if label and not _TIME_UNIT.search(label) else 0
    axis = leads and _is_axis(values, digit)
    single = counts and np.median(packets) == 1
    if (axis and stride_of(values) == 1) or (counts and _PERHAPS_A_NUMBER.search(label)):
        return "row number"
    if leads and single and np.any(steps < 0):
        return "row number"
    if axis or (leads and headed and not label and _runs_on(values)):
        return "axis"
    return "ramp" if counts and (single or not label) else ""


def _is_axis(values: Signal, digit: float) -> bool:
    """Whether a first column rises so evenly that it must be time, whatever its name.

    With a `digit`, its name says that it is something else. It must then be exact to that digit,
    as an axis is and a measurement is not.
    """
    steps = np.diff(values)
    if len(steps) < _STEPS or np.isnan(steps).sum() > 2:
        return False
    steps = steps[np.isfinite(steps)]
    if _is_unix(values) and np.mean(steps >= 0) > _RISING and steps.any():
        return True
    step = _rises_evenly(steps, _EXACT_JITTER if digit else _JITTER)
    if not step:
        return False
    usual = steps[abs(steps / step - 1) < 0.5]
    if digit and np.ptp(usual) > max(LONG * digit, _ROUNDING * step):
        return False
    jumps = steps[(steps > LONG * step) & (steps < _LONGEST_JUMP * step)]
    tolerance = _ON_GRID + float(np.ptp(usual)) / step
    return not len(jumps) or share_on_grid(jumps, step, tolerance) >= _JUMPS_ON_GRID


def _is_unix(values: Signal) -> bool:
    """In seconds, or a thousandth, millionth or billionth of one."""
    return any(
        np.mean((_UNIX[0] < values / 1e3**n) & (values / 1e3**n < _UNIX[1])) > 1 / 2
        for n in range(4)
    )


def _rises_evenly(steps: Signal, tolerance: float) -> float:
    """The step, or 0."""
    step = usual_step(steps) if len(steps) >= _STEPS and np.mean(steps > 0) >= _RISING else None
    return step if step and share_on_grid(steps, step, tolerance) >= _EVEN else 0


def _holds_dates(texts: list[str], named: bool) -> bool:
    """20240131 is also a number, so it must be named for time, or else run one way."""
    shaped = [text for text in texts if dates.fields_of(text)]
    if 2 * len(shaped) <= len(texts):
        return False
    if not all(map(numbers.decimal_marks, shaped)):
        return True
    if any(numbers.decimal_marks(text) and not dates.fields_of(text) for text in texts):
        return False
    instants = list(map(dates.Dates(shaped, "dmy").read, shaped))
    if None in instants:
        return False
    varied = len(shaped[0]) >= len("20240131") and len(set(shaped)) > 1
    return named or (varied and _runs_on(np.array(instants, float)))


def _refuse_grouped_dates(texts: list[str], notation: Notation) -> None:
    """Taken as a number, 20,240,131 would leave a gap at the end of every month."""
    wholes = [(notation.plain(text) or "").removesuffix(".0") for text in texts]
    if wholes != texts and all(len(each) == 8 and dates.fields_of(each) for each in wholes):
        raise GapmendError(
            f"{shown(texts[0])} looks like a date that was formatted as a number; "
            f"write it as {wholes[0]}"
        )


def _marks_shown(texts: list[str]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    readings = [numbers.decimal_marks(text) for text in texts]
    if 2 * sum(map(bool, readings)) <= len(texts):
        return set()
    certain = [next(iter(marks)) for marks in readings if len(marks) == 1]
    return {max(".,", key=certain.count)} if certain else set()


def _decimal_mark(
    texts: list[str], own: set[str], everywhere: list[set[str]], outline: Outline, reading: Reading
) -> tuple[str, bool]:
    """The mark, and whether it is sure enough for the other to be taken as a thousands mark."""
    if reading.decimal:
        return {"point": ".", "comma": ","}[reading.decimal], True
    marks = own or set().union(*everywhere)
    if len(marks) == 1:
        return next(iter(marks)), True
    values = [text for text in texts if numbers.decimal_marks(text)]
    doubtful = [text for text in values if "," in text]
    if outline.splitter.separator == ";" and not all("." in text for text in values):
        doubtful += [text for text in values if "." in text]
    if doubtful and 2 * len(values) > len(texts):
        raise GapmendError(
            f"the mark in {shown(doubtful[0])} could be for decimals or for thousands; write plain "
            "numbers, or give `gapmend fill` --decimal comma or --decimal point"
        )
    return ".", False


def _runs_on(values: Signal) -> bool:
    """A time column goes one way. A column of durations, such as `response time`, does not."""
    steps = np.diff(values[np.isfinite(values)])
    forward, backward = np.sum(steps > 0), np.sum(steps < 0)
    return bool(forward + backward and max(forward, backward) >= _ONE_WAY * (forward + backward))
