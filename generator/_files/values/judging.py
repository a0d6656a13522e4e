"""Choosing each signal's rule, from its values and its name."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal, runs
from ..channel import Channel, spans
from ..clock.cycles import find_cycle
from ..clock.stamps import stride_of
from ..source import Source, counted, listed
from ..tracks import Track
from .rules import Alone, Angle, Bounds, Codes, Count, Quaternion, Rule, turns

_ENOUGH = 20  # received samples, to judge by
_STRETCHES, _STRETCH = 64, 4096  # a long signal is judged on these, spread over it
_LEVELS = 16  # that a column of codes can have

_NINES = [round(10**n - 10.0**-d, d) for n in range(2, 10) for d in range(5)]
_REGISTERS = [2.0**bits - less for bits in (15, 16, 31, 32) for less in (0, 1)]
_OTHERS = [255, 6999, 7777, 7999, 8888, 888.8, 327.67, 327.68, 3276.7, 3276.8, 655.35, 6553.5]
_PLACEHOLDERS = np.array([*_NINES, *_REGISTERS, *_OTHERS])
_NEGATIVE_PLACEHOLDERS = -1, -127, -1000

_BEARING = re.compile(
    r"\b(heading|hdg|yaw|bearing|azimuth|compass|course|cog|direction|dir|wd|wdir|winddir|lon"
    r"|lng|longitude|kurs|rumbo|\w*richtung)\b"
)
_ANGLE = re.compile(
    r"angle|winkel|°$|\b(phase|roll|theta|phi|psi|deg|degrees?|rad|radians?|encoder|hue)\b"
)
_NO_ANGLE = re.compile(
    r"/ ?s\b|\b(rate|vib\w*|load|speed|vel\w*|acc\w*|gyro\w*|temp\w*|volt\w*|current|power|dps)\b"
)
_TURNS = 2 * np.pi, 360.0
_OTHER_TURNS = 1.0, 400.0, 3600.0, 6400.0, 36000.0, *(2.0**bits for bits in range(8, 17))
_EVENT = re.compile(r"\b(markers?|events?|trigger|trig|stim|stimulus|annotations?|button|key)\b")
_STATE = re.compile(
    r"\b(state|status|mode|flags?|label|class|code|activity|quality|stage|id|gear)\b"
)
_QUATERNION = re.compile(r"quat|\bq ?[wxyzijkr0-4]\b|orientation|rotation")


class Judgement(NamedTuple):
    rule: Rule
    tracks: Sequence[Track]
    note: str  # for the summary


class _Seen:
    """What a track is known to hold."""

    def __init__(self, track: Track) -> None:
        self.track, self.low, self.high, self.count, self.lost = track, np.inf, -np.inf, 0, 0
        for block in track.before.blocks():
            known = block[np.isfinite(block)]
            self.low, self.high = known.min(initial=self.low), known.max(initial=self.high)
            self.count, self.lost = self.count + len(known), self.lost + int(np.isnan(block).sum())
        self.sample = _sample(track.before)
        self.values = self.sample[np.isfinite(self.sample)]
        self.steps = np.diff(self.sample)[np.isfinite(np.diff(self.sample))]
        self.levels, self.counts = np.unique(self.values, return_counts=True)

    @cached_property
    def decimals(self) -> int | None:
        return next((n for n in range(9) if np.all(np.round(self.levels, n) == self.levels)), None)

    @property
    def few_levels(self) -> bool:
        all_seen = len(self.levels) and (self.low, self.high) == (self.levels[0], self.levels[-1])
        return bool(all_seen) and 2 <= len(self.levels) <= _LEVELS and self.decimals == 0


def _sample(channel: Channel, stretches: int = _STRETCHES) -> Signal:
    if len(channel) <= stretches * _STRETCH:
        sample = channel[:]
    else:
        starts = np.linspace(0, len(channel) - _STRETCH, stretches).astype(int)
        sample = np.concatenate([np.r_[channel[at : at + _STRETCH], np.nan] for at in starts])
    return np.where(np.isfinite(sample), sample, np.nan)


def withhold_placeholders(source: Source, tracks: Sequence[Track]) -> None:
    """A number such as -9999, far from the others, is neither used nor changed."""
    plain = source.indexes_of(source.reading.plain)
    for track in (each for each in tracks if each.index not in plain and source.judged):
        suspects, low, high, count, odd_count = np.empty(0), np.inf, -np.inf, 0, 0
        for block in track.before.blocks():
            block = block[np.isfinite(block)]
            odd = _is_placeholder(block, source)
            suspects = np.union1d(suspects, block[odd])[:100]
            low, high = block[~odd].min(initial=low), block[~odd].max(initial=high)
            count, odd_count = count + int(np.sum(~odd)), odd_count + int(odd.sum())
        far = _far_off(suspects, low, high, rare=odd_count < count / 3)
        far = far if count >= _ENOUGH / 2 else far[:0]
        total = 0
        for span in spans(len(track.before)) if len(far) else ():
            block = track.before[span]
            found = np.isin(block, far)
            total += int(found.sum())
            track.before.write(span.start, np.where(found, np.inf, block))
        if total:
            words = [f"{each:.10g}" for each in far]
            source.notes.append(
                f"{track.name}: {listed(words)} seems to stand for no reading, so was kept in "
                f"{counted(total, 'cell')} and not learnt from; --missing={words[0]} fills those, "
                "and --plain takes it as real"
            )


def _is_placeholder(values: Signal, source: Source) -> np.ndarray:
    sizes = abs(values)
    known = np.isin(sizes, _PLACEHOLDERS.astype(source.stored))
    return np.asarray(known | np.isin(values, _NEGATIVE_PLACEHOLDERS) | (sizes >= 1e20))


def _far_off(suspects: Signal, low: float, high: float, rare: bool) -> Signal:
    """Those well outside the range of the other values. The more nines, the less far will do."""
    nines = np.isin(suspects.round(4), _NINES) | np.isin(-suspects.round(4), _NINES)
    nines &= abs(suspects) > 900
    reach = np.where(nines, 0.25, 1.5) * (high - low)
    below = (suspects < low - reach) | (nines & (low >= 0))
    above = (suspects > high + 2 * reach) & (suspects > 1.5 * high)
    # A switch has two levels, such as 0 and 65535, or 1 and -1.
    plausible = (nines & (suspects < 0)) | (abs(suspects) >= 1e20) | (rare & (high > low))
    plausible &= (suspects != -1) | (low > 0)
    return np.asarray(suspects[plausible & np.where(suspects < 0, below, above)])


def judge(source: Source, tracks: Sequence[Track]) -> list[Judgement]:
    reading = source.reading
    plain, angles = source.indexes_of(reading.plain), source.indexes_of(reading.angles)
    free = [track for track in tracks if track.index not in plain]
    if not source.judged:
        free = [track for track in free if track.index in angles]
    found = list(_quaternions([track for track in free if track.index not in angles]))
    taken = {track for each in found for track in each.tracks}
    fullest: dict[int | None, int] = {}
    for track in tracks if free else ():
        count = sum(int(np.sum(~np.isnan(block))) for block in track.before.blocks())
        fullest[track.sensor] = max(fullest.get(track.sensor, 0), count)
    for track in (each for each in free if each not in taken):
        seen = _Seen(track)
        if not seen.lost or not len(seen.values):
            continue
        if track.index in angles:
            verdict = _angle(seen, declared=True)
        else:
            verdict = None if reading.columns else _unfit(seen, fullest[track.sensor])
            if not verdict and len(seen.values) >= _ENOUGH:
                verdict = _angle(seen) or _count(seen) or _codes(seen) or _bounds(seen)
        if verdict:
            cure = "; --plain overrules this" * (track.index not in angles)
            found.append(Judgement(verdict[0], [track], f"{track.name} {verdict[1]}{cure}"))
        if track.sensor is not None:  # the column's spelling is that of its finest sensor
            found.append(Judgement(Bounds(decimals=seen.decimals), [track], ""))
    return found


_Verdict = tuple[Rule, str] | None


def _unfit(seen: _Seen, fullest: int) -> _Verdict:
    rows, whole = seen.track.rows, seen.decimals == 0
    idle = seen.count < rows / 2 or np.mean(seen.values == seen.low) > 0.5
    if whole and idle and _EVENT.search(seen.track.label):
        return Alone(), "holds event codes, so was left alone"
    sparse = seen.count < fullest / (2 if seen.few_levels else 3)
    if rows >= _ENOUGH and (sparse or (seen.few_levels and seen.count < rows / 10)):
        return Alone(), "is mostly empty, so was left alone"
    return None


def _count(seen: _Seen) -> _Verdict:
    stride = stride_of(seen.values, 0.5)
    if not stride or not len(seen.steps) or np.mean(seen.steps == stride) < 0.8:
        return None
    cycle = find_cycle(seen.track.before, stride, None)
    if cycle is None or np.mean(seen.steps < 0) > (
        1.5 * stride / cycle.size if cycle.size else 0.02
    ):
        return None
    return Count(cycle), "counts" + f", wrapping at {cycle.size}" * bool(cycle.size)


def _codes(seen: _Seen) -> _Verdict:
    """A coarse measurement also has few levels, but goes through them in turn."""
    if not seen.few_levels or not len(seen.steps):
        return None
    moves = abs(np.diff(seen.values))
    moves = moves[moves > 0]
    skips = np.sum(moves > 1) >= 0.3 * max(len(moves), 1) or seen.levels.tolist() == [0, 1]
    named = _STATE.search(seen.track.label) or _EVENT.search(seen.track.label)
    if not named and not (len(moves) <= len(seen.steps) / 4 and skips):
        return None
    rest = seen.levels[seen.counts.argmax()]
    events = runs(seen.values != rest)[1]
    if seen.counts.max() >= 0.75 * len(seen.values) and np.median(events) <= 3:
        return Codes(rest), f"holds event codes, so gaps got {rest:g}, for no event"
    return Codes(None), "holds states, so gaps got the nearer one"


def _bounds(seen: _Seen) -> _Verdict:
    floor, ceiling = _limit(seen.levels, seen.counts, seen.low), None
    if (top := _limit(-seen.levels[::-1], seen.counts[::-1], -seen.high)) is not None:
        ceiling = 0 - top
    moves = np.diff(seen.values)
    drops = moves < 0
    resets = np.all(seen.values[1:][drops] - seen.low < (seen.values[:-1][drops] - seen.low) / 4)
    rising = bool(np.sum(moves > 0) >= max(5, 20 * drops.sum()) and resets)
    if rising and floor is None and seen.low >= 0:
        floor = 0
    said = ["never falls"] * rising
    said += [f"rests on {floor:.10g}"] if floor is not None and not rising else []
    said += [f"stops at {ceiling:.10g}"] if ceiling is not None else []
    rule = Bounds(
        -np.inf if floor is None else floor, np.inf if ceiling is None else ceiling, rising
    )
    return (rule, f"{' and '.join(said)}, so its fills do the same") if said else None


def _limit(levels: Signal, counts: np.ndarray, low: float) -> float | None:
    """A floor: samples pile up on it, or crowd about zero, as they do not at a mere trough."""
    if len(levels) < 3:
        return None
    piled = counts[0] >= 5 and counts[0] > (1 if low == 0 else 3) * counts[1:3].max()
    if piled and levels[0] == low:
        return low
    near = 0.02 * (levels[np.searchsorted(np.cumsum(counts), 0.99 * counts.sum())] - low)
    crowded = len(levels) > _LEVELS and counts[levels <= low + near].sum() >= counts.sum() / 5
    return min(low, 0) if crowded and abs(low) <= near else None


def _angle(seen: _Seen, declared: bool = False) -> _Verdict:
    label = "" if _NO_ANGLE.search(seen.track.label) else seen.track.label
    bearing = declared or bool(_BEARING.search(label))
    named = bearing or bool(_ANGLE.search(label))
    radians = bool(re.search(r"\brad", label))
    digit = 10.0 ** -(8 if seen.decimals is None else seen.decimals)
    fitting = [
        (low, turn)
        for turn in (*_TURNS, *(_OTHER_TURNS if named else ()))
        for low in (0, -turn / 2)
        if low - digit / 2 <= seen.low and seen.high <= low + turn + digit / 2
    ]
    if _NO_ANGLE.search(seen.track.label) and not declared:
        return None
    wide = [each for each in fitting if seen.high - seen.low > each[1] / 2]
    found = next(
        (each for each in sorted(wide, key=lambda each: each[1]) if _wraps(seen, *each, named)),
        None,
    )
    usual = [each for each in fitting if each[1] == _TURNS[not radians]]
    if not found and bearing and usual:  # on its name; but it cannot leap without nearing the ends
        turn = usual[0][1]
        sound = seen.high - seen.low > 0.93 * turn or np.all(abs(seen.steps) <= turn / 2)
        found = usual[0] if declared or (sound and (usual[0] in wide or seen.high > 180)) else None
    if not found and declared:
        raise GapmendError(
            f"{shown(seen.track.name)} runs from {seen.low:g} to {seen.high:g}, which is not "
            "within one turn; leave out --angle"
        )
    if not found:
        return None
    low, turn = found
    note = f"is an angle from {low:.5g} to {low + turn:.5g}, so was filled the short way round"
    return Angle(low, turn, seen.decimals), note


def _wraps(seen: _Seen, low: float, turn: float, named: bool) -> bool:
    """Whether its leaps are ordinary steps once they are taken round the back."""
    if len(seen.levels) <= _LEVELS or not len(seen.steps):
        return False
    speed = np.quantile(abs(seen.steps - turn * np.rint(seen.steps / turn)), 0.95)
    leaps = ordinary = 0
    for _, steps, lengths, added in turns(seen.track.before, turn):
        leaps += np.sum(added != 0)
        ordinary += np.sum((added != 0) & (abs(steps + turn * added) <= speed * (lengths + 2)))
    sweeps = np.mean(abs(seen.values - low - turn / 2) < 0.4 * turn) > 0.1  # a square wave does not
    touches = seen.high - seen.low > 0.995 * turn
    return bool(
        speed < turn / 8 and ordinary >= max(0.8 * leaps, 1) and (named or sweeps or touches)
    )


def _quaternions(tracks: Sequence[Track]) -> Iterator[Judgement]:
    """Four signals side by side whose squares add up to one."""
    for sensor in {track.sensor for track in tracks}:
        own, at = [track for track in tracks if track.sensor == sensor], 0
        while len(four := own[at : at + 4]) == 4:
            norm = _norm(four)
            at += 4 if norm else 1
            if norm and any(np.isnan(b).any() for each in four for b in each.before.blocks()):
                note = "are a quaternion, so kept their attitude; --plain overrules this"
                names = listed([track.name for track in four])
                yield Judgement(Quaternion(norm), four, f"{names} {note}")


def _norm(four: Sequence[Track]) -> float | None:
    rows = np.array([_sample(track.before, 4) for track in four])
    rows = rows[:, np.isfinite(rows).all(axis=0)]
    if rows.shape[1] < _ENOUGH:
        return None
    named = all(_QUATERNION.search(track.label) for track in four)
    named |= sorted(track.label[-1:] for track in four) == list("wxyz")
    lengths = np.linalg.norm(rows, axis=0)
    scales = [1, 1e3, 1e4, 2**14, 2**15, 2**30] if named else [1]
    norm = min(scales, key=lambda each: abs(np.median(lengths) / each - 1))
    if np.quantile(abs(lengths / norm - 1), 0.95) > (0.03 if named else 0.01):
        return None
    # Three of them and an idle neighbour would pass too, as would a still accelerometer.
    spreads = np.ptp(rows, axis=1)
    error = np.quantile(abs(lengths - 1), 0.95)
    lively = np.sort(spreads)[-2] > 0.05 and error < max(spreads.min() / 2, 0.002)
    return norm if named or lively else None
