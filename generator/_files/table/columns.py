"""What each column of a table is, from its first rows: time, a counter, numbers or text."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal
from ..clock.stamps import CounterStamps, DateStamps, NumberStamps, Stamps
from ..clock.steps import share_on_grid, usual_step
from ..source import Reading, find_column
from ..text import dates, numbers
from ..text.numbers import Notation
from ..text.outline import Outline
from ..text.records import bare

_TIME = re.compile(
    r"\btime|time\b|stamp|\b(date|epoch|elapsed|uptime|utc|unix|ticks?|zeit|datum|temps|tiempo|fecha"
    r"|millis|micros|(milli|micro|nano)?sec(ond)?s?|minutes?|hours?|days?|weeks?|months?|years?)\b"
    r"|^(ts?|[mµμun]s)\b"
)
_RATES = r"(/|\bper )(?!time).*"  # `rain, mm/hour` is no time
_COUNTER = re.compile(
    r"\b(counter|cnt|ctr|seq|sequence|seq(no|num)|packet|pkt|frame|sample|index|idx)\b|^n$"
)


@dataclass
class Columns:
    titles: list[str]  # for messages
    examples: list[list[str]]  # the first cells of each
    notations: dict[int, Notation] = field(default_factory=dict)  # of those that may be signals
    stamps: list[Stamps] = field(default_factory=list)  # the likeliest to find absent rows first


def find_columns(
    outline: Outline,
    examples: list[list[str]],
    reading: Reading,
    scan: Callable[[int], Iterator[list[str]]],
) -> Columns:
    """`scan` gives a whole column, for what its first cells do not settle."""
    titles = [name or f"column {index + 1}" for index, name in enumerate(outline.names)]
    result = Columns(titles, examples)
    markers = frozenset(word.strip() for word in reading.missing)
    texts = [
        [text for text in map(bare, cells) if text not in markers and not numbers.is_missing(text)]
        for cells in examples
    ]
    chosen = {find_column(word, outline.names) for word in reading.columns}
    time = find_column(reading.time, outline.names) if reading.time not in (None, "none") else None
    counter = find_column(reading.counter, outline.names) if reading.counter else None
    evidence = [_marks_shown(each) for each in texts]
    found: list[Stamps] = []
    guessed: tuple[int, ...] = ()
    for index, label in enumerate(outline.labels):
        label = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label).casefold().strip()
        free = index == time or (len(titles) > 1 and index not in chosen and index != counter)
        named = index == time or bool(_TIME.search(re.sub(_RATES, "", label)))
        if free and _holds_dates(texts[index], named, first=index == 0):
            day_first = _day_first(texts[index], reading, scan(index))
            found.append(DateStamps((index,), titles[index], texts[index], day_first))
            continue
        if len(texts[index]) >= 20 and not any(map(numbers.decimal_marks, texts[index])):
            if index in (time, counter):
                raise GapmendError(
                    f"{shown(titles[index])} holds text such as {shown(texts[index][0])}; name a "
                    "column of numbers, or of dates such as 2024-01-31 12:00:00"
                )
            continue
        mark, sure = _decimal_mark(texts[index], evidence[index], evidence, outline, reading)
        notation = Notation(mark, sure, numbers.unit_of(texts[index]), markers)
        values = notation.read(examples[index])[0]
        # A first column may be a row number or a time, whatever it is called.
        leads = free and index == 0 and not named and reading.time != "none"
        with np.errstate(all="ignore"):
            axis = leads and (_is_axis(values) or (not label and outline.header is not None))
            by_name = free and not named and bool(_COUNTER.search(label))
            counts = (axis or by_name) and _counts(values)
            runs_on = free and (named or axis) and _runs_on(values)
        if axis and not by_name:
            guessed = (index,)
        if index == counter or counts:
            found.append(CounterStamps(index, titles[index], notation, values, reading.wrap))
        elif index == time or runs_on:
            _refuse_grouped_dates(texts[index], notation)
            found.append(NumberStamps(index, titles[index], notation, label))
        else:
            result.notations[index] = notation
    result.stamps = _join_date_and_clock(found, examples)
    for stamps in result.stamps:
        stamps.named = (time if counter is None else counter) in stamps.columns
    result.stamps.sort(
        key=lambda each: (not each.named, each.columns == guessed, isinstance(each, CounterStamps))
    )
    return result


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


def _is_axis(values: Signal) -> bool:
    """Whether a first column rises so evenly that it must be time, whatever its name."""
    steps = np.diff(values)
    step = usual_step(steps) if len(steps) >= 7 and np.all(steps > 0) else None
    return step is not None and share_on_grid(steps, step, 0.05) >= 0.9


def _counts(values: Signal) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    moves = steps[steps != 0]
    ups = np.sum(moves == 1) > len(moves) / 3 and np.sum(moves < 0) <= len(moves) / 3
    return bool(ups and np.all(moves % 1 == 0))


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
    both = DateStamps(pair, f"{day.title} {clock.title}", texts, day.day_first)
    return [both, *(stamps for stamps in found if stamps not in (day, clock))]
