"""Rules that keep a fill to what its column could hold. Each works a block at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._files.channel import BLOCK, Channel, Flags, Scratch, spans
from ..._files.clock.cycles import Cycle
from ..._files.tracks import Track
from ..._signals import Signal
from ..offline.ends import SHORT_END

_COMMON = 0.15  # of the cells; a placeholder in more is as likely in a gap as a reading is
_STEADY = 8  # times the gap at an end: a placeholder that has lasted so long is held
_SPIN = 4  # steps on either side of a gap that show an angle's speed
_FLIPPED = -0.005  # the dot product of unit quaternions, with cells missing, that shows a new sign


class Rule:
    asked = True  # whether the filler is needed at all

    def prepare(self, tracks: Sequence[Track], scratch: Scratch) -> None:
        """Set what the filler is `given`."""
        tracks[0].given = tracks[0].given if self.asked else None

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

    @property
    def nearer(self) -> Signal:
        return np.where(self.since <= self.until, self.left, self.right)

    def end_lengths(self, total: int) -> Signal:
        """The length of the gap at each place, if it reaches an end of `total` samples; else 0."""
        here = self.start + np.arange(len(self.values))
        first = np.where(np.isnan(self.left), here + self.until, 0)
        return np.where(np.isnan(self.right), self.since + total - 1 - here, first)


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
    asked = False  # and nothing is filled


@dataclass
class Codes(Rule):
    """A gap takes the `nearer` state, or else the levels that are nearest to a straight line.

    At either end, the filler foresees the level, if it is `asked`.
    """

    levels: Signal
    asked: bool
    nearer: bool = False

    def restore(self, tracks: Sequence[Track]) -> None:
        after, halves = tracks[0].after, (self.levels[1:] + self.levels[:-1]) / 2
        for each in sides(tracks[0].before):
            line = each.left + (each.right - each.left) * each.since / (each.since + each.until)
            ends = after[each.start : each.start + len(line)] if self.asked else each.nearer
            aim = np.where(np.isnan(line), ends, each.nearer if self.nearer else line)
            level = self.levels[np.searchsorted(halves, aim)]
            fill = np.where(np.isfinite(aim) & ~(self.nearer & (aim == each.nearer)), level, aim)
            after.write(each.start, np.where(np.isnan(each.values), fill, np.nan))


class Placeholders(Rule):
    """The filler has seen none of them. A gap takes their value, or its own fill, but no mixture.

    Where that value can hardly be a measurement it is minus infinity, so the gap stays empty.
    """

    def restore(self, tracks: Sequence[Track]) -> None:
        track = tracks[0]
        assert track.withheld
        common = np.mean(np.isinf(track.before[:BLOCK])) > _COMMON
        cells = sides(track.withheld, lambda values: values < np.inf)
        for real, cell in zip(sides(track.before), cells, strict=True):
            fill = track.after[cell.start : cell.start + len(cell.values)]
            left, right = real.since > cell.since, real.until > cell.until  # has a placeholder
            start, end = np.isnan(cell.left), np.isnan(cell.right)
            nearer = np.where(cell.since <= cell.until, left, right) & np.isfinite(cell.nearer)
            takes = ((left | start) & (right | end) | nearer & common) & ~np.isnan(fill)
            unreal = np.isinf(fill) & ~start & ~end  # the filler took it for an end
            fill[unreal] = real.nearer[unreal]
            lasted = np.where(end, real.since - cell.since, real.until - cell.until)
            far = cell.end_lengths(len(track.before)) > np.fmax(SHORT_END, lasted / _STEADY)
            fill[takes] = np.where(far, np.inf, cell.nearer)[takes]
            track.after.write(cell.start, fill)


@dataclass
class Count(Rule):
    cycle: Cycle
    asked = False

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
    way: int = 0  # 1 if it never falls, as a total, and -1 if it never rises
    restarts: bool = False  # as a daily total does, so a forecast may too
    decimals: int | None = None

    def restore(self, tracks: Sequence[Track]) -> None:
        track, reached = tracks[0], -np.inf
        for each in sides(track.before):
            fill = track.after[each.start : each.start + len(each.values)]
            empty, fill = np.isinf(fill), np.clip(fill, self.low, self.high)
            if way := self.way:
                left, right, lost = way * each.left, way * each.right, ~np.isfinite(each.values)
                held = np.fmin(np.fmax(np.where(empty, np.nan, way * fill), left), right)
                held[0] = np.fmax(held[0], reached if lost[0] else -np.inf)
                # The greatest so far in each gap: complex numbers are ordered by real part first.
                ordered = np.cumsum(~lost) + 1j * np.nan_to_num(held)
                held = np.maximum.accumulate(ordered).imag
                free, reached = ~lost | (right < left) | np.isnan(fill), held[-1]
                free |= self.restarts & (each.end_lengths(len(track.before)) > SHORT_END)
                fill = np.where(free, fill, way * held)
            if self.decimals is not None:
                fill = np.round(fill, self.decimals)
            track.after.write(each.start, np.where(empty, np.inf, fill))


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
            after.write(span.start, np.where(np.isinf(after[span]), np.inf, values))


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
            fills = np.array([track.after[span] for track in tracks])
            rows = fills * self._signs[span]
            lengths = np.linalg.norm(rows, axis=0)  # NaN unless the whole row is new
            rows[:, lengths > 0] *= self.norm / lengths[lengths > 0]
            scaled = np.clip(rows, -self.norm, self.norm)
            scaled[np.isinf(fills).any(axis=0) & ~np.isnan(fills)] = np.inf
            for track, values in zip(tracks, scaled, strict=True):
                track.after.write(span.start, values)
