"""Columns that place each row: they show which rows are absent, and stamp those inserted."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import islice
from typing import TypeVar

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal, Sliceable, runs
from ..channel import BLOCK, Channel, spans
from ..text import dates, numbers
from ..text.dates import DAY, SECOND
from ..text.numbers import Notation, Spelling
from ..text.parts import Parts
from ..text.records import bare
from .cycles import Cycle, drops_of, find_cycle, find_period, overlapping
from .spacing import LONG, Pace, find_pace

_UNITS = {
    "ns|nano\\w*": 1e-9,
    "[uµμ]s|micro\\w*": 1e-6,
    "ms|msec|milli\\w*": 1e-3,
    "s|sec|secs|seconds?": 1.0,
    "min|minutes?": 60.0,
    "h|hours?": 3600.0,
}

_BLOCKS = 4  # on which a long clock is judged
_SPARSE, _FEWEST = 0.1, 4  # stamps: the share that follow another directly, and their number
_RESTS = 8  # stamps' worth of rows with no step
_BRISK = 0.25  # the quantile of the steps that has no gap in it
_OFTEN = 1 / 3  # of a counter's moves: the least by its stride, and the most backwards
_MISFITS = 0.005  # the share of clock digits that may be no time of day
_MONTH, _SHORTEST_MONTH, _MONTHS_VARY = 30.4375, 28, 0.11  # in days, days and months
_FORTNIGHT = 14  # days, to show that weekends are left out
_LATE = 0.9  # of a day, after which a monthly stamp belongs to the next
_ON_STRIDE, _LONGEST_STRIDE = 0.95, 2**31  # a share of a counter's moves, and a size
_SHORTEST_CYCLE = 16  # of a counter that is known by its values alone

#: Gives the text of the stamp for the nth row, from 1, of those inserted in a gap.
Stamper = Callable[[int], str]
_Spelt = Spelling | None  # how a column of numbers is written
_Number = TypeVar("_Number", Decimal, Signal)


class Stamps(ABC):
    """A stamp in several columns is their cells joined by NUL."""

    columns: tuple[int, ...]
    title: str
    named = False  # by the user, as the way to find absent rows
    rate: float | None = None
    rows_each = 1.0  # rows that share a stamp
    sparse = False  # only the first of those rows has it
    spacing = ""  # for the summary

    def cells(self, column: Callable[[int], list[str]]) -> list[str]:
        if len(self.columns) == 1:
            return column(self.columns[0])
        return ["\0".join(map(bare, row)) for row in zip(*map(column, self.columns), strict=True)]

    def share_out(self, values: Channel) -> None:
        """Where only the first row of each packet is stamped, give the others its stamp."""
        self.sparse, last = is_sparse(values[:BLOCK]), np.nan
        for span in spans(len(values)) if self.sparse else ():
            block = _carried(np.r_[last, values[span]])
            values.write(span.start, block[1:])
            last = block[-1]

    @abstractmethod
    def read(self, cells: list[str]) -> tuple[Signal, list[int]]:
        """Each row's stamp as a number, NaN where it has none, and the rows that are unreadable."""

    @abstractmethod
    def learn(self, values: Channel) -> bool:
        """Find how the stamps advance, and say whether they do so regularly."""

    @abstractmethod
    def ahead(self, before: Signal, after: Signal) -> Signal:
        """How many stamps later one value is than another; negative if it is earlier."""

    @abstractmethod
    def between(self, before: str, after: str, count: int, spelling: _Spelt) -> Stamper | None:
        """Stamps for `count` rows between two others, or None if none would be right."""


