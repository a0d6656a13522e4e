"""`level` in integers: the signal's slow mean, and the range that filled values must stay in."""

from .fixed_bits import clamp

GUARD_BITS = 11  # below the point, in every sample that is held; with 8, quiet music loses 6 dB
FULL_SCALE = 1 << 26  # 32,768 counts
MEAN_RATE = 33  # over 2^16: its memory is 1,986 samples
FIXED_RANGE_BLOCK = 2048


class FixedLevel:
    """Follows received samples only. The bounds stay within twice the full scale."""

    def __init__(self, track_offset: bool) -> None:
        self.track_offset = track_offset
        self.seen = 0
        self.start(0)

    def start(self, sample: int) -> None:
        first = sample if self.track_offset else 0
        self.mean = self.mean_of(first)
        self.low = self.high = self.floor = self.ceiling = first

    def mean_of(self, sample: int) -> int:
        """The mean has 16 bits below the point, and counts up from the least sample."""
        return (sample + FULL_SCALE) << (16 - GUARD_BITS)

    def offset(self) -> int:
        return (self.mean >> (16 - GUARD_BITS)) - FULL_SCALE if self.track_offset else 0

    def track(self, sample: int) -> None:
        self.seen += 1
        block_ends = self.seen == FIXED_RANGE_BLOCK
        if block_ends or sample > self.high or sample < self.low:
            high = self.high = max(self.high, sample)
            low = self.low = min(self.low, sample)
            if block_ends:
                self.seen = 0
                self.high = self.low = sample
                self.ceiling = high
                self.floor = low
                self.mean = self.mean_of(clamp(self.offset(), low, high))  # undoes a spike
            margin = (high - low) >> 1
            self.ceiling = max(self.ceiling, high + margin)
            self.floor = min(self.floor, low - margin)
        self.mean += (self.mean_of(sample) >> 16) * MEAN_RATE - ((self.mean >> 8) * MEAN_RATE >> 8)

    def clamp_to_range(self, value: int) -> int:
        return clamp(value, self.floor, self.ceiling)
