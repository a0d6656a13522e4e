"""Counting the rows that are absent between time stamps.

Stamps can be late, coarse or shared, and rows can arrive together. None of that moves the rows
that follow. A loss does, so only a lasting shift counts as one.
"""

from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..._signals import Signal, runs

_WINDOW = 5  # steps on either side of a long one that must confirm it
_SETTLED = 12  # like steps in a row that show a new rate
PAUSE = 100  # rows; a shorter gap is never taken for a pause
LONG = 1.5  # usual steps; a longer one may be a gap
MARGIN = 1.0  # of unevenness, by which one reading of a clock must beat another
_STALLED = 3.0  # the unevenness of a step that does not go forward
_COARSE = 3  # the longest step, in last digits, at which rounding can look like a loss
_SKIPS = 6  # long steps at even intervals, to show that stamps are rounded
_SKIPS_ALIKE, _SKIPS_VARY = 0.8, 0.3  # a share of those intervals, within a share of their median
_PUNCTUAL = 0.04  # of the shortest of those intervals, where they are fewer


@dataclass(frozen=True)
class Pace:
    """How a clock usually moves."""

    tick: float  # from one stamp to the next; negative if time runs backwards
    rows: float = 1  # that share a stamp, or nearly
    apart: float = 0  # rows closer than this share a stamp
    steady: bool = True  # whether `rows` is the same for nearly every stamp
    skips: float = 0  # in ticks, the longest step that can come with no loss
    doubt: float = 0  # in rows, of any one step

    @property
    def step(self) -> float:
        return self.tick / self.rows


class Shifts(NamedTuple):
    """What a clock says of each step from one row to the next."""

    lost: Signal
    changes: Signal  # 1 where the rate changes
    unplaced: Signal  # 1 at a stamp that too few rows share
    late: Signal  # 1 at a stall that the next rows make up for


def usual_step(steps: Signal) -> float | None:
    """The interval on whose multiples most of these forward steps fall, if there is one."""
    forward = steps[steps > 0]
    if not len(forward):
        return None
    best, best_share = None, 0.7
    # The median, unless so many rows are absent that a shorter step fits closely and explains more.
    for quantile, tolerance in (0.5, 0.35), (0.25, 0.2), (0.1, 0.1):
        guess = np.quantile(forward, quantile, method="lower")
        step = float(np.mean(forward[abs(forward / guess - 1) < 0.5]))
        share = share_on_grid(steps, step, tolerance)
        if share >= best_share:
            best, best_share = step, share + 0.08
    return best


def share_on_grid(steps: Signal, step: float, tolerance: float) -> float:
    ratios = steps / step
    return float(np.mean(abs(ratios - np.maximum(np.rint(ratios), 1)) < tolerance))


def unevenness(steps: Signal) -> float:
    """The sum of each step's distance from the usual one, as the logarithm of their ratio."""
    steps = steps if np.sum(steps > 0) >= np.sum(steps < 0) else -steps
    forward = steps[steps > 0]
    spread = abs(np.log(forward / np.median(forward))).sum() if len(forward) else 0
    return float(spread + _STALLED * (len(steps) - len(forward)))


def find_pace(steps: Signal, digit: float = 0) -> Pace | None:
    """None if the steps are irregular. `digit` is what the stamps are rounded to, if known."""
    steps = steps[np.isfinite(steps)]
    sign = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    steps = sign * steps
    if not np.any(steps > 0):
        return None
    pace = _shared(steps) or _rounded(steps, digit) or _single(steps)
    return pace and replace(pace, tick=sign * pace.tick)


def _single(steps: Signal) -> Pace | None:
    step = usual_step(steps)
    if step is None:
        return None
    ratios = steps / step
    long = ratios[ratios > 10]
    if len(long) >= max(8, len(steps) / 50) and len(long) * np.median(long) > 3 * len(steps):
        return None  # rows come in bursts, and the usual step is only the time to write one
    doubt = 3 * float(np.quantile(abs(ratios - np.rint(ratios)), 0.9))
    return Pace(step, skips=_reach_of_wander(ratios), doubt=doubt)


def _reach_of_wander(ratios: Signal) -> float:
    """How long a step can be with no loss, where intervals vary as those of heartbeats do.

    Steps of one and a half are then as common as steps of two, and the next does not make up for
    them, as it would after a late stamp.
    """
    halves = np.flatnonzero(abs(ratios[1:-1] - 1.5) < 0.15) + 1
    if len(halves) < max(3, np.sum(abs(ratios - 2) < 0.15) / 2):
        return 0
    if np.median(np.minimum(ratios[halves + 1], 1.5) + np.minimum(ratios[halves - 1], 1.5)) < 1.7:
        return 0
    long = np.sort(ratios[ratios > 1.35])
    return 1.3 * float(long[np.argmax(np.r_[long[1:], np.inf] > 1.4 * long)])


