"""Where the signal sits: its slow mean, and the range that filled values must stay in."""

from .numeric import HALF, ZERO, Precision

OFFSET_RATE = 1.0 / 2000
RANGE_BLOCK = 2048  # received samples; more than the largest order, so the ring is always in range


class Level:
    """Follows received samples only.

    The bounds are the range of this block of samples and of the last, each widened by half its
    span. That keeps them within twice the peak, and forgets a spike after two blocks.
    """

    def __init__(self, precision: Precision, track_offset: bool) -> None:
        self.precision = precision
        self.track_offset = track_offset
        self.seen = 0
        self.start(precision.number(ZERO))

    def start(self, sample: float) -> None:
        self.offset = sample if self.track_offset else self.precision.number(ZERO)
        self.low = self.high = self.floor = self.ceiling = self.offset

    def track(self, sample: float) -> None:
        self.seen += 1
        block_ends = self.seen == RANGE_BLOCK
        if block_ends or sample > self.high or sample < self.low:
            high = max(self.high, sample)
            low = min(self.low, sample)
            self.high = high
            self.low = low
            if block_ends:
                self.seen = 0
                self.high = self.low = sample
                self.ceiling = high
                self.floor = low
                if self.track_offset:
                    self.offset = self.clamp_to_range(self.offset)  # undoes a spike, or an overflow
            margin = HALF * (high - low)
            if margin < self.precision.huge:  # or the bounds could overflow
                high += margin
                low -= margin
            self.ceiling = max(self.ceiling, high)
            self.floor = min(self.floor, low)
        if self.track_offset:
            self.offset += OFFSET_RATE * (sample - self.offset)

    def clamp_to_range(self, value: float) -> float:
        if not value <= self.ceiling:  # NaN too
            return self.ceiling
        if value < self.floor:
            return self.floor
        return value

    def to_sample(self, prediction: float) -> float:
        """Turn a prediction about the offset into a sample that cannot decay to a subnormal."""
        return self.clamp_to_range(self.offset + (prediction + self.precision.denormal_guard))
