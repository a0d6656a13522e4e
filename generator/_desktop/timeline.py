"""What the time labels of a Series or a table say of its rows: their order, and those absent."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files.clock.spacing import PAUSE, find_pace, find_pauses, find_shifts
from .._signals import Signal

_DAY = 86_400e9  # ns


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
