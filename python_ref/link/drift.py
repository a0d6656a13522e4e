"""How much faster the sender's clock is than the player's.

That is the slope of the least lateness, block by block. An alpha-beta filter follows it, with the
gains of a straight-line fit whose memory grows to about ten minutes. A step that no clock could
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
        self.least: int | None = None  # lateness in this block, if a packet has come
        self.previous: int | None = None  # the same in the block before
        self.blocks = 0
        self.residual = 0  # how far the sender is ahead of the line, as a share of a block
        self.slope = 0

    @property
    def ppm(self) -> int:
        return quotient(125 * self.slope, 2**RATE_BITS // 8000)

    def note(self, lateness: int) -> None:
        self.least = lateness if self.least is None else min(self.least, lateness)

    def end_block(self) -> None:
        if self.least is not None and self.previous is not None:
            gain = self.previous - self.least
            if abs(gain) <= self.timing.unit * 3 // 2:
                self.follow(gain)
        self.least, self.previous = None, self.least

    def follow(self, gain: int) -> None:
        self.blocks = min(self.blocks + 1, MOST_BLOCKS)
        n = PRIOR_BLOCKS + self.blocks
        share = gain * (2**RATE_BITS // (self.timing.block * self.timing.review))
        residual = clamped(self.residual + share - self.slope, MOST_RESIDUAL)
        self.slope = clamped(self.slope + quotient(6 * residual, n * n), MOST_DRIFT)
        self.residual = residual - quotient(4 * residual, n)
