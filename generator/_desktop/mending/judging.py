"""Choosing each signal's rule, from its values and its name."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import GapmendError, shown
from ..._files.clock.cycles import find_cycle
from ..._files.clock.spacing import LONG
from ..._files.clock.stamps import stride_of
from ..._files.seen import ENOUGH, LEVELS, MOST_DECIMALS, Seen, sample_of
from ..._files.source import Source, listed
from ..._files.tracks import Track
from ..._signals import Signal, runs
from .rules import Alone, Angle, Bounds, Codes, Count, Placeholders, Quaternion, Rule, turns

_SPARSE, _SPARSE_CODES = 1 / 3, 1 / 2  # of the fullest signal's cells
_RARE_CODES = 0.1  # of the rows
_COUNTING, _RESETS = 0.8, 0.02  # of a count's steps
_CHANGING, _SKIPPING = 0.25, 0.3  # of the steps of codes, at most; of their changes, at least
_STATES = 4  # with more levels and no name for a state, it may as well be a measurement
_IDLE, _BRIEF = 0.75, 3  # events: the share of rows with none, and the rows that one lasts
_RISES, _RISES_PER_RESET, _RESET_TO = 5, 20, 0.25  # a total; the last is a share of its height
_PILE, _PILE_RATIO = 5, 3  # samples on a floor: their count, and times that on the next levels
_CROWD, _NEAR_ZERO = 0.2, 0.02  # a share of the samples, within a share of the range
_USUAL, _TOP = 0.95, 0.99  # the quantiles that bound usual steps and errors, and usual values
_SLOW = 1 / 8  # of a turn: an angle's usual step
_EXPLAINED = 0.8  # of its leaps
_BESIDE_WRAP = 0.1  # of a turn; a square wave has under this share of its samples elsewhere
_NEARS_ENDS, _TOUCHES_ENDS = 0.93, 0.995  # of a turn
_NORMS = 1, 1e3, 1e4, 2**14, 2**15, 2**30  # of a quaternion
_NORM_ERROR, _NAMED_NORM_ERROR, _ROUNDING = 0.01, 0.03, 0.002
_LIVELY = 0.03  # of its norm: a part so far from its usual value has moved
_LIKEWISE = "so its fills do the same"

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


def judge(source: Source, tracks: Sequence[Track], checked: bool) -> list[Judgement]:
    """`checked`: the filler says whether it can foresee an end, as it does with no spec."""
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
        seen = Seen(track)
        if not seen.lost or not len(seen.values):
            continue
        if track.index in angles:
            verdict = _angle(seen, declared=True)
        else:
            verdict = None if reading.columns else _unfit(seen, fullest[track.sensor])
            if not verdict and len(seen.values) >= ENOUGH:
                verdict = _angle(seen) or _count(seen) or _codes(seen, checked) or _bounds(seen)
        if verdict:
            cure = "; --plain overrules this" * (track.index not in angles)
            found.append(Judgement(verdict[0], [track], f"{track.name} {verdict[1]}{cure}"))
        if track.sensor is not None:  # the column's spelling is that of its finest sensor
            found.append(Judgement(Bounds(decimals=seen.decimals), [track], ""))
    return found + [Judgement(Placeholders(), [track], "") for track in tracks if track.withheld]


_Verdict = tuple[Rule, str] | None


def _unfit(seen: Seen, fullest: int) -> _Verdict:
    rows, whole = seen.track.rows, seen.decimals == 0
    idle = seen.count < rows / 2 or np.mean(seen.values == seen.low) > 0.5
    if whole and idle and _EVENT.search(seen.track.label):
        return Alone(), "holds event codes, so was left alone"
    sparse = seen.count < fullest * (_SPARSE_CODES if seen.few_levels else _SPARSE)
    if rows >= ENOUGH and (sparse or (seen.few_levels and seen.count < _RARE_CODES * rows)):
        return Alone(), "is mostly empty, so was left alone"
    return None


def _count(seen: Seen) -> _Verdict:
    stride = stride_of(seen.values, 0.5)
    if not stride or not len(seen.steps) or np.mean(seen.steps == stride) < _COUNTING:
        return None
    cycle = find_cycle(seen.track.before, stride, None)
    wraps = LONG * stride / cycle.size if cycle and cycle.size else _RESETS
    if cycle is None or np.mean(seen.steps < 0) > wraps:
        return None
    return Count(cycle), "counts" + f", wrapping at {cycle.size}" * bool(cycle.size)


def _codes(seen: Seen, checked: bool) -> _Verdict:
    """A coarse measurement also has few levels, but goes through them in turn."""
    if not seen.few_levels or not len(seen.steps):
        return None
    moves = abs(np.diff(seen.values))
    moves = moves[moves > 0]
    skips = np.sum(moves > 1) >= _SKIPPING * max(len(moves), 1) or seen.levels.tolist() == [0, 1]
    named = _STATE.search(seen.track.label) or _EVENT.search(seen.track.label)
    if not named and not (len(moves) <= _CHANGING * len(seen.steps) and skips):
        return None
    rest = seen.levels[seen.counts.argmax()]
    events = runs(seen.values != rest)[1]
    if seen.counts.max() >= _IDLE * len(seen.values) and np.quantile(events, _USUAL) <= _BRIEF:
        return Codes(
            np.array([rest]), False
        ), f"holds event codes, so gaps got {rest:g}, for no event"
    asked = checked and bool(np.isnan(seen.sample[[0, -1]]).any())
    if named or len(seen.levels) <= _STATES:
        return Codes(seen.levels, asked, True), "holds states, so gaps got the nearer one"
    return Codes(seen.levels, asked), "may hold states, so gaps got only values that it has"


def _bounds(seen: Seen) -> _Verdict:
    moves, heights = np.diff(seen.values), seen.values - seen.low
    drops = moves < 0
    resets = np.all(heights[1:][drops] < _RESET_TO * heights[:-1][drops])
    rising = resets and np.sum(moves > 0) >= max(_RISES, _RISES_PER_RESET * drops.sum())
    if rising or (drops.sum() >= _RISES and moves.max() <= 0):
        # That a total has rested on its first or last value does not make that a limit.
        way, verb = (1, "falls") if rising else (-1, "rises")
        rule = Bounds(0 if seen.low >= 0 else -np.inf, way=way, restarts=bool(rising & drops.any()))
        return rule, f"never {verb}, {_LIKEWISE}"
    floor = _limit(seen.levels, seen.counts, seen.low)
    ceiling = 0 - _limit(-seen.levels[::-1], seen.counts[::-1], -seen.high)
    limits = {"rests on": floor, "stops at": ceiling}
    said = " and ".join(f"{verb} {at:.10g}" for verb, at in limits.items() if np.isfinite(at))
    return (Bounds(floor, ceiling), f"{said}, {_LIKEWISE}") if said else None


def _limit(levels: Signal, counts: np.ndarray, low: float) -> float:
    """A floor: samples pile up on it, or crowd about zero, as they do not at a mere trough."""
    if len(levels) < 3:
        return -np.inf
    piled = counts[0] >= _PILE and counts[0] > (1 if low == 0 else _PILE_RATIO) * counts[1:3].max()
    if piled and levels[0] == low:
        return low
    near = _NEAR_ZERO * (levels[np.searchsorted(np.cumsum(counts), _TOP * counts.sum())] - low)
    crowded = len(levels) > LEVELS and counts[levels <= low + near].sum() >= _CROWD * counts.sum()
    return min(low, 0) if crowded and abs(low) <= near else -np.inf


def _angle(seen: Seen, declared: bool = False) -> _Verdict:
    label = "" if _NO_ANGLE.search(seen.track.label) else seen.track.label
    bearing = declared or bool(_BEARING.search(label))
    named = bearing or bool(_ANGLE.search(label))
    radians = bool(re.search(r"\brad", label))
    digit = 10.0 ** -(MOST_DECIMALS if seen.decimals is None else seen.decimals)
    fitting = [
        (low, turn)
        for turn in (*_TURNS, *(_OTHER_TURNS if named else ()))
        for low in (0, -turn / 2)
        if low - digit / 2 <= seen.low and seen.high <= low + turn + digit / 2
    ]
    if _NO_ANGLE.search(seen.track.label) and not declared:
        return None
    wide = [each for each in fitting if seen.high - seen.low > each[1] / 2]
    wide.sort(key=lambda each: each[1])
    found = next((each for each in wide if _wraps(seen, *each, named)), None)
    usual = [each for each in fitting if each[1] == _TURNS[not radians]]
    if not found and bearing and usual:  # on its name; but it cannot leap without nearing the ends
        turn = usual[0][1]
        sound = seen.high - seen.low > _NEARS_ENDS * turn or np.all(abs(seen.steps) <= turn / 2)
        if declared or (sound and (usual[0] in wide or seen.high > _TURNS[1] / 2)):
            found = usual[0]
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


def _wraps(seen: Seen, low: float, turn: float, named: bool) -> bool:
    """Whether its leaps are ordinary steps once they are taken round the back.

    Unless it is `named` as an angle, a leap across a gap shows nothing: it may have gone through.
    """
    if len(seen.levels) <= LEVELS or not len(seen.steps):
        return False
    speed = np.quantile(abs(seen.steps - turn * np.rint(seen.steps / turn)), _USUAL)
    leaps = ordinary = 0
    for _, steps, lengths, added in turns(seen.track.before, turn):
        leaping = (added != 0) & (named | (lengths == 1))
        leaps += np.sum(leaping)
        ordinary += np.sum(leaping & (abs(steps + turn * added) <= speed * (lengths + 2)))
    sweeps = np.mean(abs((seen.values - low) / turn - 0.5) < 0.5 - _BESIDE_WRAP) > _BESIDE_WRAP
    shaped = named or sweeps or seen.high - seen.low > _TOUCHES_ENDS * turn
    return bool(speed < _SLOW * turn and ordinary >= max(_EXPLAINED * leaps, 1) and shaped)


def _quaternions(tracks: Sequence[Track]) -> Iterator[Judgement]:
    """Four signals side by side whose squares add up to one."""
    for sensor in {track.sensor for track in tracks}:
        own, at = [track for track in tracks if track.sensor == sensor], 0
        while len(four := own[at : at + 4]) == 4:
            norm = _norm(four)
            at += 4 if norm else 1
            if norm and any(each.before.holds(np.isnan) for each in four):
                note = "are a quaternion, so kept their attitude; --plain overrules this"
                names = listed([track.name for track in four])
                yield Judgement(Quaternion(norm), four, f"{names} {note}")


def _norm(four: Sequence[Track]) -> float | None:
    rows = np.array([sample_of(track.before, stretches=4) for track in four])
    rows = rows[:, np.isfinite(rows).all(axis=0)]
    if rows.shape[1] < ENOUGH:
        return None
    named = all(_QUATERNION.search(track.label) for track in four)
    named |= sorted(track.label[-1:] for track in four) == list("wxyz")
    lengths = np.linalg.norm(rows, axis=0)
    norm = min(_NORMS if named else [1], key=lambda each: abs(np.median(lengths) / each - 1))
    # Where it is at rest, any columns that are idle at 1, 0, 0, 0 would pass.
    # Each is judged where it moves, or an accelerometer would pass with an idle count beside it.
    moves = abs(rows - np.median(rows, axis=1, keepdims=True)) > _LIVELY * norm
    moved = moves.any(axis=0)
    judged = [each for each in ([moved] if named else moves) if each.any()] or [~moved]
    error = max(np.quantile(abs(lengths / norm - 1)[each], _USUAL) for each in judged)
    if named:
        return norm if error <= _NAMED_NORM_ERROR else None
    # Three of them and an idle neighbour would pass too, as would four flags that take turns.
    exact = error < np.clip(np.ptp(rows, axis=1).min() / 2, _ROUNDING, _NORM_ERROR)
    return norm if exact and len(np.unique(rows.T[moved], axis=0)) >= ENOUGH else None