def _rounded(steps: Signal, digit: float) -> Pace | None:
    """Whole milliseconds at 800 Hz step by 1, 1, 1, 2. Losses do not recur so evenly."""
    if not digit:
        return None
    digits = np.rint(steps / digit)
    if 2 <= (usual := np.median(digits)) <= _COARSE:  # a loss adds more than rounding can
        near = digits[abs(digits - usual) <= 1]
        if len(near) < 0.9 * len(steps) or not np.ptp(near):
            return None
        step = float(near.mean())
        return Pace(step * digit, skips=(np.ceil(step) + 0.2) / step, doubt=0.9 / step)
    near = digits[(digits == 1) | (digits == 2)]
    # A late stamp's skip is soon undone.
    gained = np.cumsum(np.where(abs(digits - 1) > 1, 0, digits - 1))
    skips = np.flatnonzero(np.diff(np.maximum.accumulate(gained), prepend=0) > 0)
    spacing, times = np.diff(skips), np.diff(np.cumsum(digits)[skips])
    if len(near) < 0.9 * len(steps) or not 2 <= len(spacing) <= 0.9 * len(near):
        return None
    usual = np.median(spacing)
    alike = np.mean(abs(spacing - usual) <= max(1, _SKIPS_VARY * usual))
    # A loop that waits a minute and then works skips seldom, but on time.
    punctual = digit == 60 and share_on_grid(times, max(times.min(), 1), _PUNCTUAL) == 1
    even = punctual or (len(spacing) >= _SKIPS and alike >= _SKIPS_ALIKE)
    if not even or spacing.sum() + 2 * usual < 0.9 * len(near):
        return None
    step = float(digits[(digits >= 0) & (digits <= 2)].mean())
    return Pace(step * digit, skips=2.2 / step, doubt=1)


def _shared(steps: Signal) -> Pace | None:
    """Rows come in bunches of like size, at even intervals that are longer than the bunches."""
    forward = np.sort(steps[steps > 0])
    apart = forward[-min(len(forward), 4)] / 2
    for _ in range(40):
        starts = np.flatnonzero(steps > apart)
        if len(starts) > 0.85 * len(steps) or apart < forward[0] / 4:
            break
        sizes, ticks = np.diff(starts), np.diff(np.cumsum(steps)[starts])
        size = np.median(sizes) if len(sizes) >= 3 else np.nan
        alike = abs(sizes - size) <= max(1, size / 4)
        if alike.sum() >= max(3, 0.7 * len(sizes)) and sizes[alike].sum() >= len(steps) / 2:
            tick = usual_step(ticks)
            within = np.median(ticks - steps[starts[1:]])
            even = tick and share_on_grid(ticks, tick, 0.25) >= 0.7
            if tick and even and tick > 1.5 * apart and within < tick / 4:
                steady = bool(np.mean(sizes[alike] == size) >= 0.85)
                rows = float(size if steady else sizes[alike].mean())
                # A few rows between the usual ones are no sign of bunches.
                if steady or rows >= 3 or np.median(steps[steps <= apart]) == 0:
                    return Pace(tick, rows, apart, steady, doubt=2 * rows)
        apart /= 2
    return None


def find_shifts(steps: Signal, pace: Pace) -> Shifts:
    """A step that is NaN shows nothing."""
    ratios = np.clip(steps / pace.tick, -1e18, 1e18)
    if not pace.apart:
        return _shifts(np.nan_to_num(ratios, nan=1), pace.skips)
    shifts = Shifts(*np.zeros((4, len(steps))))
    starts = np.flatnonzero(~(abs(steps) <= pace.apart))
    if not len(starts):
        return shifts
    sizes = np.diff(starts, prepend=-1, append=len(steps))
    packets = np.where(sizes > np.ceil(pace.rows), np.rint(sizes / pace.rows), 1).astype(np.intp)
    firsts = np.cumsum(packets)[:-1] - 1  # packets that came together are steps of no time
    ticks = np.zeros(packets.sum() - 1)
    elapsed = np.add.reduceat(ratios[: starts[-1] + 1], np.r_[0, starts[:-1] + 1])
    ticks[firsts] = np.nan_to_num(elapsed, nan=1)
    by_tick = _shifts(ticks, 0 if pace.steady or pace.rows >= 3 else 2.5)
    lost = by_tick.lost[firsts] * pace.rows
    if pace.steady:
        lacking = packets * pace.rows - sizes
        lacking[[0, -1]] = 0  # a file can start and end anywhere
        after = np.r_[lost[1:], 0] == 0  # a stamp between two gaps makes up its rows only once
        gaps = lost > 0
        lost = np.where(gaps, lost + lacking[:-1] + lacking[1:] * after, 0)
        around = np.convolve(lacking, np.ones(3))[1:-1]  # a row stamped late is in the next bunch
        shifts.unplaced[starts] = ((lacking > 0) & (around > 0))[1:] & ~gaps & after
    shifts.lost[starts] = np.maximum(np.rint(lost), 0)
    shifts.changes[starts], shifts.late[starts] = by_tick.changes[firsts], by_tick.late[firsts]
    return shifts


