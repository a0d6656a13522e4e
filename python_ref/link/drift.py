"""How much faster the sender's clock is than the player's.

That is the slope of the least lateness in each block of about 2 s. An alpha-beta filter fits a line
to those readings, with the gains of a least-squares fit whose memory grows. Slopes and errors are
shares of a block, in fixed point. The slope is believed only when the line has risen by more than
the link's noise could explain.
"""

from .timing import RATE_BITS, Timing, clamped, quotient

LEAST_READINGS = 6  # a younger fit is never believed, and starts again at its first outlier
MOST_READINGS = 512  # the memory stops growing here
MOST_OUTLIERS = 4  # in a row; then the fit starts again
NOISE_READINGS = 16  # the memory of the noise
NOISE_WEIGHT = 40  # over the readings: how many times the noise a rise by chance may be
MOST_DRIFT = 2**RATE_BITS // 20  # 5%
MOST_ERROR = 2**RATE_BITS // 2


class Drift:
    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self.scale = int(2**RATE_BITS // timing.block)  # one frame, as a share of a block
        self.least: int | None = None  # the least lateness in this block, if a packet has come
        self.previous = 0  # the last reading
        self.readings = 0
        self.outliers = 0  # in a row
        self.error = 0  # how far the sender was ahead of the line, at the last reading
        self.noise = 0  # the mean size of the errors
        self.slope = 0  # of the line
        self.rate = 0  # the slope if it is believed, or else 0
        self.gained = 0  # whole frames that the sender's clock has gained, at that rate
        self.fraction = 0  # and the rest, in fixed point

    @property
    def ppm(self) -> int:
        return quotient(125 * self.rate, 2**RATE_BITS // 8000)

    def advance(self) -> None:
        """Call it at each review."""
        self.fraction += self.rate * self.timing.review
        whole = quotient(self.fraction, 2**RATE_BITS)
        self.gained += whole
        self.fraction -= whole * 2**RATE_BITS

    def note(self, lateness: int) -> None:
        self.least = lateness if self.least is None else min(self.least, lateness)

    def end_block(self, unit: int) -> None:
        """Readings move in steps of `unit` frames. One step lifts a line by up to 1.5 units."""
        if self.least is None:
            self.error = clamped(self.error - self.slope, MOST_ERROR)
            return
        gain = clamped(self.previous - self.least, self.timing.block // 2)
        self.previous, self.least = self.least, None
        step = unit * self.scale * 3 // 2
        self.read(gain * self.scale - self.slope, step + self.noise)
        by_chance = step + NOISE_WEIGHT * self.noise // self.readings
        has_risen = abs(self.slope) > by_chance // self.readings
        self.rate = self.slope if has_risen and self.readings >= LEAST_READINGS else 0

    def read(self, surprise: int, tolerance: int) -> None:
        """Since the last reading, the sender has gained `surprise` more than the slope foretold."""
        self.error = clamped(self.error + surprise, MOST_ERROR)
        if self.readings == 1:
            tolerance = MOST_DRIFT  # two readings make the first line
        if self.readings and abs(self.error) <= tolerance:
            self.fit()
        elif self.readings < LEAST_READINGS or self.outliers == MOST_OUTLIERS:
            self.readings, self.outliers, self.error, self.noise, self.slope = 1, 0, 0, 0, 0
        else:
            if self.outliers and abs(surprise) <= tolerance:  # a pause in talk, or a new path
                self.error, self.readings = 0, self.readings * 3 // 4
            self.outliers += 1

    def fit(self) -> None:
        n = self.readings = min(self.readings + 1, MOST_READINGS)
        if n > 2:
            self.noise += quotient(abs(self.error) - self.noise, min(n - 2, NOISE_READINGS))
        self.slope = clamped(self.slope + quotient(6 * self.error, n * (n + 1)), MOST_DRIFT)
        self.error -= quotient(4 * self.error, n + 2)
        self.outliers = 0
