"""Scores specs for `tune`, each on the same loss patterns."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import NamedTuple

from .._spec import Spec, resolve
from .loss import Loss
from .original import Original
from .scoring import Score, gather, merit, score

_SCREENED_SAMPLES = 80_000  # for each spec, over all its patterns
_FINAL_SAMPLES = 640_000
_FINAL_SECONDS = 12  # at a high rate, the screening hears too few notes or words
_ENOUGH_GAPS, _FEWEST_GAPS = 1000, 12
_MOST_PATTERNS = 24
_LOSSES_OF_EACH = 1.5  # once each packet has been lost this often, more patterns tell little
#: For sound, a method that works on every sample costs tens of times the CPU of one that waits for
#: a loss. It must win by more than the spectral SNR's own error as a guide to PESQ.
CONCEALER_BONUS_DB = 0.5


@dataclass
class Judge:
    pool: Executor
    original: Original
    loss: Loss
    patterns: range
    _known: dict[Spec | str, Score] = field(default_factory=dict)

    def scores(self, fillers: Iterable[Spec | str]) -> list[Score]:
        wanted = list(fillers)
        new = [each for each in dict.fromkeys(wanted) if each not in self._known]
        jobs = ((self.original, each, self.loss, self.patterns) for each in new)
        self._known |= zip(new, gather(self.pool, score, jobs), strict=True)
        return [self._known[each] for each in wanted]

    def quality(self, specs: Iterable[Spec]) -> dict[Spec, float]:
        """What the search maximises, in dB."""
        return {
            each.spec: merit(each)
            + CONCEALER_BONUS_DB * (each.spectral_db is not None and resolve(each.spec).bridges)
            for each in self.scores(specs)
            if each.spec
        }


class Judges(NamedTuple):
    screening: Judge  # for every trial
    final: Judge  # for the few best. Lost packets are few, so one pattern ranks them by luck
    unseen: Judge  # for the figures that are reported


def judges(pool: Executor, original: Original, loss: Loss) -> Judges:
    def patterns(gaps: int, excerpt: Original, most_samples: int) -> int:
        length = len(excerpt.samples)
        covering = math.ceil(_LOSSES_OF_EACH / loss.rate)
        return min(
            loss.patterns_for(gaps, length), most_samples // length, covering, _MOST_PATTERNS
        )

    short = long = original.liveliest(_SCREENED_SAMPLES)
    if loss.packet > 1 and original.rate:
        length = round(_FINAL_SECONDS * original.rate)
        long = original.liveliest(min(max(length, _SCREENED_SAMPLES), _FINAL_SAMPLES))
    few = min(patterns(_ENOUGH_GAPS, short, _SCREENED_SAMPLES), 3)
    few = max(few, patterns(_FEWEST_GAPS, short, _SCREENED_SAMPLES))
    many = patterns(_ENOUGH_GAPS, long, _FINAL_SAMPLES)
    first_unseen = max(few, many)
    screening = Judge(pool, short, loss, range(few))
    same = len(long.samples) == len(short.samples) and many == few
    return Judges(
        screening,
        screening if same else Judge(pool, long, loss, range(many)),
        Judge(pool, long, loss, range(first_unseen, first_unseen + many + 1)),
    )
