"""How much delay the player should have, and how fast it should play to get there.

The slack is how long the player would now wait for a late packet, and the margin is how long it
should. Both are in frames, counted from when the earliest packets come. The player's clock is the
count of frames played.
"""

from .drift import Drift
from .jitter import Jitter
from .timing import MOST_INTERVAL, RATE_BITS, Timing, clamped

MOST_STEERING: int = (
    2**RATE_BITS // 400
)  # 2,500 ppm, for a slack that is two units out of its range
FULL_SHARE = 3  # a receiver is nearly full if its surplus is this many times its room


class Pacer:
    def __init__(self, timing: Timing, streams: bool) -> None:
        self.timing, self.streams = timing, streams
        self.jitter, self.drift = Jitter(), Drift(timing)
        self.clock = 0
        self.calls = [0, 0]  # the most frames in one call, in this block and in the last
        self.overhang = 0  # a long write comes at its end, so this much more is kept in hand
        self.overflowed = False  # since it last ran dry

    def step(self, burst: int) -> int:
        """Lateness is seen to move in steps, since packets come in bursts and between two calls."""
        return max(min(max(*self.calls, burst), self.timing.packet), self.timing.tick)

    @property
    def unit(self) -> int:
        """The step of the slack. Only drift moves the packets from one burst to another."""
        return self.step(self.jitter.spread if self.drift.rate else 0)

    def note_call(self, count: int) -> None:
        self.calls[0] = max(self.calls[0], min(count, self.timing.most_margin))

    def note_packet(self, place: int, overtaken: bool) -> None:
        """`place` is that of its first frame in the stream."""
        self.drift.note(self.clock - place)
        self.jitter.note(self.clock + self.drift.gained - place, overtaken)

    def run_dry(self) -> None:
        """Whatever comes next shows how late packets now are."""
        self.jitter.fresh, self.overflowed = 0, False

    def review(self) -> None:
        self.drift.advance()
        if self.clock % self.timing.period == 0:
            self.jitter.end_period()
        if self.clock % self.timing.block == 0:
            self.drift.end_block(self.step(self.jitter.spread))
            self.calls = [0, self.calls[0]]

    def slack(self, place: int) -> int:
        """If the frame at this place in the stream is played now."""
        return clamped(self.clock + self.drift.gained - place - self.jitter.floor, MOST_INTERVAL)

    def least_margin(self) -> int:
        """The latency. If calls are longer than packets, it keeps the difference in hand too."""
        timing = self.timing
        extra = max(max(self.calls) - timing.packet, 0) + self.overhang
        return min(timing.least_margin + extra, timing.most_margin)

    def margin(self) -> int:
        """Jitter that the calls alone do not explain gets a tick more."""
        tick, spread = self.timing.tick, self.jitter.spread
        if spread > max(*self.calls, tick):
            spread += tick
        return min(max(self.least_margin(), spread + self.overhang), self.timing.most_margin)

    def ceiling(self) -> int:
        """The delay is not cut below this. One stall is often followed by another, so it covers
        the latest too, unless the capacity is too small for that."""
        peak = self.jitter.recent_peak + self.overhang
        return max(self.margin(), peak) if peak <= self.timing.most_margin else self.margin()

    def room(self, slack: int) -> int:
        """By how much the slack can grow before the receiver overflows."""
        return self.timing.most_margin + self.timing.packet - slack

    def rate(self, slack: int) -> int:
        """The sender's, and a little more or less if the slack is out of its range.

        Drift swings the slack by a unit, so the range is that wide, and starts above the margin.
        """
        unit, drift = self.unit, self.drift.rate
        least = min(self.margin() + (unit * 3 // 4 if drift else 0), self.timing.most_margin)
        surplus = max(slack - self.ceiling() - unit * 7 // 4, -self.room(slack), 0)
        error = clamped(surplus + min(slack - least, 0), 2 * unit)
        rate = drift + error * (MOST_STEERING // (2 * unit))
        if self.streams and surplus:
            # A sender that is held back keeps pace with the player, which must not chase it.
            is_held_back = surplus > FULL_SHARE * self.room(slack) and not self.overflowed
            return drift if is_held_back else min(rate, max(drift, MOST_STEERING))
        return rate

    def excess(self, slack: int, is_splicing: bool) -> int:
        """The delay to splice out, or in if negative. Drift alone never calls for a splice."""
        unit, over, under = self.unit, slack - self.ceiling(), self.margin() - slack
        if over > (unit // 2 if is_splicing else unit * 11 // 4):
            return over
        return -under if under > (0 if is_splicing else unit * 5 // 4) else 0
