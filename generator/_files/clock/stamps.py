"""Columns that place each row: they show which rows are absent, and stamp those inserted."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import islice

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal
from ..channel import BLOCK, Channel
from ..text import dates, numbers
from ..text.dates import DAY, SECOND
from ..text.numbers import Notation, Spelling
from ..text.records import bare
from . import steps

_UNITS = {
    "ns|nano\\w*": 1e-9,
    "[uµμ]s|micro\\w*": 1e-6,
    "ms|msec|milli\\w*": 1e-3,
    "s|sec|secs|seconds?": 1.0,
    "min|minutes?": 60.0,
    "h|hours?": 3600.0,
}

#: Gives the text of the stamp for the nth row, from 1, of those inserted in a gap.
Stamper = Callable[[int], str]


class Stamps(ABC):
    """A stamp in two columns, a date and a clock, is their cells joined by NUL."""

    columns: tuple[int, ...]
    title: str
    named = False  # by the user, as the way to find absent rows
    rate: float | None = None
    spacing = ""  # for the summary

    @abstractmethod
    def read(self, cells: list[str]) -> tuple[Signal, list[int]]:
        """Each row's place, NaN where it has none, and the rows that could not be read."""

    @abstractmethod
    def absent(self, places: Channel) -> Iterator[Signal] | None:
        """Rows absent before each row, -1 at a step back; None if the steps are not regular."""

    @abstractmethod
    def between(
        self, before: str, after: str, count: int, spelling: Spelling | None
    ) -> Stamper | None:
        """Stamps for `count` rows between two others, or None if none would be right."""


class _TimeStamps(Stamps):
    period: float | None = None

    def absent(self, places: Channel) -> Iterator[Signal] | None:
        every = len(places) // BLOCK // 8 + 1  # the step is judged on up to 8 blocks, spread out
        sample = np.concatenate(list(islice(steps.steps_of(places), 0, None, every)))
        step = steps.usual_step(steps.past_midnight(sample, self.period))
        if step is None:
            return None
        self.describe(abs(step))
        return steps.absent_by_time(places, step, self.period)

    @abstractmethod
    def describe(self, step: float) -> None:
        """Set `rate` and `spacing`."""


class NumberStamps(_TimeStamps):
    def __init__(self, column: int, title: str, notation: Notation, label: str) -> None:
        self.columns, self.title, self.notation = (column,), title, notation
        label += " " + notation.unit
        units = (size for unit, size in _UNITS.items() if re.search(rf"\b({unit})\b", label))
        self._seconds = next(units, None)

    def read(self, cells: list[str]) -> tuple[Signal, list[int]]:
        return self.notation.read(cells)

    def describe(self, step: float) -> None:
        self.spacing = f"in steps of {step:.6g}"
        self.rate = 1 / step / self._seconds if self._seconds else None

    def between(
        self, before: str, after: str, count: int, spelling: Spelling | None
    ) -> Stamper | None:
        ends = self.notation.plain(before), self.notation.plain(after)
        if not ends[0] or not ends[1] or not spelling:
            return None
        first, last = Decimal(ends[0]), Decimal(ends[1])  # a float cannot hold 19 digits of ns
        return lambda nth: spelling.spell(first + (last - first) * nth / (count + 1))


class DateStamps(_TimeStamps):
    """Places are in seconds, or in months or working days if the first rows keep to those."""

    def __init__(self, columns: tuple[int, ...], title: str, texts: Sequence[str], day_first: bool):
        self.columns, self.title, self.day_first = columns, title, day_first
        self.dates = dates.Dates([text for text in texts if dates.fields_of(text)], day_first)
        self.period = None if self.dates.has_date else 86400
        instants = [each for each in map(self.dates.read, texts) if each is not None]
        self._origin = instants[0] if instants else 0
        self._unit = _calendar_unit(instants) if self.dates.has_date else "second"

    def _place(self, instant: int) -> float:
        if self._unit == "month":
            return dates.month_number(instant + DAY // 2 * (instant % DAY > 0.9 * DAY))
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

    def describe(self, step: float) -> None:
        unit = self._unit
        if unit == "second":
            self.rate = 1 / step
            sizes = ("day", 86400), ("hour", 3600), ("minute", 60)
            unit, size = next((each for each in sizes if step >= each[1]), (unit, 1))
            step /= size
        self.spacing = f"in steps of {step:.6g} {unit}{'' if step == 1 else 's'}"

    def between(
        self, before: str, after: str, count: int, spelling: Spelling | None
    ) -> Stamper | None:
        first, last = self.dates.read(before), self.dates.read(after)
        if first is None or last is None:
            return None
        length = (last - first) % DAY if self.period and last - first < -DAY / 2 else last - first
        ends = self._place(first), self._place(last)

        def stamp(nth: int) -> str:
            place = round(ends[0] + (ends[1] - ends[0]) * nth / (count + 1))
            if self._unit == "month":
                instant = dates.in_month(place, (first, last))
            elif self._unit == "working day":
                instant = (7 * (place // 5) + place % 5 + 1) * DAY + first % DAY
            else:
                instant = first + length * nth // (count + 1)
            return self.dates.spell(instant, before)

        return stamp


def _calendar_unit(instants: list[int]) -> str:
    days = np.array([instant // DAY for instant in instants])
    strides = abs(np.diff(days))
    if len(strides) and strides.min() >= 28:
        months = strides / 30.4375
        if np.all(abs(months - np.rint(months)) < 0.11) and np.any(strides % 7):
            return "month"
    daily = len(strides) >= 14 and strides.min() == 1 == np.median(strides)
    return "working day" if daily and not np.isin(days % 7, (0, 6)).any() else "second"


class CounterStamps(Stamps):
    """A number that goes up by one for each packet, which may have several rows."""

    def __init__(
        self, column: int, title: str, notation: Notation, first: Signal, wrap: int | None
    ):
        self.columns, self.title, self.notation, self._wrap = (column,), title, notation, wrap
        repeats = np.diff(np.flatnonzero(first[1:] != first[:-1]))
        self._rows_each = int(np.bincount(repeats).argmax()) if len(repeats) else 1
        self._cycle: steps.Cycle | None = None

    def read(self, cells: list[str]) -> tuple[Signal, list[int]]:
        values, unread = self.notation.read(cells)
        return values, sorted([*unread, *np.flatnonzero(values % 1 > 0).tolist()])

    def absent(self, places: Channel) -> Iterator[Signal] | None:
        self._cycle = steps.find_cycle(places.blocks, self._wrap)
        if self._cycle is None:
            if self.named or self._wrap:
                raise GapmendError(
                    f"cannot tell where the counter {shown(self.title)} wraps; put the rows in "
                    "order, and give --wrap the number of values it takes, such as 256"
                )
            return None
        self.spacing = f"wrapping at {self._cycle.size}" if self._cycle.size else "counting up"
        return steps.absent_by_counter(places, self._cycle, self._rows_each)

    def between(
        self, before: str, after: str, count: int, spelling: Spelling | None
    ) -> Stamper | None:
        (first, last), cycle = self.notation.read([before, after])[0], self._cycle
        if not cycle or not spelling or np.isnan([first, last]).any():
            return None
        packets, rest = divmod(count, self._rows_each)
        if rest or cycle.after(int(first), packets + 1) != last:
            return None  # the time column found this gap, and the counter did not count it
        return lambda nth: spelling.spell(cycle.after(int(first), (nth - 1) // self._rows_each + 1))
