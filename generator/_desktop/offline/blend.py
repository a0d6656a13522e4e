"""Chooses how to fill a signal, by hiding received samples and seeing what brings them back."""

from collections.abc import Sequence

import numpy as np

from ..._signals import Signal
from . import adaptive, channels, long_model, patterns, seasons
from .candidate import Candidate, Flags, Kind, Places, Record
from .classic import LINES, SPLINE
from .contest import Contest
from .trials import ROUND, rounds
from .wording import Chosen

_KINDS = (4, 32, 256, 2048)  # gaps are sorted at these lengths
_LONG = 100_000  # samples, from which time matters
_ENOUGH_GAPS = 24, 110  # hidden ones: half as many again as the real ones, within these limits
_COVERED = 0.7  # the share of the record that they must have been spread over
_STEADY = 4  # equal samples around a gap
_PULSE = 0.5  # of half the range
_PRICE = 0.002  # see Contest


def blend(
    signal: Signal, others: Sequence[Signal], engine: str, chosen: Chosen
) -> tuple[Signal, Signal]:
    """The filled signal and its standard deviations. At least one sample must be known.

    `others` are the channels that may help.
    """
    filled, deviation = signal.copy(), np.zeros(len(signal))
    lost = np.flatnonzero(np.isnan(signal))
    if not len(lost):
        return filled, deviation
    low, high = np.nanmin(signal), np.nanmax(signal)
    if low == high:
        filled[lost] = low
        chosen.count(LINES.label, len(lost))
        return filled, deviation
    centre, scale = low / 2 + high / 2, high / 2 - low / 2 or high - low
    record = Record((signal - centre) / scale, others, engine)
    kinds, sorts = _sort_gaps(record)
    price = _PRICE * min(len(record) / _LONG, 1)
    contests = [Contest(entrants, price) for entrants in _entrants(record, kinds)]
    _try_out(record, kinds, contests)
    mixes = [contest.winners() for contest in contests]
    estimates = _estimate(record, lost, sorts, [list(mix.weights) for mix in mixes])
    steady, flat = _steady(signal, record)
    for sort, (mix, estimate) in enumerate(zip(mixes, estimates, strict=True)):
        places = lost[sorts == sort]
        values, spread = mix.combine(estimate)
        # No hidden gap lacked a side, so their errors say too little about one at either end.
        ends = (places < record.known[0]) | (places > record.known[-1])
        guess, doubt = adaptive.first_guess(record, places[ends])
        spread[ends] = np.maximum(spread[ends], np.hypot(doubt, values[ends] - guess))
        with np.errstate(over="ignore"):
            filled[places] = np.nan_to_num(centre + scale * values)
            deviation[places] = np.nan_to_num(scale * spread)
            # Only models that excel may put a whole pulse there, or a peak between two flanks.
            level = steady[sorts == sort]
            firsts = np.flatnonzero(np.diff(places, prepend=-2) > 1)
            swings = np.maximum.reduceat(abs(filled[places] - level), firsts) / scale
            swings = np.repeat(swings, np.diff(firsts, append=len(places)))
            stays = mix.skilled & ((swings > _PULSE) | ~flat[sorts == sort])
            filled[places] = np.where(np.isnan(level) | stays, filled[places], level)
        for candidate, weight in mix.weights.items():
            chosen.count(candidate.label, weight * len(places))
    return filled, deviation


def _steady(signal: Signal, record: Record) -> tuple[Signal, Flags]:
    """For each missing sample, the value if its gap lies in a run of equal samples, or else NaN.

    Also whether that run is flat for a reason: it is as long as the gap, or it is on a rail.
    """
    received, (starts, lengths) = signal[record.known], record.gaps
    run = np.cumsum(np.r_[False, received[1:] != received[:-1]])
    after = np.searchsorted(record.known, starts)
    before = np.maximum(after - 1, 0)
    size = np.bincount(run)[run[before]] * (np.r_[-1, run][after] == np.r_[run, -1][after])
    level = np.where(size >= _STEADY, received[before], np.nan)
    flat = (size >= lengths) | (level == received.min()) | (level == received.max())
    return np.repeat(level, lengths), np.repeat(flat, lengths)


