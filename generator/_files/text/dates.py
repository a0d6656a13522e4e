"""Dates and clock times: reading them, and spelling new ones in the pattern of an old one."""

import calendar
import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache

SECOND = 10**9  # instants are whole nanoseconds from the start of day 0, which was a Sunday
HOUR = 3600 * SECOND
DAY = 24 * HOUR
ORDERS = ("dmy", "mdy", "ymd")  # of a date such as 01/02/03; the earlier wins a tie
PIVOT = 69  # a year of two digits is in the 1900s from here on

_TIME_NAME = re.compile(
    r"\btime|time\b|stamp|\b(date|epoch|elapsed|uptime|utc|unix|ticks?|zeit|datum|temps|tiempo|fecha"
    r"|uhrzeit|tijd|tid|czas|tempo|heure|hora|clock|tow|hhmm(ss)?|y*yymmdd\w*|ddmmyy|mmddyy"
    r"|millis|micros|(milli|micro|nano)?sec(ond)?s?|minutes?|hours?|days?|weeks?|months?|years?)\b"
    r"|^(ts?|[mµμun]s)\b"
)
_RATES = r"(/|\bper )(?!time).*"  # `rain, mm/hour` is no time

_MONTHS = "January February March April May June July August September October November December"
_NAMES = _MONTHS.split()
_NUMBERS = {name[:size].lower(): n for n, name in enumerate(_NAMES, 1) for size in (3, 4, 9)}
_WEEKDAYS = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")

_UTC = "Z|UTC|GMT"
_ZONE = rf"(?: ?(?:{_UTC}))?(?: ?(?P<zone>[-+]\d\d(?::?\d\d)?))?(?: [A-Z]{{3,4}})?"
_FRACTION = r"(?:(?P<point>[.,:\0])(?P<fraction>\d{1,9}))?"
_CLOCK = (
    rf"(?P<hour>\d\d?):(?P<minute>\d\d?)(?::(?P<second>\d\d?){_FRACTION})?"
    rf"(?: ?(?P<half>[AaPp])[Mm])?{_ZONE}"
)
_DASHED = _CLOCK.replace("):(", r")(?P<to>[-:]|\.(?=\d\d\.\d))(").replace("(?::(", "(?:(?P=to)(")
_THEN_CLOCK = rf"(?:(?:[-T_,]|(?:,| [-–])?[ \t\0]+){_DASHED})?"
_WEEKDAY = r"(?:(?P<weekday>(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*),? )?"
_NAME, _YEAR = r"(?P<name>[A-Za-z]{3,9})\.?", r"(?P<year>\d{4}|\d\d)"
_COMPACT = r"(?P<year>(?:1[89]|2[01])\d\d)(?P<month>0\d|1[012])"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?P<year>\d{{4}})(?P<by>[-/.])(?P<month>\d\d?)(?P=by)(?P<day>\d\d?)"
        rf"(?: \((?P<weekday>[A-Z][a-z]+)\))?{_THEN_CLOCK}",
        rf"(?P<one>\d\d?)(?P<by>[-/.])(?P<two>\d\d?)(?P=by)(?P<three>\d{{4}}|\d\d?){_THEN_CLOCK}",
        rf"{_WEEKDAY}(?P<day>\d\d?)[- /]{_NAME}[- /]{_YEAR}{_THEN_CLOCK}",
        rf"{_WEEKDAY}{_NAME} +(?P<day>\d\d?),? {_YEAR}{_THEN_CLOCK}",
        rf"{_WEEKDAY}{_NAME} +(?P<day>\d\d?) {_CLOCK} {_YEAR}",
        rf"{_COMPACT}(?P<day>[0-3]\d)(?:[.,]0+)?{_THEN_CLOCK}",
        rf"{_COMPACT}(?P<day>[0-3]\d)[T_ -]?(?P<hour>[0-2]\d)"
        rf"(?:(?P<minute>[0-5]\d)(?:(?P<second>[0-5]\d){_FRACTION})?)?{_ZONE}",
        r"(?P<year>\d{4})[-/](?P<month>\d\d)",
        r"(?P<month>\d\d?)/(?P<year>\d{4})",
        rf"{_NAME}[- ](?P<year>\d{{4}})",
        _COMPACT,
        _CLOCK,
    )
]

