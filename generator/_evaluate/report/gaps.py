"""Which gaps the report shows close up."""

from typing import NamedTuple

import numpy as np

from ..._engines.base import Flags
from ..._signals import Signal, runs

_LEAST_CONTEXT = 30  # samples shown on each side of a gap
_TYPICAL = {0.9: "A hard gap, worse than nine in ten", 0.5: "A typical gap, worse than half"}


class CloseUp(NamedTuple):
    kind: str
    gap: slice
    around: slice


def close_ups(truth: Signal, filled: Signal, lost: Flags, learnt: int) -> list[CloseUp]:
    """By squared error: the worst gap, the next worst after sample `learnt`, and two usual ones."""
    starts, lengths = runs(lost)
    if not len(starts):
        return []
    errors = np.add.reduceat(np.where(lost, truth - filled, 0) ** 2, starts)
    ranked = np.argsort(-errors, kind="stable")
    later = ranked[starts[ranked] >= learnt]
    started = starts[ranked[0]] >= learnt or not len(later)
    wanted = [
        ("The worst gap", ranked),
        ("The next worst", ranked) if started else ("The worst once it has learnt", later),
        *((kind, ranked[int((1 - share) * len(ranked)) :]) for share, kind in _TYPICAL.items()),
    ]
    found: list[CloseUp] = []
    for kind, choices in wanted:
        for index in choices:
            start, length = int(starts[index]), int(lengths[index])
            if not any(each.around.start <= start < each.around.stop for each in found):
                context = max(length, _LEAST_CONTEXT)
                around = slice(max(start - context, 0), start + length + context)
                found.append(CloseUp(kind, slice(start, start + length), around))
                break
    return found
