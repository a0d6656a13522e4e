"""A time that is spread over columns: year, month, day and hour, or seconds and nanoseconds."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from .dates import DAY, HOUR, SECOND, Dates

#: For each unit, largest first: the names of its column, and its size in ns if that is fixed.
_UNITS = {
    "year": ("years?|yr|y|yy|yyyy|jahr|ann[ée]e|a[ñn]o|anno|jaar", 0),
    "month": ("months?|mon?|mm|m|monat|mois|mes|mese|maand", 0),
    "day": ("days?|dy|dd?|da|tag|jour|d[ií]a|giorno|dag", 0),
    "day of year": ("doy|day of year|yday|jday|julian( day)?", 0),
    "hour": ("hours?|hrs?|hh?|stunde|heure|hora|ora|uur", HOUR),
    "minute": ("minutes?|mins?|mi|mn|mm|m|minuto|minuut", 60 * SECOND),
    "second": (r"(\w+ )*(seconds?|secs?|ss?|sekunde|seconde|segundo)", SECOND),
    "hhmm": ("hhmm|time|utc|hour minute|uhrzeit", 60 * SECOND),
    "hhmmss": ("hhmmss|time|utc|uhrzeit", SECOND),
    "milli": (r"(\w+ )*(ms|msecs?|millis|milliseconds?)", 10**6),
    "micro": (r"(\w+ )*([uµμ]s|usecs?|micros|microseconds?)", 10**3),
    "nano": (r"(\w+ )*(ns|nsecs?|nanos|nanosec(ond)?s?)", 1),
}
_FRACTIONS = ("milli", "micro", "nano")
_DIGITS = {"hhmm": (3, 4), "hhmmss": (5, 6)}  # in the longest cell of a clock without colons
_RANGES = {"month": 12, "day": 31, "day of year": 366, "hour": 24, "minute": 60, "second": 60}
_NEXT = {
    "date": ("hour", *_DIGITS),
    "year": ("month", "day of year"),
    "month": ("day",),
    "day": ("hour", *_DIGITS),
    "day of year": ("hour", *_DIGITS),
    "hour": ("minute",),
    "minute": ("second",),
    "second": _FRACTIONS,
}


class Parts:
    """Reads and spells the cells, joined by NUL, as `Dates` does one cell."""

    def __init__(self, units: Sequence[str], texts: Sequence[str], day: Dates | None) -> None:
        self._units, self._day = units, day
        self._sizes = {unit: size for unit, (_, size) in _UNITS.items()}
        if units[0].startswith("day"):  # with no year, days are only counted
            self._sizes[units[0]] = DAY
        self.has_date = self.local = units[0] in ("date", "year")
        self.daily = units[0] == "hour"
        columns = list(zip(*(text.split("\0") for text in texts), strict=True))
        self._widths = [
            max(
                (len(cell.partition(".")[0]) for cell in cells if re.match(r"0\d", cell)), default=1
            )
            for cells in columns
        ]
        self._decimals = max(len(cell.partition(".")[2]) for cell in columns[-1])
        in_seconds = units[-1] in ("second", "hhmmss")
        self._decimals = min(self._decimals, 9) * in_seconds
        self.digit = SECOND // 10**self._decimals * in_seconds
        # Some count hours from 1 to 24.
        late = {"hour": "24", "hhmm": "2400"}.get(units[-1]) in columns[-1] and self.has_date
        self._shift = self._sizes[units[-1]] if late else 0

    def read(self, text: str) -> int | None:
        """None if a part is not a number in its range."""
        calendar, instant, larger = {"month": 1, "day": 1, "day of year": 1}, 0, 0
        try:
            for unit, cell in zip(self._units, text.split("\0"), strict=True):
                if unit == "date":
                    day = self._day.read(cell) if self._day else None
                    if day is None:
                        return None
                    instant, larger = day, DAY + HOUR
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
                    calendar[unit], larger = int(cell), DAY + HOUR
            if (year := calendar.get("year")) is not None:
                year += 0 if year > 99 else 1900 if year >= 69 else 2000
                first = date(year, calendar["month"], calendar["day"]).toordinal()
                if not 1 <= calendar["day of year"] <= 366:
                    return None
                instant += (first + calendar["day of year"] - 1) * DAY
        except (ValueError, OverflowError):
            return None
        return instant

    def spell(self, instant: int, like: str) -> str:
        tick = self.digit or _UNITS[self._units[-1]][1] or DAY
        instant = (instant + tick // 2) // tick * tick
        days = (instant - self._shift) // DAY if self.has_date or self.daily else 0
        today, rest = (
            date.fromordinal(min(max(days, 1), date.max.toordinal())),
            instant - days * DAY,
        )
        calendar = {
            "month": today.month,
            "day": today.day,
            "day of year": today.timetuple().tm_yday,
        }
        cells = []
        for unit, old, width in zip(self._units, like.split("\0"), self._widths, strict=True):
            if unit == "date":
                assert self._day
                cells.append(self._day.spell(days * DAY, old))
                continue
            if size := self._sizes[unit]:
                value, rest = divmod(rest, size)
                value += (value // 60 * 40 + value // 3600 * 4000) * (unit in _DIGITS)
            else:
                value = calendar.get(unit, today.year % (100 if len(old) <= 2 else 10000))
            cells.append(f"{value:0{width}}")
        if self._decimals:
            cells[-1] += "." + f"{rest:09}"[: self._decimals]
        return "\0".join(cells)


def find_parts(
    labels: Sequence[str], columns: dict[int, list[str]], day: tuple[int, Dates] | None
) -> tuple[tuple[int, ...], Parts, list[str]] | None:
    """The columns, their form and their first stamps. `day` is a column of dates with no clock.

    A part is known by its name, or by following a year. It must also sharpen the time, and leave
    it running one way.
    """

    names = [re.sub(r"[(\[].*", "", label).strip("# ") for label in labels]

    def named(unit: str) -> list[int]:
        found = [at for at in columns if re.fullmatch(_UNITS[unit][0], names[at])]
        longest = {at: max(len(cell.partition(".")[0]) for cell in columns[at]) for at in found}
        return [at for at in found if unit not in _DIGITS or longest[at] in _DIGITS[unit]]

    def joined(chain: dict[str, int]) -> tuple[Parts, list[str]]:
        texts = list(map("\0".join, zip(*(columns[at] for at in chain.values()), strict=True)))
        return Parts(list(chain), texts, day and day[1]), texts

    def moves(chain: dict[str, int]) -> int:
        """How many steps go forward; -1 if it is no time."""
        form, texts = joined(chain)
        instants = [each for each in map(form.read, texts) if each is not None]
        steps = [b - a for a, b in pairwise(instants) if not (form.daily and a - b > DAY / 2)]
        back, forward = sorted([sum(step < 0 for step in steps), sum(step > 0 for step in steps)])
        return forward if len(instants) >= 0.9 * len(texts) and back <= forward / 20 + 2 else -1

    years = [at for at, cells in columns.items() if _are_years(cells)]
    starts = [("date", day[0])] if day else []
    starts += [("year", at) for at in (*named("year"), *years)]
    starts += [
        (unit, at)
        for unit in ("day", "day of year", "hour", "minute", "second")
        for at in named(unit)
    ]
    for unit, column in starts:
        chain, best, most = {unit: column}, dict[str, int](), moves({unit: column})
        while True:
            choices = [(each, at) for each in _NEXT.get(unit, ()) for at in named(each)]
            if "year" in chain and column + 1 in columns:
                ruled_out = {*_DIGITS, *_FRACTIONS, *["month"] * (column + 1 in named("day"))}
                choices += [(u, column + 1) for u in _NEXT.get(unit, ()) if u not in ruled_out]
            longer = [{**chain, each: at} for each, at in choices if at not in chain.values()]
            found = next(((each, n) for each in longer if (n := moves(each)) >= max(most, 0)), None)
            if not found:
                break
            chain, (unit, column) = found[0], list(found[0].items())[-1]
            # One known only by its place must use its range: quarters are not months.
            sure = column in named(unit) or _spread(columns[column]) > 0.45 * _RANGES.get(unit, 0)
            if sure and (found[1] > most or (best and column in named(unit))):
                best, most = chain, found[1]
        if best:
            return (tuple(best.values()), *joined(best))
    return None


def _spread(cells: list[str]) -> int:
    values = [int(whole[0]) for cell in cells if (whole := re.match(r"[0-9]{1,3}", cell))]
    return max(values, default=0) - min(values, default=0)


def _are_years(cells: list[str]) -> bool:
    years = [cell for cell in cells if re.fullmatch(r"(19|20)\d\d", cell)]
    return len(years) >= 0.9 * len(cells) and len(set(years)) <= len(cells) / 4