Fields = dict[str, str | None]


def is_time_name(label: str) -> bool:
    return bool(_TIME_NAME.search(re.sub(_RATES, "", label)))


def fields_of(text: str) -> Fields | None:
    """The parts of a date or clock time, if it has the shape of one."""
    match = _match(text)
    return match.groupdict() if match else None


def _match(text: str) -> re.Match[str] | None:
    for form in _FORMS:
        match = form.fullmatch(text)
        if match and ("name" not in form.groupindex or match["name"].lower() in _NUMBERS):
            return match
    return None


@lru_cache(1024)
def _day_number(year: str, month: str, day: str) -> int:
    if len(year) < 2:
        raise ValueError(year)
    century = 0 if len(year) == 4 else 1900 if int(year) >= PIVOT else 2000
    number = int(month) if month.isdigit() else _NUMBERS[month.lower()]
    return date(century + int(year), number, int(day)).toordinal()


def _offset(zone: str | None) -> int:
    if not zone:
        return 0
    minutes = 60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0)
    return (-60 if zone[0] == "-" else 60) * minutes * SECOND


class Dates:
    """One column's way of writing them. `examples` are cells that have the shape of one."""

    def __init__(self, examples: Sequence[str], order: str, counts_ms: bool = False) -> None:
        """With `counts_ms`, 9:0:2.45 is 45 ms past the second, as a sketch prints it."""
        units = ({"d": "day", "m": "month", "y": "year"}[letter] for letter in order)
        self._keys = dict(zip(("one", "two", "three"), units, strict=True))
        matches = list(filter(None, map(_match, examples)))
        seen, self._counts_ms = list(map(self._fields, matches)), counts_ms
        self.has_date = any("year" in fields for fields in seen)
        self.daily = not self.has_date
        self.order = f", {self._keys['one']} first" if "one" in seen[0] else ""  # for the summary

        def values(*keys: str) -> list[str]:
            return [value for fields in seen for key in keys if (value := fields.get(key))]

        self.has_clock = bool(values("hour")) and not all(map(str.isdigit, examples))
        self._widths = {"hour": min(map(len, values("hour")), default=2)}
        for pair in ("day", "month"), ("minute", "second"):
            for key in pair:
                padded = any(re.match(r"0\d", value) for value in values(key))
                self._widths[key] = 2 if padded else min(map(len, values(*pair)), default=2)
        self._long_names = any(len(name) > 4 for name in values("name"))
        fractions = [len(fields.get("fraction") or "") for fields in seen]
        self._least, self._most = min(fractions), max(fractions)
        self._trims = not any(value.endswith("0") for value in values("fraction"))
        self._point = (*values("point"), ".")[0]
        self._fullest = max(examples, key=lambda text: text.count(":"))
        self.local = self.has_date and not values("zone") and not re.search(_UTC, self._fullest)
        self.digit = 10 ** (9 - self._most) if values("second") else 60 * SECOND  # in ns

    def _fields(self, match: re.Match[str]) -> Fields:
        fields = match.groupdict()
        if "one" in fields:
            fields.update((unit, fields[key]) for key, unit in self._keys.items())
        return fields

    def read(self, text: str) -> int | None:
        """None if this is not a date, or there is no such day or time."""
        match = _match(text)
        if not match:
            return None
        get = self._fields(match).get
        hour, minute = int(get("hour") or 0), int(get("minute") or 0)
        second = int(get("second") or 0)
        if half := get("half"):
            hour = hour % 12 + (12 if half in "Pp" else 0)
        day = 1
        if year := get("year"):
            try:
                day = _day_number(year, get("month") or get("name"), get("day") or "1")
            except ValueError:
                return None
        if minute > 59 or second > 60 or (year and hour > 24) or bool(year) != self.has_date:
            return None
        seconds = 86400 * day + 3600 * hour + 60 * minute + second
        fraction = int((get("fraction") or "").zfill(3 * self._counts_ms).ljust(9, "0"))
        return seconds * SECOND + fraction - _offset(get("zone"))

    def spell(self, instant: int, like: str) -> str:
        """Write an instant in the pattern and time zone of `like`."""
        match = _match(like if like.count(":") >= self._fullest.count(":") else self._fullest)
        assert match
        old = {key: value for key, value in match.groupdict().items() if value}
        tick = 10 ** (9 - self._most) if "second" in old else 60 * SECOND if "hour" in old else DAY
        day, rest = divmod((instant + _offset(old.get("zone")) + tick // 2) // tick * tick, DAY)
        seconds, nanoseconds = divmod(rest, SECOND)
        today, hour = date.fromordinal(min(max(day, 1), date.max.toordinal())), seconds // 3600
        name = _NAMES[today.month - 1][: 9 if self._long_names else 3]
        half = "AP"[hour // 12]
        fraction = f"{nanoseconds:09}"[: self._most]
        if self._counts_ms:
            fraction = str(int(fraction)).zfill(self._least)
        elif self._trims or not nanoseconds:
            fraction = fraction.rstrip("0").ljust(self._least, "0")
        new = {
            "year": f"{today.year:04}"[-len(self._fields(match).get("year") or "") :],
            "month": f"{today.month:0{self._widths['month']}}",
            "day": f"{today.day:0{self._widths['day']}}",
            "name": name.upper() if old.get("name", "").isupper() else name,
            "weekday": _WEEKDAYS[day % 7][: 3 if len(old.get("weekday", "")) == 3 else 9],
            "hour": f"{(hour % 12 or 12) if 'half' in old else hour:0{self._widths['hour']}}",
            "half": half.lower() if old.get("half", "").islower() else half,
            "minute": f"{seconds // 60 % 60:0{self._widths['minute']}}",
            "second": f"{seconds % 60:0{self._widths['second']}}"
            + (self._point + fraction if fraction else ""),
            "point": "",
            "fraction": "",
        }
        new |= {key: new[unit] for key, unit in self._keys.items()}
        text = match.string
        for key in sorted(old.keys() & new.keys(), key=match.start, reverse=True):
            text = text[: match.start(key)] + new[key] + text[match.end(key) :]
        return text


def month_number(instant: int) -> int:
    day = _date(instant)
    return 12 * day.year + day.month - 1


def in_month(number: int, like: Sequence[int]) -> int:
    """The instant in another month on the same day as `like`, or on its last if they all are."""
    year, month = number // 12, number % 12 + 1
    day = 31 if all(map(ends_month, like)) else _date(like[0]).day
    last = calendar.monthrange(year, month)[1]
    return date(year, month, min(day, last)).toordinal() * DAY + like[0] % DAY


def ends_month(instant: int) -> bool:
    return (_date(instant) + timedelta(1)).day == 1


def skips_to_summer_time(before: int, after: int) -> bool:
    """Whether these local times span the hour that Europe or North America leaves out."""
    day = _date(after)
    hours = (2,) if 8 <= day.day <= 14 else (1, 2, 3) if day.day >= 25 else ()
    starts = (after // DAY * DAY + hour * HOUR for hour in hours)
    spring_sunday = day.month == 3 and day.isoweekday() == 7
    return spring_sunday and any(before < start <= after - HOUR for start in starts)


def _date(instant: int) -> date:
    return date.fromordinal(min(max(instant // DAY, 1), date.max.toordinal() - 1))
