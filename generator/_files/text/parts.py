"""A time that is spread over columns: year, month, day and hour, or seconds and nanoseconds."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta

import numpy as np

from ..._signals import Signal
from ..clock.spacing import MARGIN, find_pace, unevenness
from .dates import DAY, HOUR, PIVOT, SECOND, Dates, is_time_name

#: For each unit, largest first: the names of its column, and its size in ns if that is fixed.
_UNITS = {
    "year": ("years?|yr|y|yy|yyyy|jahr|ann[ée]e|a[ñn]o|anno|jaar", 0),
    "month": ("months?|mon?|mm|m|monat|mois|mes|mese|maand", 0),
    "day": ("days?|dy|dd?|da|tag|jour|d[ií]a|giorno|dag", 0),
    "day of year": ("doy|day|day of year|yday|jday|julian( day)?", 0),
    "hour": ("hours?|hrs?|hh?|stunde|heure|hora|ora|uur", HOUR),
    "minute": ("minutes?|mins?|mi|mn|mm|m|minuto|minuut", 60 * SECOND),
    "second": (r"(\w+[ .])*(seconds?|secs?|ss?|sekunde|seconde|segundo)", SECOND),
    "hhmm": ("hhmm|time|utc|hour minute|uhrzeit", 60 * SECOND),
    "hhmmss": ("hhmmss|time|utc|uhrzeit", SECOND),
    "milli": (r"(\w+[ .])*(ms|msecs?|millis|milliseconds?)", 10**6),
    "micro": (r"(\w+[ .])*([uµμ]s|usecs?|micros|microseconds?)", 10**3),
    "nano": (r"(\w+[ .])*(ns|nsecs?|nanos|nanosec(ond)?s?)", 1),
}
_PACKED = {"%y%m%d": 6, "%d%m%y": 6, "%m%d%y": 6, "%Y%j": 7}  # dates in digits, and how many
_TIMED = {"%y%m%d%H%M": 60 * SECOND, "%y%m%d%H%M%S": SECOND}  # and with a time, to this step
_PACKED |= {form: len(form) for form in _TIMED}
_DIGITS = {"hhmm": (3, 4), "hhmmss": (5, 6)}  # in the longest cell of a clock without colons
_RANGES = {"month": 12, "day": 31, "day of year": 366, "hour": 24, "minute": 60, "second": 60}
_RANGES |= {"hhmm": 2400, "hhmmss": 240000}
_FRACTIONS = ("milli", "micro", "nano")
_NEXT = {
    **dict.fromkeys(("date", "day of year", *_PACKED.keys() - _TIMED), ("hour", *_DIGITS)),
    **dict.fromkeys(("second", "hhmmss"), _FRACTIONS),
    "year": ("month", "day of year"),
    "month": ("day",),
    "day": ("day of year", "hour", *_DIGITS),  # some give the day in both ways
    "hour": ("minute",),
    "hhmm": ("second",),
    "minute": ("second",),
}
_FIRST = ("day", "day of year", "hour", "hhmmss", "minute", "second")  # of a time with no year
_READABLE = 0.9  # of the rows
_BACKWARD = 0.05  # of the steps forward
_NAMED = 0.1  # the unevenness, for each row, that a part's name makes up for
_RANGE_USED = 0.45  # by a last part that has no name, unless the rows are dense
_DENSE = 0.5  # rows, as a share of the usual steps that they span
_ROWS_A_YEAR = 4
_GLANCE = 40  # rows, that soon rule out most columns of digits as dates

Chain = dict[str, int]  # the column of each unit, largest first


class Parts:
    """Reads and spells the cells, joined by NUL, as `Dates` does one cell."""

    def __init__(self, units: Sequence[str], texts: Sequence[str], day: Dates | None) -> None:
        self._units, self._day = units, day
        self._sizes = {unit: _UNITS.get(unit, ("", 0))[1] for unit in units}
        if units[0].startswith("day"):  # with no year, days are only counted
            self._sizes[units[0]] = DAY
        self.has_date = self.local = units[0] in ("date", "year", *_PACKED)
        self.order = day.order if day and units[0] == "date" else ""
        self.daily = units[0] == "hour"
        columns = list(zip(*(text.split("\0") for text in texts), strict=True))
        padded = [[cell for cell in cells if re.match(r"0\d", cell)] or ["0"] for cells in columns]
        self._widths = [max(len(cell.partition(".")[0]) for cell in cells) for cells in padded]
        if units[0] in _PACKED and all(len(cell) == _PACKED[units[0]] for cell in columns[0]):
            self._widths[0] = _PACKED[units[0]]
        self._decimals = max(len(cell.partition(".")[2]) for cell in columns[-1])
        in_seconds = units[-1] in ("second", "hhmmss")
        self._decimals = min(self._decimals, 9) * in_seconds
        self.digit = SECOND // 10**self._decimals if in_seconds else self._sizes[units[-1]]
        # Some count hours from 1 to 24.
        late = {"hour": "24", "hhmm": "2400"}.get(units[-1]) in columns[-1] and self.has_date
        self._shift = self._sizes[units[-1]] if late else 0

    def read(self, text: str) -> int | None:
        """None if a part is not a number in its range."""
        calendar, instant, larger = dict[str, int](), 0, 0
        try:
            for unit, cell in zip(self._units, text.split("\0"), strict=True):
                if unit == "date":
                    day = self._day.read(cell) if self._day else None
                    if day is None:
                        return None
                    instant, larger = day, DAY + HOUR
                elif unit in _PACKED:
                    packed = datetime.strptime(cell.zfill(_PACKED[unit]), unit)
                    instant = DAY + (packed - datetime.min) // timedelta(seconds=1) * SECOND
                    larger = DAY + HOUR
                elif size := self._sizes[unit]:
                    part = round(float(cell) * size) if "." in cell else int(cell) * size
                    if unit in _DIGITS:
                        digits = part // size
                        if digits % 100 >= 60 or digits % 10000 >= 6000:
                            return None
                        part -= (digits // 100 * 40 + digits // 10000 * 2400) * size
                    if not 0 <= part < (larger or 1 << 70):
                        return None
                    instant, larger = instant + part, size
                else:
                    calendar[unit], larger = int(cell.removesuffix(".0")), DAY + HOUR
            if (year := calendar.get("year")) is not None:
                year += 0 if year > 99 else 1900 if year >= PIVOT else 2000
                today = date(year, calendar.get("month", 1), calendar.get("day", 1))
                since = today.timetuple().tm_yday
                nth = calendar.get("day of year", since)
                if not 1 <= nth <= 366 or ("day" in calendar and nth != since):
                    return None
                instant += (today.toordinal() + nth - since) * DAY
        except (ValueError, OverflowError):
            return None
        return instant

    def spell(self, instant: int, like: str) -> str:
        tick = self.digit or _TIMED.get(self._units[-1], DAY)
        instant = (instant + tick // 2) // tick * tick
        days = (instant - self._shift) // DAY if self.has_date or self.daily else 0
        today = date.fromordinal(min(max(days, 1), date.max.toordinal()))
        rest, nth = instant - days * DAY, today.timetuple().tm_yday
        calendar = {"month": today.month, "day": today.day, "day of year": nth}
        cells = []
        for unit, old, width in zip(self._units, like.split("\0"), self._widths, strict=True):
            if unit == "date":
                assert self._day
                cells.append(self._day.spell(days * DAY, old))
                continue
            if unit in _PACKED:
                midnight = datetime.fromordinal(today.toordinal())
                value = int((midnight + timedelta(seconds=rest % DAY // SECOND)).strftime(unit))
            elif size := self._sizes[unit]:
                value, rest = divmod(rest, size)
                value += (value // 60 * 40 + value // 3600 * 4000) * (unit in _DIGITS)
            else:
                value = calendar.get(unit, today.year % (100 if len(old) <= 2 else 10000))
            cells.append(f"{value:0{width}}" + ".0" * old.endswith(".0"))
        if self._decimals:
            cells[-1] = cells[-1].removesuffix(".0") + "." + f"{rest:09}"[: self._decimals]
        return "\0".join(cells)


def find_parts(
    labels: Sequence[str],
    columns: dict[int, list[str]],
    day: tuple[int, Dates] | None,
    clocks: Sequence[int],
    rivalled: bool,
) -> tuple[tuple[int, ...], Parts] | None:
    """The columns and form of the most even time that some of them make up together.

    `day` is a column of dates with no clock time, and `clocks` may be whole seconds. Every later
    part is known by its name, or by lying next to the others and making the time advance. Where
    it is `rivalled` by a plain clock, a time with such a part must advance in nearly every row.
    """
    names = [re.sub(r"[(\[].*", "", label).strip("# ") for label in labels]
    digits = {at: max(len(cell.partition(".")[0]) for cell in columns[at]) for at in columns}
    named = {
        unit: [at for at in columns if re.fullmatch(pattern, names[at])]
        for unit, (pattern, _) in _UNITS.items()
    }

    def read(chain: Chain) -> tuple[Parts, Signal | None]:
        texts = list(map("\0".join, zip(*(columns[at] for at in chain.values()), strict=True)))
        form = Parts(list(chain), texts, day and day[1])
        return form, _steps(form, texts)

    def grown(chain: Chain) -> Iterator[tuple[Chain, Parts, Signal]]:
        form, steps = read(chain)
        if steps is None:
            return
        yield chain, form, steps
        if re.search(r"\.\d*[1-9]", " ".join(columns[list(chain.values())[-1]])):
            return  # only the last part can have a fraction
        first, last = min(chain.values()), max(chain.values())
        for unit in _NEXT.get(list(chain)[-1], ()):
            calendar = unit in ("month", "day") or (unit == "day of year" and "day" in chain)
            if calendar and "year" not in chain:
                continue
            near = calendar and _are_years(columns[chain["year"]])
            beside = range(first - 2, last + 3) if near else [last + 1]
            for at in sorted({*named[unit], *beside}):
                free = at in columns and at not in chain.values()
                if free and (unit not in _DIGITS or digits[at] in _DIGITS[unit]):
                    yield from grown({**chain, unit: at})

    starts = [("date", day[0])] if day else []
    starts += [("year", at) for at in columns if at in named["year"] or _are_years(columns[at])]
    starts += [(unit, at) for unit in _FIRST for at in named[unit]]
    starts += [("second", at) for at in clocks]
    starts += [
        (unit, at)
        for unit, length in _PACKED.items()
        for at in columns
        if length - 1 <= digits[at] <= length and re.fullmatch("[0-9]+", "".join(columns[at]))
        if is_time_name(names[at]) or len(set(columns[at])) > 1
        for some in [columns[at][:: len(columns[at]) // _GLANCE + 1]]
        if _steps(Parts([unit], some, None), some) is not None
    ]
    best, least = None, np.inf
    for unit, column in dict.fromkeys(starts):
        chains = list(grown({unit: column}))
        for chain, form, steps in (each for each in chains if len(each[2])):
            alone = chains[0][2]
            if unit in _PACKED:  # against the same rows as plain numbers
                dated = (cell for cell in columns[column] if chains[0][1].read(cell) is not None)
                alone = np.diff([*map(int, dated)])
            (last, at), cost = list(chain.items())[-1], unevenness(steps)
            sure = at in named.get(last, ()) or (last in _PACKED and is_time_name(names[at]))
            if not sure and (not rivalled or np.mean(steps != 0) > _READABLE):
                sure = _fits(columns[at], last, steps)
            if sure and cost < unevenness(alone) - MARGIN:
                known = sum(at == column or at in named[part] for part, at in chain.items())
                cost += MARGIN * _oddness(chain) - _NAMED * len(steps) * known
                if cost < least:
                    best, least = (tuple(chain.values()), form), cost
    return best


def _oddness(chain: Chain) -> float:
    """Settles ties: for fewer parts, the usual order, and a day of the year that agrees."""
    month, day, nth = (chain.get(unit, np.nan) for unit in ("month", "day", "day of year"))
    usual = [day == month + 1, nth < month]
    return float(len(chain) - 2 * np.isfinite(day + nth) - sum(usual) / 2) / 4


def _steps(form: Parts, texts: Sequence[str]) -> Signal | None:
    """In ns. None unless these are times that run one way. Rows with a blank part are left out."""
    texts = [text for text in texts if "" not in text.split("\0")]
    read = {text: form.read(text) for text in texts}
    instants = [each for each in map(read.get, texts) if each is not None]
    steps = np.diff(np.array(instants, object)).astype(float)
    steps[form.daily & (steps < -DAY / 2)] += DAY
    back, forward = sorted([np.sum(steps < 0), np.sum(steps > 0)])
    # Each value counts once, or any column that is mostly idle would pass.
    unread = sum(each is None for each in read.values())
    lone = len(instants) + 1 == len(texts)  # a row that is no time
    readable = instants and unread <= (1 - _READABLE) * len(read) + lone
    return steps if readable and back <= _BACKWARD * forward + min(2, forward / 4) else None


def _fits(cells: list[str], unit: str, steps: Signal) -> bool:
    """Whether a last part with no name fills its place: quarters are not months."""
    values = [int(whole[0]) for cell in cells if (whole := re.match(r"[0-9]{1,9}", cell))]
    if unit in _PACKED or not (np.mean(steps != 0) > _DENSE or find_pace(steps)):
        return bool(find_pace(steps))
    if unit in _RANGES and np.ptp(values or [0]) > _RANGE_USED * _RANGES[unit]:
        return True
    return bool(len(steps) * abs(np.median(steps)) > _DENSE * abs(steps.sum()))


def _are_years(cells: list[str]) -> bool:
    cells = list(filter(None, cells))
    years = [cell for cell in cells if re.fullmatch(r"(19|20)\d\d(\.0)?", cell)]
    return len(years) >= _READABLE * len(cells) and 0 < len(set(years)) <= len(cells) / _ROWS_A_YEAR
