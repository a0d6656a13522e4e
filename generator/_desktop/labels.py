"""Whether a pandas index tells the time of its rows."""

import re
import sys
from typing import Any

import numpy as np

from .timeline import Timeline, find_timeline

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_UNIT = re.compile(r"(?i)t|s|ms|sec(ond)?s?")
_CLOCK = re.compile(r"(date|unix)?time(stamp|step)?s?")
#: Words that leave the name of a clock what it is. Any other may make it a duration or a label.
_QUALIFIER = re.compile(
    r"[mun]?s|(milli|micro|nano)?(sec(ond)?)?s?|min(utes)?|h(ours)?|days|in|stamp|step|utc|unix"
    r"|epoch|elapsed|local|gps|host|device|system|sample"
)
_LABEL = re.compile(r"ids?|key|code|zone")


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