def _shifts(ratios: Signal, least: float) -> Shifts:
    """`ratios` are steps in ticks. None shorter than `least` is a gap."""
    shifts = Shifts(*np.zeros((4, len(ratios))))
    if not np.any(abs(ratios - 1) > 0.1):
        return shifts
    ratios = _at_own_rate(ratios, shifts.changes)
    long = np.flatnonzero(ratios > max(least, 1.501))
    owed = _not_made_up(ratios, long)
    shifts.lost[long] = np.maximum(np.rint(np.minimum(owed, _shift(ratios - 1, long))), 0)
    # A stamp that is only late can seem to shift the rows after it, if a real gap is near.
    slight = long[(owed < 0.8) & (shifts.lost[long] > 0)]
    shifts.lost[slight[_shift(ratios - 1 - shifts.lost, slight) < -0.7]] = 0
    shifts.late[long] = ratios[long] - 1 - owed > 2
    return shifts


def _shift(excess: Signal, steps: NDArray[np.intp]) -> Signal:
    """How much later the rows after each of these steps are than the rows before it."""
    nearby = sliding_window_view(np.pad(excess, _WINDOW - 1), 2 * _WINDOW - 1)[steps]
    lateness = np.cumsum(np.pad(nearby, ((0, 0), (1, 0))), axis=1)
    before, after = lateness[:, :_WINDOW], lateness[:, _WINDOW:]
    return np.asarray(np.median(after, axis=1) - np.median(before, axis=1))


def _at_own_rate(ratios: Signal, changes: Signal) -> Signal:
    """Steps in units of the rate that holds around them. Marks where that changes."""
    alike = (ratios[1:] < 1.45 * ratios[:-1]) & (ratios[:-1] < 1.45 * ratios[1:])
    starts, lengths = runs(alike)
    starts, stops = starts[lengths >= _SETTLED], (starts + lengths + 1)[lengths >= _SETTLED]
    if not len(starts):
        return ratios
    padded = np.r_[ratios, 0]
    rates = np.add.reduceat(padded, np.column_stack([starts, stops]).ravel())[::2]
    rates /= stops - starts
    gained = (1 - rates) * (stops - starts)
    catching_up = (gained > 0) & (gained < 1.5 * (padded[starts - 1] + padded[stops]))
    rates[catching_up | (abs(rates - 1) < 0.15)] = 1
    if np.all(rates == 1):
        return ratios
    latest = np.maximum(np.searchsorted(starts, np.arange(len(ratios)), "right") - 1, 0)
    ratios = ratios / rates[latest]
    for at in np.flatnonzero(abs(np.log(rates[1:] / rates[:-1])) > 0.14):
        between = ratios[stops[at] : starts[at + 1]]
        between[between < PAUSE] = 1  # at which rate is not known
        changes[starts[at + 1]] = 1
    return ratios


def _not_made_up(ratios: Signal, long: NDArray[np.intp]) -> Signal:
    """The excess of each long step, less what the hurried steps next to it make up."""
    owed = ratios[long] - 1
    starts, lengths = runs(ratios < 0.9)
    gained = np.r_[0, np.cumsum(np.where(ratios < 0.9, 1 - np.maximum(ratios, -1), 0))]
    credits = gained[starts + lengths] - gained[starts]
    real = credits >= 0.75  # more than jitter
    starts, stops, credits = starts[real], (starts + lengths)[real], credits[real]
    reach = np.maximum(_WINDOW, np.minimum(stops - starts, 50))
    bounds = (np.searchsorted(long, at).tolist() for at in (starts - reach, starts, stops + 2))
    for credit, first, middle, last in zip(credits.tolist(), *bounds, strict=True):
        for at in chain(reversed(range(first, middle)), range(middle, last)):
            paid = min(credit, owed[at])
            owed[at] -= paid
            credit -= paid
    return owed


def find_pauses(places: Signal, lost: Signal, rows: int) -> Signal:
    """1 for each gap that parts two recordings: it far outlasts the rows on both its sides.

    `places` count the rows before each gap. A side ends at the next gap of like size.
    """
    pauses = np.zeros(len(lost))
    orders = np.floor(np.log2(np.maximum(lost, 1) / PAUSE))
    for order in np.unique(orders[orders >= 0]):
        ends = np.r_[0, places[orders >= order - 1], rows]
        these = np.flatnonzero(orders == order)
        at = np.searchsorted(ends, places[these])
        sides = np.maximum(places[these] - ends[at - 1], ends[at + 1] - places[these])
        edge = np.minimum(places[these], rows - places[these]) <= 2  # too few to trust
        pauses[these] = (lost[these] > 1.5 * sides) | edge
    return pauses
