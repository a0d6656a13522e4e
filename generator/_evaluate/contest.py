"""The contest that `tune` holds: every trial is screened, and the few best meet in a final."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

from .._errors import GapmendError
from .._spec import Spec, resolve
from .._streaming.counts import exact_gain
from . import limits
from .costs import WORTHWHILE_DB, front, instructions_within, state_bytes
from .interleaving import about_interleaving, best_spread
from .judge import Judge, Judges
from .loss import Loss
from .notes import about_counts, about_rate
from .original import Original
from .search import shrunk_to_fit, total_delay, trials, with_delay

_RUNNERS_UP = 5  # that go to the final, beside the best at each cost


@dataclass(frozen=True)
class Contest:
    base: Spec
    original: Original
    loss: Loss
    max_delay: int | None
    max_ram: int | None
    max_instructions: float | None
    target: str | None
    most_spread: int | None  # the greatest `interleave` that is allowed
    replayed: bool  # a replay follows, and shows what the limit on delay costs

    def run(self, precisions: list[str], by: Judges) -> tuple[dict[Spec, float], list[str]]:
        """The specs worth choosing, from cheap to good, with their costs; and notes on them."""
        bases = [self.base]
        if self.most_spread and (
            spread := best_spread(self.base, by, self.most_spread, self.max_delay, self.max_ram)
        ):
            bases.append(replace(self.base, interleave=spread))
        fitting, too_large = self._by_size(precisions, bases)
        if not fitting:
            raise GapmendError(
                f"nothing fits in {self.max_ram} bytes; the smallest"
                f" {'receiver' if self.base.packet_size else 'state'} is"
                f" {min(map(state_bytes, too_large))}"
            )
        quality = by.screening.quality(spec for group in fitting for spec in group)
        leaders = [max(group, key=quality.__getitem__) for group in fitting]
        cost: dict[Spec, float] = {spec: state_bytes(spec) for spec in leaders}
        if self.target:
            truth, limit = by.screening.original.channels[0], self.max_instructions
            pool = by.screening.pool
            cost = instructions_within(pool, leaders, quality, self.target, truth, self.loss, limit)

        finalists = front(list(cost), cost.__getitem__, quality)
        finalists += sorted(cost, key=quality.__getitem__)[-_RUNNERS_UP:]
        finalists += [spec for spec in cost if resolve(spec).bridges and self.loss.packet > 1]
        *cheaper, best = front(finalists, cost.__getitem__, by.final.quality(finalists))
        chosen = _soonest(best, by.final)
        cost[chosen] = cost[best]

        notes = [
            *self._remarks([*cheaper, chosen]),
            *self._costs_of_limits(by, chosen, too_large, leaders, cost),
        ]
        if not self.most_spread:
            notes += about_interleaving(self.base, by, chosen)
        elif not chosen.interleave:
            why = "gains nothing here" if bases[1:] else "does not fit these limits"
            notes.append(f"Interleaving {why}, so the best spec does without.")
        return {spec: cost[spec] for spec in [*cheaper, chosen]}, notes

    def _by_size(
        self, precisions: list[str], bases: list[Spec]
    ) -> tuple[list[list[Spec]], list[Spec]]:
        """The groups of trials that fit in the RAM, and one spec of each group that does not."""
        fitting, too_large = [], []
        groups = (trials(base, precisions, self.original, self.loss.packet) for base in bases)
        for trial in itertools.chain.from_iterable(groups):
            group = with_delay(trial, self.max_delay)
            if self.max_ram is None or state_bytes(group[0]) <= self.max_ram:
                fitting.append(group)
            else:
                too_large.append(group[len(group) // 2])
        if self.max_ram is not None:
            shrunk = shrunk_to_fit(too_large, self.max_ram)
            fitting += [[spec] for spec in shrunk if [spec] not in fitting]
        return fitting, too_large

    def _remarks(self, specs: list[Spec]) -> Iterator[str]:
        yield from self.original.notes
        yield from about_counts(specs, self.original)
        if self.original.offset and (self.original.sound_rate or not self.original.rate):
            yield (
                f"{self.original.describe_offset()}. The presets for sound assume none, so every"
                " spec was tried with track_offset."
            )
        yield from about_rate(self.original, self.loss)

    def _costs_of_limits(
        self,
        by: Judges,
        chosen: Spec,
        too_large: list[Spec],
        leaders: list[Spec],
        within: dict[Spec, float],
    ) -> Iterator[str]:
        if self.max_ram is not None:
            likely = [spec for spec in too_large if not resolve(spec).dear]
            gained = limits.gains(by, chosen, likely)
            yield from limits.cost_of_ram(self.max_ram, gained)
            if gained and exact_gain(self.original.samples):
                fixed = [
                    spec for group in self._by_size(["fixed"], [self.base])[0] for spec in group
                ]
                longer = [x for x in fixed if x.history and x not in leaders]
                yield from limits.cost_of_floats(limits.gains(by, chosen, longer))
        if self.max_delay is not None and not self.replayed:
            unlimited = list(within)
            if self.most_spread and chosen.interleave:
                spread = best_spread(self.base, by, self.most_spread, None, self.max_ram)
                unlimited.append(replace(chosen, interleave=spread))
            later = [x for x in with_delay(unlimited, None) if total_delay(x) > self.max_delay]
            likely = [x for x in later if not resolve(x).dear or x.method == chosen.method]
            yield limits.cost_of_delay(self.max_delay, limits.gains(by, chosen, likely))
        if self.max_instructions is not None:
            dearer = [spec for spec in leaders if spec not in within]
            gained = limits.gains(by, chosen, dearer)
            yield limits.cost_of_instructions(self.max_instructions, gained)


def _soonest(spec: Spec, judge: Judge) -> Spec:
    """With its delay shortened as far as that costs nothing."""
    delays = sorted({spec.delay * eighths // 8 for eighths in range(9)})
    quality = judge.quality(replace(spec, delay=delay) for delay in delays)
    return next(x for x, its in quality.items() if its >= quality[spec] - WORTHWHILE_DB / 2)
