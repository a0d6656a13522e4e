"""A column that holds the time from one row to the next, as in a list of heartbeats."""

import re
from dataclasses import dataclass

import numpy as np

from ..._signals import Signal
from ..channel import Flags
from .stamps import Clock

_UNITS = np.r_[10.0 ** np.arange(-9, 10), 60, 1 / 60]
_OF_THE_LOGGER = re.compile(
    r"\b(dt|delta|diff|loop)\b|^(delta|Δ|δ)"
)  # which grows when rows are lost


@dataclass(frozen=True)
class Intervals:
    clock: Clock
    column: int
    unit: float
    side: slice  # whether a row's interval is the step to it, or from it

    def explain(self, stamps: Signal, values: Signal, tolerance: float = 0.05) -> Flags:
        """The steps that are as long as their rows say."""
        steps = self.clock.steps(stamps[:-1], stamps[1:])
        return np.asarray(abs(self.unit * values[self.side] / steps - 1) < tolerance)


def find_intervals(
    clock: Clock, stamps: Signal, column: int, label: str, values: Signal
) -> Intervals | None:
    """From the first rows. Events come unevenly; a steady interval is only a sampling period."""
    steps = np.diff(stamps)
    known = np.isfinite(steps + values[1:])
    if known.sum() < 10 or _OF_THE_LOGGER.search(label):
        return None
    low, usual, high = np.quantile(values[1:][known], [0.25, 0.5, 0.75])
    unit = _UNITS[np.argmin(abs(np.log(abs(_UNITS * usual / np.median(steps[known])))))]
    found = [Intervals(clock, column, unit, side) for side in (slice(1, None), slice(None, -1))]
    shares = [np.mean(each.explain(stamps, values, 0.02)[known]) for each in found]
    return (
        found[int(np.argmax(shares))] if max(shares) >= 0.9 and high - low > usual / 200 else None
    )