def _sort_gaps(record: Record) -> tuple[list[Kind], Places]:
    """The kinds of gap, and which of them each missing sample is in."""
    _, lengths = record.gaps
    absent = np.array([np.isnan(other) for other in record.others], bool).reshape(-1, len(record))
    chance = absent[:, ~record.missing].mean(axis=1)
    absent = absent[:, record.missing]
    seen = np.add.reduceat(~absent.all(axis=0), np.cumsum(lengths) - lengths, dtype=np.intp)
    helped = 2 * seen > lengths
    codes, of_gap = np.unique(2 * np.digitize(lengths, _KINDS) + helped, return_inverse=True)
    sorts = np.repeat(of_gap, lengths)
    kinds = []
    for sort, code in enumerate(codes):
        shared = (absent[:, sorts == sort].mean(axis=1) - chance) / np.maximum(1 - chance, 1e-9)
        kinds.append(Kind(lengths[of_gap == sort], bool(code % 2), shared))
    return kinds, sorts


def _entrants(record: Record, kinds: Sequence[Kind]) -> list[list[Candidate]]:
    """For each kind. Loss scattered through a long record is left to the quick candidates."""
    quick = [LINES, SPLINE, *adaptive.propose(record), *channels.propose(record)]
    scattered = len(record) > _LONG and record.gaps[1].mean() < _KINDS[0]
    hurried = [scattered and kind.lengths.max() < _KINDS[1] for kind in kinds]
    slow: list[Candidate] = []
    if not all(hurried):
        slow = [*long_model.propose(record), *patterns.propose(record), *seasons.propose(record)]
    return [
        [each for each in (quick if hurry else quick + slow) if each.suits(kind)]
        for kind, hurry in zip(kinds, hurried, strict=True)
    ]


def _try_out(record: Record, kinds: Sequence[Kind], contests: Sequence[Contest]) -> None:
    gaps = 0
    for done, hidden in enumerate(rounds(record, kinds), 1):
        entrants = [contest.entrants for contest in contests]
        estimates = _estimate(hidden.record, hidden.places, hidden.sorts, entrants)
        for sort, (contest, estimate) in enumerate(zip(contests, estimates, strict=True)):
            here = hidden.sorts == sort
            estimate[:, 0] -= record.signal[hidden.places[here]]
            contest.score(estimate, hidden.gaps[here])
        gaps += len(np.unique(hidden.gaps))
        sampled = done > 1 and done * ROUND >= _COVERED * len(record.known)
        if sampled and gaps >= np.clip(1.5 * len(record.gaps[0]), *_ENOUGH_GAPS):
            break
        if all(contest.settled(len(record.known) <= ROUND) for contest in contests):
            break


def _estimate(
    record: Record, places: Places, sorts: Places, teams: Sequence[Sequence[Candidate]]
) -> list[Signal]:
    """For each sort of place, the estimates of its team. A candidate runs once, for all its teams.

    The first guess stands in for whatever a candidate cannot tell. A third row is 0 where it did
    so for the value, and 1 elsewhere.
    """
    results = [np.empty((len(team), 3, np.sum(sorts == sort))) for sort, team in enumerate(teams)]
    for candidate in dict.fromkeys(each for team in teams for each in team):
        entered = [sort for sort, team in enumerate(teams) if candidate in team]
        asked = np.isin(sorts, entered)
        estimate = candidate.estimate(record, places[asked])
        answered = np.isfinite(estimate[0])
        open_ = ~np.isfinite(estimate).all(axis=0)
        guess = adaptive.first_guess(record, places[asked][open_])
        estimate[:, open_] = np.where(np.isfinite(estimate[:, open_]), estimate[:, open_], guess)
        estimate = np.vstack([estimate, answered])
        for sort in entered:
            results[sort][teams[sort].index(candidate)] = estimate[:, sorts[asked] == sort]
    return results
