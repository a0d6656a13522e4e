"""Where to hide received samples, so that they make gaps like the real ones."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._signals import Signal
from .candidate import Kind, Places, Record

_SHARE = 0.08  # of a stretch that is hidden
ROUND = 12_000  # samples that a round spreads its gaps over, if they are short
_EXCERPT = 4_000  # in a long record, gaps come in groups that spread over so many
_FEWEST_ROUNDS, _MOST_ROUNDS = 4, 12
_FEWEST_GAPS = 8  # of a kind in a round, where there is room
_LONGEST = 8192
_GOLDEN = 0.618  # steps of this share of the way fall evenly, however many are taken


class Hidden(NamedTuple):
    """A record with more gaps. For each new place, a number for its gap and its kind's index."""

    record: Record
    places: Places
    gaps: Places
    sorts: Places


def rounds(record: Record, kinds: Sequence[Kind]) -> Iterator[Hidden]:
    """Each gap has a slot of its own, so that they spread out.

    A channel that tends to lose the same samples as this one loses the hidden ones too.
    """
    random = np.random.default_rng(0)
    size = len(record.known)
    for number in range(np.clip(ROUND // size, _FEWEST_ROUNDS, _MOST_ROUNDS)):
        lengths, sorts = _draw(kinds, size, random)
        slots = lengths * min(1 / _SHARE, size / lengths.sum())
        ranks = np.cumsum(slots) - slots  # among the known samples
        excerpt = np.unique(ranks // _EXCERPT, return_inverse=True)[1]
        spare = max(size - slots.sum(), 0) / (excerpt[-1] + 1)
        ranks += spare * (excerpt + (0.3 + number * _GOLDEN) % 1)
        ranks += random.random(len(slots)) * np.maximum(slots - lengths - 1, 0)
        starts = record.known[np.minimum(ranks.astype(np.intp), size - 1)]
        starts = _clear_of_gaps(record, starts, lengths, slots)
        owner = np.full(len(record), -1)
        for gap, (start, length) in enumerate(zip(starts, lengths, strict=True)):
            owner[start : start + length] = gap
        owner[record.known[[0, -1]]] = -1
        places = np.flatnonzero((owner >= 0) & ~record.missing)
        if len(places):
            gaps = owner[places]
            shared = np.array([kind.shared for kind in kinds])[sorts]
            together = (shared > random.random((len(sorts), 1)))[gaps].T
            pairs = zip(record.others, together, strict=True)
            others = [_without(other, places[too]) if too.any() else other for other, too in pairs]
            trial = Record(_without(record.signal, places), others, record.engine)
            yield Hidden(trial, places, gaps + number * len(record), sorts[gaps])


def _without(signal: Signal, places: Places) -> Signal:
    result = signal.copy()
    result[places] = np.nan
    return result


def _draw(kinds: Sequence[Kind], size: int, random: np.random.Generator) -> tuple[Places, Places]:
    """Lengths from among the real ones, in random order, and the index of each one's kind."""
    drawn = []
    for kind in kinds:
        pool = np.minimum(kind.lengths, np.clip(size // 12, 1, _LONGEST))
        density = _SHARE / len(kinds) / pool.mean()
        number = min(max(density * ROUND, _FEWEST_GAPS), density * size)
        drawn.append(random.choice(pool, max(round(number), 1)))
    sorts = np.repeat(np.arange(len(kinds)), [len(each) for each in drawn])
    order = random.permutation(len(sorts))
    return np.concatenate(drawn)[order], sorts[order]


def _clear_of_gaps(record: Record, starts: Places, lengths: Places, slots: Signal) -> Places:
    """Move each a little, if that stops it touching a real gap and so being longer than meant."""
    lost = np.append(0, np.cumsum(record.missing))
    shifts = (np.outer(slots, [0, 1, -1, 2, -2, 3, -3, 4, -4]) / 16).astype(np.intp)
    last = np.maximum(len(record) - lengths - 1, 1)
    tries = np.clip(starts[:, None] + shifts, 1, last[:, None])
    touched = lost[np.minimum(tries + lengths[:, None] + 1, len(record))] - lost[tries - 1]
    return np.asarray(tries[np.arange(len(starts)), np.argmax(touched == 0, axis=1)])
