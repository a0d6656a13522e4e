"""Rows that are out of line: written twice, out of order, or with a junk stamp."""

from collections.abc import Callable

import numpy as np

from ..._signals import Signal
from ..channel import Flags, Places
from .spacing import LONG
from .stamps import CounterStamps, Stamps

_RUN = 16  # stamps in a row that can be out of order
_MEMORY = 1000  # rows among which the original of a repeat is sought
_AHEAD, _BACK = 0.4, -0.6  # steps that count as going on, and as going back
_SHORT_CYCLE = 32  # strides; in a shorter cycle, a step back looks like a loss


def find_repeats(stamps: Stamps, values: Signal, contents: Callable[[], Signal]) -> Flags:
    """Rows that fail to advance, and have the stamp and the `contents` of earlier ones."""
    repeats = np.zeros(len(values), np.bool_)
    steps = stamps.ahead(values[:-1], values[1:])
    stalls = np.flatnonzero(steps < 0 if stamps.rows_each > 1 else steps <= 0) + 1
    if not isinstance(stamps, CounterStamps):  # rows that a stall held up can share a stamp
        unhurried = np.maximum.accumulate(np.where(abs(steps) < 0.5, 0, np.arange(len(steps))))
        stalls = stalls[(steps[stalls - 1] < 0) | ~(steps[unhurried[stalls - 1]] > LONG)]
    if not len(stalls):
        return repeats
    rows = values + 1j * contents()
    for row in stalls.tolist():
        earlier = rows[max(row - _MEMORY, 0) : row]
        matches = np.flatnonzero(earlier == rows[row])
        if repeats[row] or not len(matches):
            continue
        copy = rows[row : row + len(earlier) - matches[-1]]
        length = int(np.argmin(np.r_[copy == earlier[matches[-1] :][: len(copy)], False]))
        following = values[row + length : row + length + 1]
        resumes = np.all(stamps.ahead(values[row - 1 : row], following) >= 0)
        if resumes and (len(following) or length <= _RUN * stamps.rows_each):  # or it is a restart
            repeats[row : row + length] = True
    return repeats


def find_strays(stamps: Stamps, values: Signal) -> Flags:
    """Short runs of rows that jump out of the order, which then goes on without them."""
    strays = np.zeros(len(values), np.bool_)
    cycle = stamps.cycle if isinstance(stamps, CounterStamps) else None
    if cycle and (cycle.size or _SHORT_CYCLE) < _SHORT_CYCLE * cycle.stride:
        return strays
    reach = int(_RUN * stamps.rows_each)
    steps = stamps.ahead(values[:-1], values[1:])
    jumps = ~(abs(steps - 0.5) <= 1)
    least = _AHEAD if stamps.rows_each == 1 else -_AHEAD
    for row in (np.flatnonzero(steps < _BACK) + 1).tolist():
        first = max(row - reach - 1, 0)
        before = first + np.flatnonzero(~strays[first:row])[::-1]
        if strays[row] or not len(before):
            continue
        # Either the rows from here on came late, or those before them came early.
        resumes = stamps.ahead(values[before[:1]], values[row : row + reach + 1]) > least
        precedes = stamps.ahead(values[before], values[row : row + 1]) > least
        late, early = int(resumes.argmax()), int(precedes.argmax())
        if resumes[0]:
            continue
        late *= bool(jumps[row + late - 1])
        early *= bool(jumps[before[early]])
        if late and (late <= early or not early):
            strays[row : row + late] = True
        else:
            strays[before[:early]] = True
    return strays


def find_places(
    stamps: Stamps, values: Signal, kept: Places, lost: Signal, homeless: Places
) -> Places:
    """The absent places that rows out of line stand for, so that no row is added there.

    `lost` counts the places before each kept row but the first. A row takes the place that its
    stamp names, or else the first one free where it lies. Each row of the result holds a homeless
    row, the kept row that ends its gap, and how many places before that it belongs.
    """
    taken: dict[tuple[int, int], int] = {}
    each = stamps.rows_each
    reach = int(2 * _RUN * each)
    gaps = np.flatnonzero(lost > 0)
    lies = np.searchsorted(kept, homeless) - 1
    bounds = (np.searchsorted(gaps, lies + side).tolist() for side in (-reach, reach))
    for row, here, first, last in zip(homeless.tolist(), lies.tolist(), *bounds, strict=True):
        near = gaps[first:last]
        since = stamps.ahead(values[kept[near]], values[row : row + 1])
        until = stamps.ahead(values[row : row + 1], values[kept[near + 1]])
        fits = np.flatnonzero((np.minimum(since, until) > _AHEAD) & (since < lost[near] / each + 1))
        gap, skipped = here, 0
        if len(fits):
            gap, skipped = near[fits[0]], int(max(round(since[fits[0]]) - 1, 0) * each)
        if 0 <= gap < len(lost):
            end = int(kept[gap + 1])
            free = (n for n in range(int(lost[gap]) - skipped, 0, -1) if (end, n) not in taken)
            if back := next(free, 0):
                taken[end, back] = row
    return np.array([(row, *place) for place, row in taken.items()], np.intp).reshape(-1, 3)
