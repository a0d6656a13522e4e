"""Says so when gapmend does not clearly beat a classic fill."""

import operator
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._files.source import listed
from .costs import WORTHWHILE_DB
from .fills import BASELINES, LINE
from .scoring import Score, gains, merit, spread
from .tables import label

_NOTICEABLE_DB = 1.0  # on one channel, whose score is noisier than the mean


def is_classic(score: Score) -> bool:
    return score.label.partition(", interleave=")[0] in map(str, BASELINES)


class Verdict(NamedTuple):
    text: str
    doubtful: bool  # the spec may not be worth using


def verdict(ours: Score, scores: Sequence[Score]) -> Verdict | None:
    """On `ours`, beside the classic fills among `scores`. A clear win needs none."""
    rival = max(filter(is_classic, scores), key=merit)
    lead = merit(ours) - merit(rival) if merit(ours) != merit(rival) else 0.0
    usual = max(spread(each.patterns_db) for each in (ours, rival))
    if lead > usual or not ours.loss:
        return None
    figures = (
        f"at {100 * ours.loss:.3g}% loss, {rival.label} scores {merit(rival):.1f} dB"
        f"{' of spectral SNR' * (ours.spectral_db is not None)}, against {merit(ours):.1f} for"
        f" {label(ours)}."
    )
    if usual and abs(lead) <= usual:
        figures += f" The difference is within the spread between patterns of loss, {usual:.1f} dB."
    if lead < 0:
        return Verdict(f"A classic fill wins: {figures}", True)
    if lead > WORTHWHILE_DB and all(map(operator.gt, ours.patterns_db, rival.patterns_db)):
        return Verdict(f"The spec wins on every pattern, but narrowly: {figures}", False)
    return Verdict(f"No clear gain over a classic fill: {figures}", True)


def about_rivals(ours: Score, scores: Sequence[Score], names: Sequence[str]) -> Iterator[str]:
    """`scores` are at the same rate of loss as `ours`, and `names` are the channels'."""
    if found := verdict(ours, scores):
        yield found.text
    each = gains(ours, next(score for score in scores if score.label == LINE.label))
    worse = [
        f"{names[at]} (by {-each[at]:.1f} dB)"
        for at in each.argsort()
        if -each[at] > _NOTICEABLE_DB
    ]
    if worse and len(names) > 1 and ours.spectral_db is None:
        yield f"A straight line beats {label(ours)} on {listed(worse)}."