class Clock(Stamps):
    pace = Pace(1)
    guessed = False  # from its place and its even rise, whatever its name
    rests = False  # it stands still at times, as a machine's running hours do
    period: float | None = None  # after which it starts again
    _reach = 1 / 8  # of the period: the longest gap across its end that is not a restart
    _digit = 0.0  # what the stamps are rounded to, where that could make them skip

    def steps(self, before: Signal, after: Signal) -> Signal:
        steps = after - before
        if self.period is None:
            return steps
        return np.where(steps < (self._reach - 1) * self.period, steps + self.period, steps)

    def ahead(self, before: Signal, after: Signal) -> Signal:
        return self.steps(before, after) / self.pace.tick

    def learn(self, values: Channel) -> bool:
        every = len(values) // BLOCK // _BLOCKS + 1
        blocks = islice(overlapping(values), 0, None, every)
        steps = np.concatenate([self.steps(block[:-1], block[1:]) for block in blocks])
        pace = find_pace(steps, 0 if self.named else self._digit)
        if pace is None:
            return False
        self.pace, self.rows_each = pace, pace.rows
        self.rests = runs(steps == 0)[1].max(initial=0) >= _RESTS * pace.rows
        self._describe(abs(pace.tick))
        if pace.rows > 1:
            self.spacing += f" with {pace.rows:.4g} rows to a stamp"
        elif pace.skips and pace.doubt == 1:
            self.spacing += ", in stamps too coarse to show a single absent row"
        return True

    def excused(self, values: Signal) -> Signal:
        """1 at each step that is long only because the clock was put forward."""
        return np.zeros(len(values) - 1)

    def _share(self, nth: int, count: int) -> tuple[int, int]:
        """How far through a gap its nth row is, as a fraction. A packet's rows share a stamp."""
        rows = int(self.rows_each)
        if not self.pace.steady or count % rows:
            rows = 1
        return (nth - 1) // rows + 1, count // rows + 1

    @abstractmethod
    def _describe(self, tick: float) -> None:
        """Set `rate` and `spacing`."""


class NumberStamps(Clock):
    def __init__(self, column: int, title: str, notation: Notation, label: str, decimals: int):
        self.columns, self.title, self.notation = (column,), title, notation
        label += " " + notation.unit
        units = (size for unit, size in _UNITS.items() if re.search(rf"\b({unit})\b", label))
        self._seconds = next(units, None)
        self._digit = 10.0**-decimals if decimals in (0, 3) else 0
        self._as_digits = False  # 123459 is followed by 123500

    def read(self, cells: list[str]) -> tuple[Signal, list[int]]:
        return self.notation.read(cells)

    def steps(self, before: Signal, after: Signal) -> Signal:
        return super().steps(self._counted(before), self._counted(after))

    def _counted(self, values: Signal) -> Signal:
        return from_digits(values) if self._as_digits else values

    def learn(self, values: Channel) -> bool:
        self._as_digits = is_clock_digits(values)
        self._reach = 1 / 2 if self._as_digits else self._reach
        if not super().learn(values):
            return False
        if self.pace.tick > 0:
            self.period = find_period(self._counted(np.array(drops_of(values))), self.pace.tick)
        self.spacing += ", read as clock digits" * self._as_digits
        self.spacing += f", wrapping at {self.period:.12g}" if self.period else ""
        return True

    def _describe(self, tick: float) -> None:
        self.spacing = f"in steps of {tick:.6g}"
        self.rate = self.rows_each / tick / self._seconds if self._seconds else None

    def between(self, before: str, after: str, count: int, spelling: _Spelt) -> Stamper | None:
        ends = self.notation.plain(before), self.notation.plain(after)
        if not ends[0] or not ends[1] or not spelling:
            return None
        first, last = Decimal(ends[0]), Decimal(ends[1])  # a float cannot hold 19 digits of ns
        if self._as_digits:
            first, last = from_digits(first), from_digits(last)
        period = Decimal(str(self.period or 0))
        length = last - first + (period if last < first else 0)

        def stamp(nth: int) -> str:
            part, whole = self._share(nth, count)
            value = first + length * part / whole
            if period or self._as_digits:  # rounding must not reach the period, or 60 seconds
                value = round(value, spelling.decimals)
                value = value % period if period else value
            if self._as_digits:
                value += value // 60 * 40 + value // 3600 * 4000
            return spelling.spell(value)

        return stamp


def from_digits(value: _Number) -> _Number:
    """hhmmss as seconds, or hhmm as minutes."""
    return value - value // 100 * 40 - value // 10000 * 2400


