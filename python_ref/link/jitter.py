"""How late packets come, and so how much margin the player needs.

A packet's lateness is the player's clock at its push, less its place in the stream, in frames.
Its jitter is how far that stands above the least lateness both before and after it. A stall counts
as jitter, then, and a pause in talk or a change of path does not.
"""

from .timing import BINS, Timing

WEIGHT = 32  # of a new packet in the histogram
OVERTAKEN_WEIGHT = 96  # too small a margin loses such a packet, and only delays a stalled one
DECAY_SHARE = 16  # the histogram loses one part in this many, every half window
TAIL = 14  # the spread covers all of the histogram but one part in this many


class Jitter:
    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self.recent: list[tuple[int, int, bool]] = []  # lateness, the least so far, overtaken
        self.fresh = 0  # how many of those came since the player last ran dry
        self.floor = 0  # the least lateness of the fresh ones
        self.histogram = [0] * BINS
        self.noted = 0
        self.spread = 0  # the jitter that few packets exceed

    def note(self, lateness: int, overtaken: bool) -> None:
        window = self.timing.window
        (oldest, before, weighty), *others = self.recent or [(lateness, lateness, False)] * window
        values = [*(each[0] for each in others), lateness]
        self.recent = [*others, (lateness, min(values), overtaken)]
        self.fresh = min(self.fresh + 1, window)
        self.floor = min(values[-self.fresh :])
        jitter = max(oldest - max(before, min(values)), 0)
        weight = OVERTAKEN_WEIGHT if weighty else WEIGHT
        self.histogram[min(-(-jitter // self.timing.bin), BINS - 1)] += weight
        self.noted += 1
        if self.noted % (window // 2) == 0:
            self.summarise()

    def summarise(self) -> None:
        allowed, top = sum(self.histogram) // TAIL, BINS - 1
        while top > 0 and self.histogram[top] <= allowed:
            allowed -= self.histogram[top]
            top -= 1
        self.spread = top * self.timing.bin
        self.histogram = [count - -(-count // DECAY_SHARE) for count in self.histogram]
