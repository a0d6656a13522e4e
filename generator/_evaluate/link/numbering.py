"""From the counts in a log, which wrap and may be damaged, to packets numbered from 0."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._engines.base import Flags
from ..._errors import GapmendError
from ..._signals import Signal

_USUAL_WRAP = 2**16
_SURE_WRAPS = 3  # after so many, the count's last value has been seen
_NEIGHBOURS, _STRAY_STEPS = 8, 100  # a stray is so many steps from as many rows on each side


def strays(values: Signal) -> Flags:
    """Those far from all their neighbours, as in a line that was garbled or cut short."""
    steps = np.abs(np.diff(values))
    if not (steps > 0).any():
        return np.zeros(len(values), bool)
    step = max(np.median(steps[steps > 0]), np.ptp(np.percentile(values, [1, 99])) / len(values))
    around = sliding_window_view(
        np.pad(values, _NEIGHBOURS, constant_values=np.inf), 2 * _NEIGHBOURS + 1
    )
    near = sum(np.abs(each - values) <= _STRAY_STEPS * step for each in around.T)
    return np.asarray(near == 1)


def packet_numbers(
    sequence: Signal | None, stamps: Signal | None, times: Signal, notes: list[str]
) -> tuple[Signal, int]:
    """And the `sequence_wrap` that suits them. `stamps` are unwrapped."""
    if sequence is None:
        assert stamps is not None
        numbers, wrap = _numbered(stamps), _USUAL_WRAP
        notes.append("With no sequence numbers, a silence that was not sent counts as lost.")
    else:
        numbers, wrap = _counted(sequence, times if stamps is None else stamps, notes)
    numbers = numbers - numbers.min()
    if (numbers % 1).any() or not 0 < numbers.max() < 100 * len(numbers):
        raise GapmendError("its sequence numbers do not count packets one by one; check the column")
    return numbers, wrap


def _counted(sequence: Signal, times: Signal, notes: list[str]) -> tuple[Signal, int]:
    top = sequence.max()
    usual = 2**8 if top < 2**8 else 2**16 if top < 2**16 else 2**32
    numbers, wrap = unwrapped(sequence)
    if wrap is not None:
        turns = round((numbers[-1] - numbers[0] - sequence[-1] + sequence[0]) / wrap)
        if turns >= _SURE_WRAPS and np.median(np.diff(np.unique(sequence))) == 1:
            numbers, wrap = unwrapped(sequence, round(np.ptp(sequence)) + 1)
        assert wrap
        if turns > 1 or wrap in _round_numbers(wrap):
            notes.append(f"The sequence numbers are taken to wrap after {wrap:,} values.")
            usual = wrap
        else:
            notes.append(f"The numbers start again after {top:,.0f}, as if the sender restarted.")
    numbers = _with_unseen_wraps(numbers, usual, times)
    if (step := int(np.gcd.reduce(np.diff(numbers).astype(np.int64)))) > 1:
        notes.append(f"The numbers go up in steps of {step}, each of which is taken for a packet.")
        return (numbers - numbers[0]) / step, _USUAL_WRAP
    return numbers, usual


def unwrapped(values: Signal, wrap: int | None = None) -> tuple[Signal, int | None]:
    """A count that starts again near a round number, and that number if it ever does."""
    top, steps = max(math.floor(values.max()) + 1, 2), np.diff(values)
    if steps.min(initial=0) > -top / 2:
        return values, None
    span = top - min(math.floor(values.min()), 0)  # it may be signed
    wrap = wrap or min((each for each in _round_numbers(span) if span > 0.95 * each), default=span)
    # A packet is seldom overtaken by many, so a longer step back is an outage.
    steps = (steps + wrap / 4) % wrap - wrap / 4
    return np.concatenate([[0], np.cumsum(steps)]) + values[0], wrap


def _round_numbers(least: int) -> tuple[int, int]:
    return 2 ** math.ceil(math.log2(least)), 10 ** math.ceil(math.log10(least))


def _with_unseen_wraps(numbers: Signal, wrap: int, times: Signal) -> Signal:
    """An outage may hide whole turns of the count. Unlike a stall, it makes all the rest late."""
    span = min(wrap, len(numbers) // 4)
    period = np.nanmedian((times[span:] - times[:-span]) / (numbers[span:] - numbers[:-span]))
    behind, numbers = times / period - numbers, numbers.copy()
    for at in np.flatnonzero(np.diff(times) > wrap * period / 2) + 1:
        before, after = behind[max(at - span, 0) : at], behind[at : at + 4 * wrap]
        turns = (np.nanmin(after) - np.nanmin(before)) / wrap
        if abs(turns - round(turns)) < 0.1:
            numbers[at:] += wrap * max(round(turns), 0)
    return numbers


def _numbered(stamps: Signal) -> Signal:
    """Sequence numbers from timestamps, where a step of several packets' length is a loss."""
    distinct, places = np.unique(stamps, return_inverse=True)
    steps = np.diff(distinct)
    length = np.percentile(steps, 25, method="lower")
    if np.mean(np.abs(steps / length - np.round(steps / length)) < 0.2) < 0.9:
        length = np.percentile(steps, 75, method="lower")  # packets differ in length
    counts = np.cumsum(np.maximum(np.round(steps / length), 1))
    return np.asarray(np.concatenate([[0], counts])[places])
