"""What a signal is known to hold. A long one is judged on stretches spread over it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._signals import Signal
from .channel import Channel, spans
from .tracks import Track

ENOUGH = 20  # received samples, to judge by
LEVELS = 16  # that a column of codes can have
MOST_DECIMALS = 8
_STRETCHES, _STRETCH = 64, 4096  # how many, and their samples


class Seen:
    def __init__(self, track: Track) -> None:
        self.track, self.low, self.high, self.lost = track, np.inf, -np.inf, 0
        extremes = [0, 0]
        for span in spans(len(track.before)):
            block = track.before[span]
            known = block[np.isfinite(block)]
            self.low, self.high = known.min(initial=self.low), known.max(initial=self.high)
            for side, value in enumerate([self.low, self.high]):
                if len(places := np.flatnonzero(block == value)):
                    extremes[side] = span.start + int(places[0])
            self.lost += int(np.isnan(block).sum())
        self.count = len(track.before) - self.lost
        self.sample = sample_of(track.before, around=extremes)
        self.values = self.sample[np.isfinite(self.sample)]
        self.steps = np.diff(self.sample)[np.isfinite(np.diff(self.sample))]
        self.levels, self.counts = np.unique(self.values, return_counts=True)

    @cached_property
    def decimals(self) -> int | None:
        tried = range(MOST_DECIMALS + 1)
        return next((n for n in tried if np.all(np.round(self.levels, n) == self.levels)), None)

    @property
    def few_levels(self) -> bool:
        return 2 <= len(self.levels) <= LEVELS and self.decimals == 0


def sample_of(channel: Channel, stretches: int = _STRETCHES, around: Sequence[int] = ()) -> Signal:
    if len(channel) <= stretches * _STRETCH:
        sample = channel[:]
    else:
        starts = np.linspace(0, len(channel) - _STRETCH, stretches).astype(int).tolist()
        starts += [max(at - _STRETCH // 2, 0) for at in around]
        sample = np.concatenate([np.r_[channel[at : at + _STRETCH], np.nan] for at in starts])
    return np.where(np.isfinite(sample), sample, np.nan)
