"""Numbers that stand for no reading: one exact value, far from the others, reached by jumps."""

import re
from collections.abc import Sequence

import numpy as np

from .._signals import Signal, runs
from .channel import spans
from .seen import ENOUGH, Seen
from .source import Source, counted, listed
from .tracks import Track

_MOST = 4  # in a column
_FAR, _VERY_FAR = 1.5, 5  # times the range of the other values
_APART, _JUMP = 3, 5  # usual steps: from the nearest other value, and from its neighbours in time
_REPEATED = 3  # times as many cells as a reading usually lasts
_NINES = re.compile(r"-?9{3,}(\.9+)?")  # need no jumps, and only a third of _FAR
_IMPOSSIBLE = 20  # times the size of every other value
_BRIEF = 2  # cells in a row; a large value that usually lasts longer may be a state or a rail
_CLOSE = 0.1  # of its size; nines so near the other values, as 999 hPa is, are like any number
_ABSURD = 1e20
_RAIL = -128  # and twice that, and so on: the least that a signed converter gives
_DUTY = 0.2  # the least share of the time that a signal which cycles on and off is off
_PUNCTUAL = 0.1  # of its period, for such a signal


def withhold_placeholders(source: Source, tracks: Sequence[Track], possible_too: bool) -> None:
    """Make them minus infinity. A possible one, such as 0, may instead be a state such as off."""
    plain = source.indexes_of(source.reading.plain)
    for track in (each for each in tracks if each.index not in plain and source.judged):
        words: list[str] = []
        total, state = 0, ""
        while len(words) < _MOST and (found := _find(Seen(track), possible_too)):
            value, possible = float(found[0]), found[1]
            words.append(f"{value:.10g}" if source.stored is np.float64 else f"{value:.8g}")
            state = ", or for a state such as on or off" if possible else state
            earlier, track.withheld = track.withheld or track.before, source.scratch.channel()
            for span in spans(len(track.before)):
                block = track.before[span]
                total += int(np.sum(at := block == value))
                track.withheld.append(np.where(at & (not possible), -np.inf, earlier[span]))
                track.before.write(span.start, np.where(at, -np.inf, block))
        if words:
            source.notes.append(
                f"{track.name}: {listed(words)} seems to stand for no reading{state}, so was kept "
                f"in {counted(total, 'cell')} and not learnt from; --missing={words[0]} fills "
                "those, and --plain takes it as real"
            )


def _find(seen: Seen, possible_too: bool) -> tuple[float, bool] | None:
    """The lowest or highest value if it is one, and whether it could be a measurement."""
    for value in seen.low, seen.high:
        others = seen.levels[seen.levels != value]
        count = int(np.sum(seen.values == value))
        if len(seen.values) - count < ENOUGH / 2:
            continue
        distance, spread = abs(others - value).min(), np.ptp(others)
        lone_sign, size = value < 0 <= others[0], abs(value) / abs(others).max()
        apart = lone_sign or distance > max(_FAR / 3 * spread, _CLOSE * abs(value))
        nines = apart and _NINES.fullmatch(f"{value:.7g}")
        brief = np.median(runs(seen.values == value)[1]) <= _BRIEF
        if nines or (abs(value) >= _ABSURD and size > _IMPOSSIBLE):
            return value, not brief and 0 < value < _ABSURD
        if not spread:  # a switch has two levels, such as 0 and 65535, or 1 and -1
            continue
        step, jump = _step_and_jump(seen.values, value)
        moves = np.sum(abs(np.diff(np.where(seen.sample == value, np.nan, seen.sample))) > 0)
        hold = (len(seen.values) - count) / np.count_nonzero(np.diff(seen.values))
        repeated = count >= _REPEATED * max(round(hold), 1)
        signs = [repeated, lone_sign, distance > _APART * step]
        if not all(signs) and (jump < _JUMP or (distance <= _FAR * spread and sum(signs) < 2)):
            continue
        if lone_sign or value < -_APART * abs(others[0]) or (size > _IMPOSSIBLE and brief):
            rail = value <= _RAIL and np.log2(-value) % 1 == 0
            return value, not brief and (rail or not (lone_sign or f"{value:g}".endswith("99")))
        measured = moves >= ENOUGH / 2  # as event codes are not
        sure = repeated or distance > _VERY_FAR * spread
        if possible_too and measured and sure and not _cycles(seen.sample == value):
            return value, True
    return None


def _step_and_jump(values: Signal, value: float) -> tuple[float, float]:
    """The usual step among the others, and the usual jump to `value` in such steps.

    The flank of a true peak is steep as well, so the steps next to the jumps count if larger.
    """
    steps, at = abs(np.diff(values)), values == value
    jumps, ordinary = at[1:] != at[:-1], ~at[1:] & ~at[:-1]
    moves = abs(np.diff(values[~at]))
    step = float(np.median(moves[moves > 0]))
    flanks = steps[ordinary & (np.r_[jumps[1:], False] | np.r_[False, jumps[:-1]])]
    return step, float(np.median(steps[jumps]) / max(step, np.median(flanks) if len(flanks) else 0))


def _cycles(at: np.ndarray) -> bool:
    periods = np.diff(runs(at)[0])
    if len(periods) < _REPEATED or at.mean() < _DUTY:
        return False
    return bool(np.median(abs(periods / np.median(periods) - 1)) < _PUNCTUAL)
