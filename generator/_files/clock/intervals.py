"""A column that holds the time from one row to the next, as in a list of heartbeats."""

import re
from dataclasses import dataclass

import numpy as np

from ..._signals import Signal
from ..channel import Flags
from .stamps import Clock

_UNITS = np.r_[10.0 ** np.arange(-9, 10), 60, 1 / 60]
#: Such an interval grows when rows are lost, so explains nothing.
_OF_THE_LOGGER = re.compile(r"\b(dt|delta|diff|loop)\b|^(delta|Δ|δ)")
_FEWEST = 10  # steps, to judge by
_CLOSE, _EXACT = 0.05, 0.02  # of a step: to explain it, and to be found
_EXPLAINED = 0.9  # of the steps
_UNEVEN = 0.005  # the least interquartile range, as a share of the median


@dataclass(frozen=True)
class Intervals:
    clock: Clock
    column: int
    unit: float
    side: slice  # whether a row's interval is the step to it, or from it

    def explain(self, stamps: Signal, values: Signal, tolerance: float = _CLOSE) -> Flags:
        """The steps that are as long as their rows say."""
        steps = self.clock.steps(stamps[:-1], stamps[1:])
        return np.asarray(abs(self.unit * values[self.side] / steps - 1) < tolerance)


def find_intervals(
    clock: Clock, stamps: Signal, column: int, label: str, values: Signal
) -> Intervals | None:
    """From the first rows. Events come unevenly; a steady interval is only a sampling period."""
    steps = np.diff(stamps)
    known = np.isfinite(steps + values[1:])
    if known.sum() < _FEWEST or _OF_THE_LOGGER.search(label):
        return None
    low, usual, high = np.quantile(values[1:][known], [0.25, 0.5, 0.75])
    unit = _UNITS[np.argmin(abs(np.log(abs(_UNITS * usual / np.median(steps[known])))))]
    found = [Intervals(clock, column, unit, side) for side in (slice(1, None), slice(None, -1))]
    shares = [np.mean(each.explain(stamps, values, _EXACT)[known]) for each in found]
    sure = max(shares) >= _EXPLAINED and high - low > _UNEVEN * usual
    return found[int(np.argmax(shares))] if sure else None
