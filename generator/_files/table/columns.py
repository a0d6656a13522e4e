"""What each column of a table is, from its first rows: time, a counter, numbers or text."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..._errors import GapmendError, shown
from ..._filling.spacing import share_on_grid, usual_step
from ..._signals import Signal
from ..clock.intervals import Intervals, find_intervals
from ..clock.stamps import Clock, CounterStamps, DateStamps, NumberStamps, Stamps, stride_of
from ..source import Reading, find_column, words_of
from ..text import dates, numbers
from ..text.numbers import Notation, Spelling
from ..text.outline import Outline
from ..text.parts import find_parts
from ..text.records import bare

_TIME = re.compile(
    r"\btime|time\b|stamp|\b(date|epoch|elapsed|uptime|utc|unix|ticks?|zeit|datum|temps|tiempo|fecha"
    r"|uhrzeit|tijd|tid|czas|tempo|heure|hora|clock|tow|hhmm(ss)?"
    r"|millis|micros|(milli|micro|nano)?sec(ond)?s?|minutes?|hours?|days?|weeks?|months?|years?)\b"
    r"|^(ts?|[mµμun]s)\b"
)
_TIME_UNIT = re.compile(r"\b([mµμun]?s|min|h)\b")
_RATES = r"(/|\bper )(?!time).*"  # `rain, mm/hour` is no time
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
    outline: Outline,
    examples: list[list[str]],
    reading: Reading,
    scan: Callable[[int], Iterator[list[str]]],
) -> Columns:
    """`scan` gives a whole column, for what its first cells do not settle."""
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
    numeric = []
    for index, label in enumerate(result.labels):
        title = titles[index]
        free = index == time or (len(titles) > 1 and index not in chosen and index != counter)
        named = index == time or bool(_TIME.search(re.sub(_RATES, "", label)))
        if free and _holds_dates(texts[index], named, first=index == 0):
            form = dates.Dates(
                list(filter(dates.fields_of, texts[index])),
                _day_first(texts[index], reading, scan(index)),
            )
            found.append(DateStamps((index,), title, form, texts[index]))
            continue
        if len(texts[index]) >= 20 and not any(map(numbers.decimal_marks, texts[index])):
            if index in (time, counter):
                raise GapmendError(
                    f"{shown(title)} holds text such as {shown(texts[index][0])}; name a "
                    "column of numbers, or of dates such as 2024-01-31 12:00:00"
                )
            continue
        mark, sure = _decimal_mark(texts[index], evidence[index], evidence, outline, reading)
        notation = Notation(mark, sure, numbers.unit_of(texts[index]), markers)
        values = notation.read(examples[index])[0]
        numeric += [index] * free
        # A first column may be a row number or a time, whatever it is called. So may one with no
        # name after a clock, as where a serial monitor stamps what a board has stamped already.
        after_clock = index == 1 and not label and any(isinstance(s, DateStamps) for s in found)
        leads = (index == 0 or after_clock) and reading.time != "none"
        digits = Spelling(notation, texts[index]).decimals
        if index in (time, counter):
            role = "counter" if index == counter else "time"
        elif not free:
            role = ""
        elif named:
            role = "time" if _runs_on(values) else ""
        else:
            role = _role(label, values, digits, leads, headed=outline.header is not None)
            result.doubted |= leads and not role and _rises_evenly(np.diff(values), 0.12) > 0
        if role in ("time", "axis"):
            _refuse_grouped_dates(texts[index], notation)
            found.append(clock := NumberStamps(index, title, notation, label, digits))
            clock.guessed = role == "axis"
        elif role:
            found.append(CounterStamps(index, title, notation, values, reading.wrap, role))
        if role in ("", "ramp"):
            result.notations[index] = notation
    result.stamps = _join_parts(_join_date_and_clock(found, examples), result, numeric)
    for stamps in result.stamps:
        stamps.named = (time if counter is None else counter) in stamps.columns
    result.intervals = next(filter(None, _intervals(result)), None)
    return result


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
    stride = stride_of(values, 0.7) if len(steps) >= 7 and not np.isnan(steps).any() else None
    packets = np.diff(np.flatnonzero(steps))  # rows with each value
    counts = bool(stride) and len(packets) > 5 and np.mean(packets == np.median(packets)) >= 0.95
    if _MEASURED.search(label) and not _TIME_UNIT.search(label):
        return ""
    axis = leads and _is_axis(
        values, 10.0**-digits if label and not _TIME_UNIT.search(label) else 0
    )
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
    if len(steps) < 7 or np.isnan(steps).sum() > 2:
        return False
    steps = steps[np.isfinite(steps)]
    powers = np.log10(np.nanmedian(values))
    if powers > 9 and 0.07 < powers % 3 < 0.4 and np.mean(steps >= 0) > 0.98 and steps.any():
        return True  # from 2007 to 2049, in Unix time
    step = _rises_evenly(steps, 0.05 if digit else 0.12)
    if not step:
        return False
    usual = steps[abs(steps / step - 1) < 0.5]
    if digit and np.ptp(usual) > max(1.5 * digit, 1e-4 * step):
        return False
    jumps = steps[(steps > 1.5 * step) & (steps < 50 * step)]
    return not len(jumps) or share_on_grid(jumps, step, 0.1 + float(np.ptp(usual)) / step) >= 0.6


def _rises_evenly(steps: Signal, tolerance: float) -> float:
    """The step, or 0."""
    step = usual_step(steps) if len(steps) >= 7 and np.mean(steps > 0) >= 0.98 else None
    return step if step and share_on_grid(steps, step, tolerance) >= 0.9 else 0


def _holds_dates(texts: list[str], named: bool, first: bool) -> bool:
    """20240131 is also a number, so it needs a column that is named for time, or the first."""
    shaped = [text for text in texts if dates.fields_of(text)]
    if 2 * len(shaped) <= len(texts):
        return False
    if not all(map(numbers.decimal_marks, shaped)):
        return True
    if any(numbers.decimal_marks(text) and not dates.fields_of(text) for text in texts):
        return False
    reader = dates.Dates(shaped, True)
    in_order = shaped in (sorted(shaped), sorted(shaped, reverse=True))
    plausible = in_order and len(shaped[0]) >= 8 and len(set(shaped)) > 2
    return (named or (first and plausible)) and None not in map(reader.read, shaped)


def _refuse_grouped_dates(texts: list[str], notation: Notation) -> None:
    """Taken as a number, 20,240,131 would leave a gap at the end of every month."""
    wholes = [(notation.plain(text) or "").removesuffix(".0") for text in texts]
    if wholes != texts and all(len(each) == 8 and dates.fields_of(each) for each in wholes):
        raise GapmendError(
            f"{shown(texts[0])} looks like a date that was formatted as a number; "
            f"write it as {wholes[0]}"
        )


def _day_first(texts: list[str], reading: Reading, column: Iterator[list[str]]) -> bool:
    answer = dates.is_day_first(texts, reading.date_order)
    days = set()
    if answer is None and reading.time != "none":
        for cells in column:
            fresh = {re.split("[ T,_]", bare(cell))[0] for cell in cells}
            fresh = {day for day in fresh if "one" in (dates.fields_of(day) or ())}
            if fresh and (answer := dates.is_day_first(sorted(fresh), None)) is not None:
                return answer
            days |= fresh
        if len(days) > 1:  # within one day, it makes no difference
            raise dates.ambiguous(texts[0])
    return bool(answer)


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
    return bool(forward + backward and 4 * min(forward, backward) <= max(forward, backward))


def _join_date_and_clock(found: list[Stamps], examples: list[list[str]]) -> list[Stamps]:
    """A column of dates and a column of clock times are one stamp."""
    dated = [stamps for stamps in found if isinstance(stamps, DateStamps)]
    day = next((each for each in dated if each.dates.has_date), None)
    clock = next((each for each in dated if not each.dates.has_date), None)
    if not day or not clock:
        return found
    pair = day.columns + clock.columns
    texts = [f"{bare(a)}\0{bare(b)}" for a, b in zip(*(examples[at] for at in pair), strict=True)]
    if not (texts := list(filter(dates.fields_of, texts))):
        return found
    assert isinstance(day.dates, dates.Dates)
    form = dates.Dates(texts, day.dates.day_first)
    both = DateStamps(pair, f"{day.title} {clock.title}", form, texts)
    return [both, *(stamps for stamps in found if stamps not in (day, clock))]


def _join_parts(found: list[Stamps], columns: Columns, numeric: list[int]) -> list[Stamps]:
    """So are a year, a month and a day, or seconds and nanoseconds."""
    days = (
        (each.columns[0], each.dates)
        for each in found
        if isinstance(each, DateStamps) and isinstance(each.dates, dates.Dates)
        if each.dates.has_date and ":" not in "".join(columns.examples[each.columns[-1]])
    )
    day = next(days, None)
    cells = {at: list(map(bare, columns.examples[at])) for at in numeric + [*(day or ())][:1]}
    parts = find_parts(list(map(words_of, columns.titles)), cells, day)
    if parts is None:
        return found
    used, form, texts = parts
    for index in used:
        columns.notations.pop(index, None)
    title = " ".join(columns.titles[at] for at in used)
    rest = [each for each in found if not set(used) & set(each.columns)]
    return [DateStamps(used, title, form, texts), *rest]
