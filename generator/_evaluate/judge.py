"""Scores fills on the same loss patterns, and each only once."""

import itertools
import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._engines import runs_as_source
from .._engines.base import Flags
from .._engines.edits import tell_of_unread_edits
from .._signals import Signal
from .._spec import Spec, resolve
from .fills import LINE, Fill, Filler, mend
from .loss import Loss
from .original import Original
from .scoring import Score, beside, gather, merit, score, summed, trial

_SCREENED_SAMPLES = 80_000  # for each spec, over all its patterns
_FINAL_SAMPLES = 640_000
_MOST_SHARES = 8  # or each channel's stretch would be too short to learn from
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
    engine: str = "auto"
    _known: dict[Filler, Score] = field(default_factory=dict, init=False)

    def scores(self, fillers: Iterable[Filler]) -> list[Score]:
        wanted = list(fillers)
        new = [each for each in dict.fromkeys([LINE, *wanted]) if each not in self._known]
        specs = [each for each in new if isinstance(each, Spec)]
        for method in {each.method for each in specs}:
            tell_of_unread_edits(method)  # here, as a worker's warnings may not reach the user
        if self.scorer() is score:
            self._score_by_pattern([x for x in specs if runs_as_source(x, self.engine)])
        jobs = {
            each: (self.original, each, self.loss, self.engine, self.patterns)
            for each in new
            if each not in self._known
        }
        for own in [each for each in jobs if isinstance(each, Fill) and each.own]:
            self._known[own] = self.scorer()(*jobs.pop(own))
        self._known |= zip(jobs, gather(self.pool, self.scorer(), jobs.values()), strict=True)
        return [beside(self._known[each], self._known[LINE]) for each in wanted]

    def _score_by_pattern(self, specs: list[Spec]) -> None:
        """With a job for each pattern, so that even one slow spec uses several cores."""
        pairs = itertools.product(specs, self.patterns)
        jobs = ((self.original, spec, self.loss, self.engine, each) for spec, each in pairs)
        trials = iter(gather(self.pool, trial, jobs))
        for spec in specs:
            own = itertools.islice(trials, len(self.patterns))
            self._known[spec] = summed(spec, self.loss, own)

    def scorer(self) -> Callable[..., Score]:
        return score

    def example(self, filler: Filler, channel: int) -> tuple[Signal, Flags]:
        """One channel, filled, and what it lost, on the first pattern that loses any of it."""
        truth = self.original.channels[channel]
        draws = (self.loss.lost(len(truth), each, filler.interleave) for each in self.patterns)
        masks = [each & np.isfinite(truth) for each in draws]
        lost = max(masks, key=lambda each: bool(each.any()))
        return mend(np.where(lost, np.nan, truth), filler, self.loss, self.engine), lost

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


def judges(pool: Executor, original: Original, loss: Loss, engine: str = "auto") -> Judges:
    """For `tune`. The channels share the samples that a spec is tried on."""
    shares = min(len(original.channels), _MOST_SHARES)
    screened, final = _SCREENED_SAMPLES // shares, _FINAL_SAMPLES // shares

    def patterns(gaps: int, excerpt: Original, most_samples: int) -> int:
        length = len(excerpt.samples)
        covering = math.ceil(_LOSSES_OF_EACH / loss.rate)
        return min(
            loss.patterns_for(gaps, length), most_samples // length, covering, _MOST_PATTERNS
        )

    short = long = original.liveliest(screened)
    if loss.packet > 1 and original.rate:
        length = round(_FINAL_SECONDS * original.rate)
        long = original.liveliest(min(max(length, screened), final))
    few = min(patterns(_ENOUGH_GAPS, short, screened), 3)
    few = max(few, patterns(_FEWEST_GAPS, short, screened))
    many = patterns(_ENOUGH_GAPS, long, final)
    first_unseen = max(few, many)
    screening = Judge(pool, short, loss, range(few), engine)
    same = len(long.samples) == len(short.samples) and many == few
    return Judges(
        screening,
        screening if same else Judge(pool, long, loss, range(many), engine),
        Judge(pool, long, loss, range(first_unseen, first_unseen + many + 1), engine),
    )
