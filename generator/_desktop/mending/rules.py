"""Rules that keep a fill to what its column could hold. Each works a block at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._files.channel import Channel, Flags, Scratch, spans
from ..._files.clock.cycles import Cycle
from ..._files.tracks import Track
from ..._signals import Signal

_OUTAGE = 16  # placeholders around a gap, beyond which it stays empty
_SPIN = 4  # steps on either side of a gap that show an angle's speed
_FLIPPED = -0.005  # the dot product of unit quaternions, with cells missing, that shows a new sign


class Rule:
    def prepare(self, tracks: Sequence[Track], scratch: Scratch) -> None:
        """Set what the filler is `given`."""

    def restore(self, tracks: Sequence[Track]) -> None:
        """Correct what it has put in `after`."""


class Sides(NamedTuple):
    """A block, and for each place the nearest received samples, or NaN where there is none."""

    start: int
    values: Signal
    left: Signal
    right: Signal
    since: Signal  # places from the left one
    until: Signal


def sides(channel: Channel, counts: Callable[[Signal], Flags] = np.isfinite) -> Iterator[Sides]:
    blocks, firsts = list(spans(len(channel))), [(np.inf, np.nan)]
    for span in reversed(blocks[1:]):
        values = channel[span]
        at = int(np.argmax(counts(values)))
        firsts.append((span.start + at, values[at]) if counts(values[at : at + 1]) else firsts[-1])
    last = (-np.inf, np.nan)
    for span, following in zip(blocks, reversed(firsts), strict=False):
        values, here = channel[span], np.arange(span.start, span.stop)
        known = counts(values)
        places = np.r_[last[0], here[known], following[0]]
        samples = np.r_[last[1], values[known], following[1]]
        left = np.cumsum(known)
        right = left + ~known
        since, until = here - places[left], places[right] - here
        yield Sides(span.start, values, samples[left], samples[right], since, until)
        last = places[-2], samples[-2]


class Alone(Rule):
    """Nothing is filled."""

    def prepare(self, tracks: Sequence[Track], scratch: Scratch) -> None:
        tracks[0].given = None


@dataclass
class Codes(Rule):
    """A gap takes the value that means no event, or else the nearer of the states beside it."""

    rest: float | None

    def prepare(self, tracks: Sequence[Track], scratch: Scratch) -> None:
        tracks[0].given = None

    def restore(self, tracks: Sequence[Track]) -> None:
        for each in sides(tracks[0].before):
            nearer = np.where(each.since <= each.until, each.left, each.right)
            fill = nearer if self.rest is None else self.rest
            tracks[0].after.write(each.start, np.where(np.isnan(each.values), fill, np.nan))


@dataclass
class Idle(Rule):
    """A gap among placeholders takes their value if that may be real, or else stays empty."""

    value: float  # infinite if it cannot be real

    def restore(self, tracks: Sequence[Track]) -> None:
        before, after = tracks[0].before, tracks[0].after
        for real, cell in zip(sides(before), sides(before, lambda x: ~np.isnan(x)), strict=True):
            among = np.isnan(cell.values) & ~(cell.left > -np.inf) & ~(cell.right > -np.inf)
            if np.isinf(self.value):  # at a file's end, the difference is NaN
                among &= ~(real.since + real.until - cell.since - cell.until <= _OUTAGE)
            fill = after[cell.start : cell.start + len(among)]
            after.write(cell.start, np.where(among & ~np.isnan(fill), self.value, fill))


@dataclass
class Count(Rule):
    cycle: Cycle

    def prepare(self, tracks: Sequence[Track], scratch: Scratch) -> None:
        tracks[0].given = None

    def restore(self, tracks: Sequence[Track]) -> None:
        stride, low, size = self.cycle.stride, self.cycle.low, self.cycle.size
        for start, values, left, right, since, until in sides(tracks[0].before):
            rise, length = right - left, since + until
            if size:
                rise += size * np.rint((stride * length - rise) / size)
            counted = np.where(since <= until, left + stride * since, right - stride * until)
            fill = np.where(rise >= 0, left + np.rint(rise * since / length), counted)
            if size:
                fill = (fill - low) % size + low
            else:  # it may have been reset, but not to below zero
                fill = np.where(np.fmin(left, right) >= 0, np.maximum(fill, 0), fill)
            tracks[0].after.write(start, np.where(np.isnan(values), fill, np.nan))


@dataclass
class Bounds(Rule):
    low: float = -np.inf
    high: float = np.inf
    rising: bool = False  # as a total does
    decimals: int | None = None

    def restore(self, tracks: Sequence[Track]) -> None:
        track, reached = tracks[0], -np.inf
        for each in sides(track.before):
            fill = track.after[each.start : each.start + len(each.values)]
            fill = np.clip(fill, self.low, self.high)
            if self.rising:
                lost, reset = ~np.isfinite(each.values), each.right < each.left
                held = np.fmin(np.fmax(fill, each.left), each.right)
                held[0] = np.fmax(held[0], reached if lost[0] else -np.inf)
                # The greatest so far in each gap: complex numbers are ordered by real part first.
                ordered = np.cumsum(~lost) + 1j * np.nan_to_num(held)
                held = np.maximum.accumulate(ordered).imag
                fill, reached = np.where(lost & ~reset & ~np.isnan(fill), held, fill), held[-1]
            if self.decimals is not None:
                fill = np.round(fill, self.decimals)
            track.after.write(each.start, fill)


def turns(channel: Channel, turn: float) -> Iterator[tuple[slice, Signal, Signal, Signal]]:
    """For each block's received samples: the step to each, its length, and whole turns to add.

    A step goes the short way round, unless the angle spins steadily on both sides of a gap.
    """
    last = np.full((2, _SPIN + 1), np.nan)
    for span in spans(len(channel)):
        values = channel[span.start : span.stop + 2 * _SPIN]
        known = np.flatnonzero(np.isfinite(values))
        points = np.hstack([last, [span.start + known, values[known]]])
        own = slice(_SPIN, _SPIN + int(np.sum(known < span.stop - span.start)))
        last = points[:, own.stop - _SPIN : own.stop + 1]
        lengths, steps = np.nan_to_num(np.diff(points))
        expected, gaps = np.zeros(len(steps)), np.flatnonzero(lengths > 1)
        if len(gaps):
            speeds = (steps - turn * np.rint(steps / turn)) / np.maximum(lengths, 1)
            around = sliding_window_view(np.pad(speeds, _SPIN), 2 * _SPIN + 1)[gaps]
            around = np.delete(around, _SPIN, axis=1)
            speed = around.mean(axis=1)
            expected[gaps] = speed * lengths[gaps] * (np.ptp(around, axis=1) < abs(speed) / 2)
        yield span, steps[own], lengths[own], np.rint((expected - steps) / turn)[own]


@dataclass
class Angle(Rule):
    low: float
    turn: float
    decimals: int | None

    def prepare(self, tracks: Sequence[Track], scratch: Scratch) -> None:
        track, total = tracks[0], 0.0
        track.given = scratch.channel()
        for span, _, _, added in turns(track.before, self.turn):
            values = track.before[span]
            values[np.isfinite(values)] += self.turn * (total + np.cumsum(added))
            total += added.sum()
            track.given.append(values)

    def restore(self, tracks: Sequence[Track]) -> None:
        after = tracks[0].after
        for span in spans(len(after)):
            values = after[span]
            for _ in range(2):  # rounding can reach a whole turn
                values = (values - self.low) % self.turn + self.low
                values = values if self.decimals is None else np.round(values, self.decimals)
            after.write(span.start, values)


@dataclass
class Quaternion(Rule):
    """q and -q are one attitude. The filler is shown whichever is nearer the row before."""

    norm: float

    def prepare(self, tracks: Sequence[Track], scratch: Scratch) -> None:
        self._signs, shown = scratch.channel(), [scratch.channel() for _ in tracks]
        last, sign = np.zeros((1, 4)), 1.0
        for span in spans(len(tracks[0].before)):
            rows = np.column_stack([track.before[span] for track in tracks])
            whole, known = np.isfinite(rows).all(axis=1), np.where(np.isfinite(rows), rows, 0)
            chain = np.vstack([last, rows[whole]])
            flips = np.where(np.sum(chain[1:] * chain[:-1], axis=1) < 0, -1, 1)
            chained = sign * np.cumprod(np.r_[1, flips])
            latest = np.cumsum(whole)
            # A row with cells missing has a sign of its own only if the rest are enough to show it.
            own = np.sum(known * chain[latest], axis=1) < _FLIPPED * self.norm**2
            signs = chained[latest] * np.where(own, -1, 1)
            last, sign = chain[-1:], chained[-1]
            self._signs.append(signs)
            for channel, values in zip(shown, rows.T, strict=True):
                channel.append(values * signs)
        for track, channel in zip(tracks, shown, strict=True):
            track.given = channel

    def restore(self, tracks: Sequence[Track]) -> None:
        for span in spans(len(self._signs)):
            rows = np.array([track.after[span] for track in tracks]) * self._signs[span]
            lengths = np.linalg.norm(rows, axis=0)  # NaN unless the whole row is new
            rows *= np.where(lengths > 0, self.norm / lengths, 1)
            for track, values in zip(tracks, rows, strict=True):
                track.after.write(span.start, np.clip(values, -self.norm, self.norm))
