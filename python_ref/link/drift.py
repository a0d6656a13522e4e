"""How much faster the sender's clock is than the player's.

That is the slope of the least lateness, read once a block. An alpha-beta filter follows it, with
the gains of a straight-line fit whose memory grows to about ten minutes. A step that no clock could
make, such as a pause in talk or a change of path, is left out.
"""

from .timing import RATE_BITS, Timing, clamped, quotient

PRIOR_BLOCKS = 16  # it starts as if it had seen no drift for this long
MOST_BLOCKS = 1024
MOST_DRIFT = 2**RATE_BITS // 500  # 2,000 ppm
MOST_RESIDUAL = 2 ** (RATE_BITS - 1)


class Drift:
    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self.previous: int | None = None  # the last reading, if there was one
        self.blocks = 0
        self.residual = 0  # how far the sender is ahead of the line, as a share of a block
        self.slope = 0

    @property
    def ppm(self) -> int:
        return quotient(125 * self.slope, 2**RATE_BITS // 8000)

    @property
    def scale(self) -> int:
        """One frame, as a share of a block."""
        return int(2**RATE_BITS // (self.timing.block * self.timing.review))

    def is_evident(self) -> bool:
        """Over the filter's memory, the slope adds up to most of a packet."""
        return abs(self.slope) > self.timing.packet * self.scale * 3 // 4 // (
            PRIOR_BLOCKS + self.blocks
        )

    def read(self, least: int | None) -> None:
        """`least` is None if too few packets have come lately."""
        if least is not None and self.previous is not None:
            gain = self.previous - least
            if abs(gain) <= self.timing.unit * 3 // 2:
                self.follow(gain)
        self.previous = least

    def follow(self, gain: int) -> None:
        self.blocks = min(self.blocks + 1, MOST_BLOCKS)
        n = PRIOR_BLOCKS + self.blocks
        residual = clamped(self.residual + gain * self.scale - self.slope, MOST_RESIDUAL)
        self.slope = clamped(self.slope + quotient(6 * residual, n * n), MOST_DRIFT)
        self.residual = residual - quotient(4 * residual, n)