def is_clock_digits(values: Sliceable) -> bool:
    """Whether the numbers all could be, and step more evenly when so read."""
    wrong = gain = 0
    for block in overlapping(values):
        block = block[np.isfinite(block)]
        wrong += int(
            np.sum((block % 100 >= 60) | (block % 1e4 >= 6000) | (abs(block - 12e4) > 12e4))
        )
        if wrong > _MISFITS * len(values):
            return False
        for sign, steps in (1, np.diff(block)), (-1, np.diff(from_digits(block))):
            if np.any(steps > 0):
                gain += sign * int(np.sum(steps > LONG * np.quantile(steps[steps > 0], _BRISK)))
    return bool(gain > 0)


class DateStamps(Clock):
    """Values are in seconds, or in months or working days if the first rows keep to those."""

    _reach = 1 / 2

    def __init__(
        self, columns: tuple[int, ...], title: str, form: dates.Dates | Parts, texts: Sequence[str]
    ) -> None:
        self.columns, self.title, self.dates = columns, title, form
        self.period = 86400 if form.daily else None
        instants = [each for each in map(form.read, texts) if each is not None]
        self._origin = instants[len(instants) // 2] if instants else 0
        self._unit = _calendar_unit(instants) if form.has_date else "second"
        self._digit = form.digit / SECOND if self._unit == "second" else 0

    def _place(self, instant: int) -> float:
        if self._unit == "month":
            return dates.month_number(instant + DAY // 2 * (instant % DAY > _LATE * DAY))
        if self._unit == "working day":
            weeks, day = divmod(instant // DAY - 1, 7)
            return 5 * weeks + min(day, 4.5)
        return (instant - self._origin) / SECOND

    def read(self, cells: list[str]) -> tuple[Signal, list[int]]:
        places, unread = np.full(len(cells), np.nan), []
        for index, text in enumerate(map(bare, cells)):
            instant = self.dates.read(text)
            if instant is not None:
                places[index] = self._place(instant)
            elif not any(map(numbers.is_missing, text.split("\0"))):
                unread.append(index)
        return places, unread

    def excused(self, values: Signal) -> Signal:
        excused = super().excused(values)
        if self.dates.local and self._unit == "second" and 0 < self.pace.tick <= 3600:
            hour_long = abs(np.diff(values) - 3600 - self.pace.tick) < self.pace.tick / 2
            for at in np.flatnonzero(hour_long):
                ends = (self._origin + round(each * SECOND) for each in values[at : at + 2])
                excused[at] = dates.skips_to_summer_time(*ends)
        return excused

    def _describe(self, step: float) -> None:
        unit = self._unit
        if unit == "second":
            self.rate = self.rows_each / step
            sizes = ("day", 86400), ("hour", 3600), ("minute", 60)
            unit, size = next((each for each in sizes if step >= each[1]), (unit, 1))
            step /= size
        self.spacing = f"in steps of {step:.6g} {unit}{'' if step == 1 else 's'}{self.dates.order}"

    def between(self, before: str, after: str, count: int, spelling: _Spelt) -> Stamper | None:
        first, last = self.dates.read(before), self.dates.read(after)
        if first is None or last is None:
            return None
        length = (last - first) % DAY if self.period and last - first < -DAY / 2 else last - first
        ends = self._place(first), self._place(last)

        def stamp(nth: int) -> str:
            part, whole = self._share(nth, count)
            place = round(ends[0] + (ends[1] - ends[0]) * part / whole)
            if self._unit == "month":
                instant = dates.in_month(place, (first, last))
            elif self._unit == "working day":
                instant = (7 * (place // 5) + place % 5 + 1) * DAY + first % DAY
            else:
                instant = first + length * part // whole
            return self.dates.spell(instant, before)

        return stamp


def _calendar_unit(instants: list[int]) -> str:
    days = np.array([instant // DAY for instant in instants])
    strides = abs(np.diff(days))
    if len(strides) and strides.min() >= _SHORTEST_MONTH:
        months = strides / _MONTH
        if np.all(abs(months - np.rint(months)) < _MONTHS_VARY) and np.any(strides % 7):
            return "month"
    daily = len(strides) >= _FORTNIGHT and strides.min() == 1 == np.median(strides)
    return "working day" if daily and not np.isin(days % 7, (0, 6)).any() else "second"


class CounterStamps(Stamps):
    """A number that goes up by the same stride for each packet, which may have several rows."""

    #: How far it is believed. A row number is written by whatever saved the file, so shows
    #: nothing by being unbroken. A ramp, known by its values alone, may be a signal.
    trust: str
    skips = 0  # how often a row number does

    def __init__(
        self, at: int, title: str, notation: Notation, first: Signal, wrap: int | None, trust: str
    ):
        self.columns, self.title, self.notation = (at,), title, notation
        self.trust, self._wrap = trust, wrap
        first = _carried(first) if is_sparse(first) else first
        repeats = np.diff(np.flatnonzero(first[1:] != first[:-1]))
        self.rows_each = int(np.bincount(repeats).argmax()) if len(repeats) else 1
        self.cycle = Cycle(stride_of(first) or 1)

    def read(self, cells: list[str]) -> tuple[Signal, list[int]]:
        values, unread = self.notation.read(cells)
        return values, sorted([*unread, *np.flatnonzero(values % 1 > 0).tolist()])

    def learn(self, values: Channel) -> bool:
        cycle = find_cycle(values, self.cycle.stride, self._wrap)
        if cycle is None:
            if self.named or self._wrap:
                raise GapmendError(
                    f"cannot tell where the counter {shown(self.title)} wraps; "
                    "give --wrap the number of values it takes, such as 256"
                )
            return False
        self.cycle = cycle
        wraps = bool(cycle.size) and cycle.shown
        self.spacing = f"wrapping at {cycle.size}" if wraps else "counting up"
        self.spacing += f" in steps of {cycle.stride}" * (cycle.stride > 1)
        if self.trust == "ramp":
            size = cycle.size or 0
            if wraps and size >= _SHORTEST_CYCLE and size & (size - 1) == 0:
                self.trust = "counter"
        elif self.trust == "row number":
            moves = np.concatenate([self._lasting_moves(each) for each in overlapping(values)])
            self.skips = len(moves)
            if np.any(moves > 0) or (wraps and self.skips):
                self.trust = "counter"
        return True

    def _lasting_moves(self, values: Signal) -> Signal:
        """The odd steps that the next does not undo, as it does after one wrong number."""
        steps, stride = np.diff(values[np.isfinite(values)]), self.cycle.stride
        odd = (steps > stride) | (steps < 0)
        undone = np.isin(steps[1:] + steps[:-1], (2 * stride, stride * (self.rows_each > 1)))
        return np.asarray(steps[odd & ~np.r_[undone, True] & ~np.r_[True, undone]])

    def ahead(self, before: Signal, after: Signal) -> Signal:
        return self.cycle.ahead(after - before)

    def between(self, before: str, after: str, count: int, spelling: _Spelt) -> Stamper | None:
        (first, last), cycle = self.notation.read([before, after])[0], self.cycle
        if not spelling or np.isnan([first, last]).any():
            return None
        rows = int(self.rows_each)
        packets, rest = divmod(count, rows)
        if rest or cycle.after(int(first), packets + 1) != last:
            return None  # a clock found this gap, and the counter did not count it
        return lambda nth: spelling.spell(cycle.after(int(first), (nth - 1) // rows + 1))


def is_sparse(values: Signal) -> bool:
    apart = np.diff(np.flatnonzero(np.isfinite(values)))
    return bool(len(apart) >= _FEWEST and np.mean(apart == 1) < _SPARSE)


def _carried(values: Signal) -> Signal:
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    return np.asarray(values[latest])


def stride_of(values: Signal, share: float = _OFTEN) -> int | None:
    """The whole number by which these values go up, in more than `share` of their moves."""
    steps = np.diff(values[np.isfinite(values)])
    moves = steps[steps != 0]
    if not np.any(moves > 0) or np.any(moves % 1) or np.sum(moves < 0) > _OFTEN * len(moves):
        return None
    sizes, counts = np.unique(moves[moves > 0], return_counts=True)
    often = sizes[counts > share * len(moves)]
    if not len(often) or often[0] > _LONGEST_STRIDE:
        return None
    on_grid = np.mean(moves[moves > 0] % often[0] == 0)
    return int(often[0]) if on_grid >= _ON_STRIDE else None
