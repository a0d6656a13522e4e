"""Weighing what every clock and counter says of each step from one row to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._signals import Signal
from ..channel import Flags
from .spacing import PAUSE, find_shifts
from .stamps import Clock, CounterStamps, Stamps
from .strays import find_strays

_NEARBY = 32  # rows within which a late stamp may show a loss
_BACK = -0.99  # ticks; a clock that goes so far back has started again
_DRIFT = 0.02  # of a gap, by which two witnesses may differ
_SLIGHT = 0.25  # of a cycle, or of a clock's doubt
_DENIED = 1.25  # times the loss for which a clock has room


@dataclass
class Verdict:
    """On each step."""

    lost: Signal
    apart: Flags  # another recording starts
    silent: Flags  # a stamp is missing, so nothing is known
    unsure: Flags  # the stamps went back, or wrapped where they are not known to
    proven: Flags  # a counter and a clock agree on the loss
    remarks: list[tuple[str, Flags]] = field(default_factory=list)


def weigh(witnesses: Sequence[tuple[Stamps, Signal]], explained: Flags) -> Verdict:
    """The first witness leads. Each clock after it can confirm, add whole cycles, or deny.

    `explained` steps are as long as their rows say that they should be.
    """
    lead, values = witnesses[0]
    verdict, still = _hear(lead, values, explained), np.diff(values) == 0
    for stamps, values in witnesses[1:]:
        assert isinstance(stamps, Clock)
        values = np.where(find_strays(stamps, values), np.nan, values)
        _check(verdict, lead, still, _hear(stamps, values, explained), stamps)
    verdict.lost[verdict.unsure] = 0
    verdict.apart |= verdict.unsure
    if isinstance(lead, CounterStamps):
        what = "starts again or goes back, so no rows were added, and the parts were filled apart"
        cure = "if it wraps there, give --wrap"
    else:
        what, cure = "goes back, so the parts were filled apart", "--time none fills them as one"
    verdict.remarks.append((f"{lead.title} {what} @; {cure}", verdict.unsure))
    return verdict


def _hear(stamps: Stamps, values: Signal, explained: Flags) -> Verdict:
    silent = np.isnan(np.diff(values))
    apart, proven = np.zeros((2, len(silent)), np.bool_)
    if isinstance(stamps, CounterStamps):
        jumps, unsure = stamps.cycle.jumps(values)
        lost = np.maximum(np.rint(np.nan_to_num(jumps)) - 1, 0) * stamps.rows_each
        return Verdict(lost, apart, silent, (unsure > 0) & ~silent, proven)
    assert isinstance(stamps, Clock)
    steps = stamps.steps(values[:-1], values[1:])
    back = steps / stamps.pace.tick < _BACK
    shifts = find_shifts(np.where(back, np.nan, steps), stamps.pace)
    long = (shifts.lost > 0) & (not stamps.named)
    summer, own = long & (stamps.excused(values) > 0), long & explained
    title, cure = stamps.title, "so no rows were added @; --time overrules this"
    remarks = [
        (f"{title} stalls, and the next rows make up the time @", shifts.late > 0),
        (f"the rate of {title} changes, so the parts were filled apart @", shifts.changes > 0),
        (f"too few rows share a stamp of {title}, but it cannot place them @", shifts.unplaced > 0),
        (f"{title} skips the hour at which summer time starts, {cure}", summer),
        (f"{title} pauses for as long as the row's own interval says, {cure}", own),
    ]
    lost = np.where(summer | own, 0, shifts.lost)
    return Verdict(lost, shifts.changes > 0, silent, back, proven, remarks)


def _check(verdict: Verdict, lead: Stamps, still: Flags, heard: Verdict, clock: Clock) -> None:
    """`still` are the steps at which the lead does not move."""
    lost, timed = verdict.lost, heard.lost
    speaks = ~heard.silent & ~heard.unsure
    doubt = clock.pace.doubt + (lead.pace.doubt if isinstance(lead, Clock) else lead.rows_each - 1)
    slack = doubt + _DRIFT * np.maximum(timed, lost)
    overlong = np.zeros_like(speaks)
    if isinstance(lead, CounterStamps) and lead.cycle.size:
        cycle = lead.cycle.size / lead.cycle.stride * lead.rows_each
        least = np.where(still, -lead.rows_each, lost)  # it may have come round to the same value
        whole = np.maximum(least + cycle * np.maximum(np.rint((timed - least) / cycle), 0), 0)
        agree = speaks & ~verdict.silent & (timed > 0)
        agree &= abs(timed - whole) <= np.minimum(slack + 1, _SLIGHT * cycle)
        lost[agree] = whole[agree]
        verdict.proven |= agree
        verdict.unsure &= ~agree
        overlong = ~agree & (timed > lost + cycle / 2)  # how many cycles is not known
    elif isinstance(lead, CounterStamps):
        verdict.proven |= speaks & (timed > 0) & (abs(timed - lost) <= slack + 1)
    if isinstance(lead, CounterStamps):  # its end is no break in the signal if no time passes
        seamless = verdict.unsure & speaks & (timed == 0)
        verdict.remarks.append(
            (f"{lead.title} starts again, but {clock.title} shows no loss @", seamless)
        )
        verdict.silent |= seamless
        verdict.unsure &= ~verdict.silent
    settled = speaks & ~verdict.silent & ~verdict.unsure

    totals = np.r_[0, np.cumsum(np.minimum(timed, 1e12))]
    at = np.arange(len(lost))
    room = totals[np.minimum(at + _NEARBY, len(lost))] - totals[np.maximum(at - _NEARBY, 0)]
    denied = settled & (lost > _DENIED * np.maximum(room, timed) + slack) & (not lead.named)
    ends = [0, -1]  # a first or last stamp may be junk, so the clock must bear it out
    denied[ends] |= (settled & (lost > 1) & (timed == 0) & (not lead.named))[ends]
    denied |= overlong & settled & (lost > 0) & (not lead.named)
    passed = settled & (lost == 0) & (timed > _SLIGHT * clock.pace.doubt * (clock.rows_each != 1))
    lost[denied] = 0
    restarts = heard.unsure & (lost > 0) & (not lead.named)  # both jump: the device started again
    verdict.unsure |= restarts
    verdict.apart |= (passed | denied) & (timed >= PAUSE)
    lost[verdict.silent] = timed[verdict.silent]
    verdict.silent &= heard.silent
    flag = "--counter" if isinstance(lead, CounterStamps) else "--time"
    verdict.remarks += [
        (
            f"{lead.title} jumps, but {clock.title} does not agree, so no rows were added @; "
            f"name the one to believe with {flag}",
            denied,
        ),
        (
            f"{clock.title} jumps, but {lead.title} is unbroken, so no rows were added @; "
            "name the clock with --time to believe it",
            passed,
        ),
    ]
