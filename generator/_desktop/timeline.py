"""What the time labels of a Series or a table say of its rows: their order, and those absent."""

import re
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files.clock.spacing import PAUSE, find_pace, find_pauses, find_shifts
from .._signals import Signal

_DAY = 86_400e9  # ns
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_UNIT = re.compile(r"(?i)t|s|ms|sec(ond)?s?")
_CLOCK = re.compile(r"(date|unix)?time(stamp|step)?s?")
#: Words that leave the name of a clock what it is. Any other may make it a duration or a label.
_QUALIFIER = re.compile(
    r"[mun]?s|(milli|micro|nano)?(sec(ond)?)?s?|min(utes)?|h(ours)?|days|in|stamp|step|utc|unix"
    r"|epoch|elapsed|local|gps|host|device|system|sample"
)
_LABEL = re.compile(r"ids?|key|code|zone")


@dataclass(frozen=True)
class Timeline:
    places: NDArray[np.intp] | None = None  # of each row, unless they just follow each other
    warning: str = ""

    def spread(self, signal: Signal) -> Signal:
        if self.places is None:
            return signal
        result = np.full(self.places.max() + 1, np.nan, signal.dtype)
        result[self.places] = signal
        return result

    def gather(self, signal: Signal) -> Signal:
        return signal if self.places is None else signal[self.places]


def find_timeline(times: NDArray[Any], what: str, sure: bool = True) -> Timeline:
    """`times` are dates, durations or numbers. Unless `sure`, they count only if evenly spaced."""
    if len(times) < 3:
        return Timeline()
    if np.isnan(times).any():
        return Timeline(None, f"{what} has missing times, so rows were taken as they stand" * sure)
    order = np.arange(len(times))
    shuffled = np.any(times[1:] < times[:-1]) and np.any(times[1:] > times[:-1])
    if shuffled:
        order = np.argsort(times, kind="stable")
    steps = abs(_steps(times[order]))
    if shuffled and not steps.all():
        return Timeline(
            None,
            f"{what} is out of order and repeats itself, so rows were taken as they stand; "
            "sort it, and fill each recording or sensor by itself" * sure,
        )
    with np.errstate(all="ignore"):
        pace = find_pace(steps)
        lost = find_shifts(steps, pace).lost if pace else np.zeros(len(steps))
    if not (pace or sure) or not (shuffled or lost.any()):
        return Timeline()
    warning = (
        f"{what} shows that {lost.sum():,.0f} rows are absent. They were allowed for, but not "
        "added; to add them, reindex to an even step first, as with pandas' asfreq"
    )
    gaps = np.flatnonzero(lost)
    pauses = gaps[find_pauses(gaps + 1.0, lost[gaps], len(times)) > 0]
    lost[pauses] = PAUSE  # enough to part the recordings
    lost = np.minimum(lost, max(100_000, 10 * len(times)) // max(len(gaps), 1))
    places = np.empty(len(times), np.intp)
    places[order] = np.r_[0, np.cumsum(lost + 1)]
    return Timeline(places, warning * bool(len(gaps)))


def _steps(times: NDArray[Any]) -> Signal:
    if times.dtype.kind not in "mM":
        return np.diff(times.astype(np.float64))
    steps = np.asarray(np.diff(times) / np.timedelta64(1, "ns"))
    if times.dtype.kind == "M" and len(steps) >= 14 and np.median(abs(steps)) == _DAY:
        days = times.astype("datetime64[D]")
        if np.is_busday(days).all():
            return np.asarray(np.busday_count(days[:-1], days[1:]), np.float64)
    return steps


def by_index(index: Any) -> Timeline:
    pandas = sys.modules["pandas"]
    if isinstance(index, pandas.PeriodIndex):
        return find_timeline(np.where(index.isna(), np.nan, index.asi8), "the index")
    if getattr(index, "freq", None) is not None:
        return Timeline()
    if index.dtype.kind in "mM":
        return find_timeline(times_of(index), "the index")
    return _by_numbers(index) if index.dtype.kind in "fiu" else Timeline()


def _by_numbers(index: Any) -> Timeline:
    """Numbers may be mere labels. Only a name that can mean nothing else reorders the rows."""
    name = str(index.name)
    words = [word.lower() for word in _WORD.findall(name)]
    rest = [word for word in words if not _CLOCK.fullmatch(word)]
    sure = _UNIT.fullmatch(name) or (rest != words and all(map(_QUALIFIER.fullmatch, rest)))
    possible = any(word.endswith("time") or word.startswith("time") for word in words)
    if not sure and (not possible or any(map(_LABEL.fullmatch, words))):
        return Timeline()
    if sure or index.is_monotonic_increasing or index.is_monotonic_decreasing:
        return find_timeline(index.to_numpy(float, na_value=np.nan), "the index")
    return Timeline(
        None,
        f"the index {name!r} is out of order, and may not be a clock, so rows were taken as they "
        "stand; if it is one, sort it first",
    )


def times_of(labels: Any) -> Any:
    """In UTC, unless they are whole days, which summer time would make uneven."""
    pandas = sys.modules["pandas"]
    index = (pandas.DatetimeIndex if labels.dtype.kind == "M" else pandas.TimedeltaIndex)(labels)
    if getattr(index, "tz", None) is not None:
        index = index.tz_localize(None) if index.is_normalized else index.tz_convert(None)
    return index.to_numpy()
