"""Chooses where to splice, when the delay is too far off for resampling to mend it soon.

It splices where the sound is quiet. In sound it splices by whole periods, and accepts a worse match
the longer and the further the delay has been off. Each splice in quiet restores its patience.
"""

from .splicer import Splicer
from .timing import Timing

QUIET_SHARE = 24  # a level under the loudness over this is quiet
LOUDNESS_DECAY = 256  # reviews
FULL_URGENCY = 2048  # at this, a splice may have a mismatch as large as the level
MOST_URGENT = 16  # ticks of excess; more is no reason to spoil the sound sooner
SHORTFALL_WEIGHT = 8  # too little delay loses packets, so it is more urgent than too much


class Stretcher:
    def __init__(self, timing: Timing, splicer: Splicer) -> None:
        self.timing, self.splicer = timing, splicer
        self.loudness = splicer.level(0)  # a decaying peak of the level
        self.urgency = 0  # the excess in ticks, summed over the reviews; 0 if it is at rest
        self.ahead = 0  # frames that it wants pending at the next review

    def rest(self) -> None:
        self.urgency = self.ahead = 0

    def listen(self) -> None:
        splicer = self.splicer
        faded = self.loudness - splicer.part(self.loudness, LOUDNESS_DECAY)
        self.loudness = max(faded, splicer.level(splicer.read - self.timing.reach))

    def choose(self, excess: int, most: int) -> int:
        """The frames to splice now, up to `most`, or 0. A negative `excess` is too little delay."""
        timing, splicer = self.timing, self.splicer
        direction, longest = 1 if excess > 0 else -1, min(most, timing.longest_splice)
        weighted = max(min(excess, MOST_URGENT * timing.tick), -SHORTFALL_WEIGHT * excess)
        self.urgency = min(self.urgency + weighted // timing.tick + 1, 2 * FULL_URGENCY)
        self.ahead = timing.reach if excess > 0 else timing.tick
        if splicer.pending < self.ahead or longest < timing.overlap or splicer.fading:
            return 0
        level = splicer.level(splicer.read + self.ahead - timing.reach)
        if level <= splicer.part(self.loudness, QUIET_SHARE):
            self.urgency = self.urgency // 2 + 1
            return max(min(abs(excess), longest), timing.overlap)
        lag = splicer.best_lag(splicer.read, direction, longest)
        mismatch = splicer.mismatch(splicer.read, direction * lag)
        is_close = splicer.part(mismatch, self.urgency) <= splicer.part(level, FULL_URGENCY)
        return lag if is_close else 0
