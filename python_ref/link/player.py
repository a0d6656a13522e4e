"""Schedules packets against the loudspeaker's clock, which is the count of frames played.

The slack is how much later than the earliest ones a packet may come and still be played. The
margin is the slack that the link calls for, and the excess is the first less the second. An excess
of either sign is spliced away, and a very large one is skipped. Once the clocks are seen to drift,
resampling follows them, and takes up a small excess too.
"""

from typing import Any

import numpy as np

from .drift import Drift
from .jitter import Jitter
from .reorder import LAGGING, Block, Reorder
from .resampler import Resampler
from .splicer import LOOKAHEAD, Splicer
from .timing import MOST_INTERVAL, RATE_BITS, Timing, clamped

MOST_EXCESS = 16  # units; more than this is skipped, since splicing it out would take too long
QUIET_SHARE = 24  # a level under the loudness over this is quiet
LOUDNESS_DECAY = 256  # reviews
FULL_URGENCY = 192  # at this, a splice may have a mismatch as large as the level
SHORTFALL_WEIGHT = 4  # too little slack loses packets, so it is more urgent than too much
MOST_STEERING = 2**RATE_BITS // 1250  # 800 ppm, for an excess of one unit
CALL_MEMORY = 128  # reviews for which a large call is remembered, and up to as many again


class Player:
    def __init__(
        self, order: Reorder, timing: Timing, mend: Any, silence: Any, bridges: bool, delay: int
    ) -> None:
        """`mend(block)` turns what a pull gives into frames that lag by `delay`.

        `silence` is a packet of zeros, with a row for each frame.
        """
        self.order, self.timing, self.mend, self.silence = order, timing, mend, silence
        self.bridges, self.delay = bridges, delay
        self.jitter, self.drift = Jitter(timing), Drift(timing)
        self.splicer = Splicer(timing, silence.shape[1], silence.dtype)
        self.resampler = Resampler()
        self.clock = 0
        self.calls = [0, 0]  # the most frames in one call, lately and before that
        self.playing = False  # it has its margin, and has not run dry since
        self.continuous = False  # the next packet follows from the last frames mended
        self.loudness = self.splicer.level(0)  # a decaying peak of the level
        self.urgency = 0  # the excess in units, summed over the reviews since it became large
        self.ahead = 0  # frames to have pending, for a splice
        self.added = self.removed = 0

    @property
    def counts(self) -> dict[str, int]:
        waiting = (self.order.end - self.order.next) * self.timing.packet
        delay = waiting + self.splicer.pending - LOOKAHEAD
        return {"added": self.added, "removed": self.removed, "delay": max(delay, 0)}

    def slack(self) -> int:
        place = self.order.next * self.timing.packet - self.splicer.pending + LOOKAHEAD
        return clamped(self.clock - place - self.jitter.floor, MOST_INTERVAL)

    def margin(self, spare: int = 0) -> int:
        packet = self.timing.packet
        least = self.timing.least_margin + max(max(self.calls) - packet, 0) + spare
        return min(max(least, self.jitter.spread + packet), self.timing.most_margin)

    def push(self, sequence: int, packet: Any, checksum: int) -> None:
        before, self.order.overflow = self.order.next, LAGGING  # the oldest is worth the least
        if self.order.starved and self.order.can_coast():  # late packets show only a longer delay
            self.order.late_run = 0
        position = self.order.push(sequence, packet, checksum)
        if self.order.next > before:
            self.removed += (self.order.next - before) * self.timing.packet
            self.continuous = False
        if position is not None:
            lateness = self.clock - position * self.timing.packet
            self.jitter.note(lateness, position + 1 < self.order.end)

    def play(self, count: int) -> Any:
        timing, pieces = self.timing, [self.silence[:0]]
        self.calls[0] = max(self.calls[0], min(count, timing.most_margin))
        while count:
            run = min(count, timing.tick - self.clock % timing.tick)
            self.supply(run)
            pieces.append(self.resampler.run(self.splicer, run))
            count -= run
            self.clock += run
            if self.clock % timing.review == 0:
                self.review(self.clock // timing.review)
        return np.concatenate(pieces).astype(self.silence.dtype)

    def supply(self, run: int) -> None:
        """Mend what a run needs. Read ahead for a splice too, but at twice the pace at most."""
        splicer, order = self.splicer, self.order
        wanted = min(self.ahead + run, splicer.pending + 2 * run)
        while splicer.pending < self.resampler.needs(run):
            self.fetch()
        while self.playing and splicer.pending < wanted and order.next in order.held:
            self.take()

    def fetch(self) -> None:
        """Add a packet's length to the frames pending."""
        order = self.order
        if not self.jitter.recent:
            self.splicer.append(self.silence, None)
            return
        if not order.believed() and not order.can_coast():
            self.run_dry()
        excess = self.slack() - self.margin()
        if order.believed() and excess >= 0:
            self.catch_up(excess)
            self.playing = True
        if self.playing:
            self.take()
        else:
            self.added += self.timing.packet
            self.emit(Block())

    def run_dry(self) -> None:
        """Nothing is in hand. Whatever comes next shows how late packets now are."""
        order, packet = self.order, self.timing.packet
        self.playing, self.jitter.fresh = False, 0
        if order.doubt and self.slack() - (max(order.held) - order.end) * packet >= self.margin():
            order.believe_jump()  # the clock bears it out
        elif order.settled and self.slack() >= order.rules.longest * 3 // 4 * packet:
            order.forget()  # by now the numbers may have gone round

    def catch_up(self, excess: int) -> None:
        """Skip the holes that waiting has already filled, or everything if it is far behind."""
        order, packet = self.order, self.timing.packet
        if excess > MOST_EXCESS * self.timing.unit:
            most = order.end - 1 - order.next
        else:
            most = 0 if self.playing else min(order.held) - order.next
        if count := min(excess // packet, most):
            held = len(order.held)
            order.skip(count)
            order.counts["filled"] += count - (held - len(order.held))
            self.removed += count * packet
            self.continuous = False

    def take(self) -> None:
        if self.order.end - self.order.next == self.order.span:  # the first after a restart
            self.continuous = False
        block = self.order.pull()
        self.emit(Block() if self.order.is_sparse() else block)

    def emit(self, block: Block) -> None:
        given, after = block.frames, block.after
        if given is None and self.order.interleaved:  # a short model cannot conceal: fade out
            self.splicer.append(self.silence, self.delay if self.continuous else None)
            self.continuous = False
            return
        has_seam = given is not None and not self.continuous
        self.continuous = given is not None or (self.bridges and after is not None)
        self.splicer.append(self.mend(block), self.delay if has_seam else None)

    def review(self, number: int) -> None:
        timing, splicer = self.timing, self.splicer
        if number % CALL_MEMORY == 0:
            self.calls = [0, self.calls[0]]
        if number % timing.block == 0:
            self.drift.read(self.jitter.floor if self.jitter.fresh == timing.window else None)
        steering, is_drifting = 0, self.drift.is_evident()
        self.ahead = 0
        if self.playing:
            faded = self.loudness - splicer.part(self.loudness, LOUDNESS_DECAY)
            self.loudness = max(faded, splicer.level(splicer.read - timing.reach))
            # Drift brings packets round to just missing a call, so steer for a little more.
            surplus = self.slack() - self.margin(timing.packet * 3 // 4 if is_drifting else 0)
            beyond = surplus if surplus < 0 else max(surplus - timing.unit, 0)
            steering = clamped(beyond, timing.unit) * (MOST_STEERING // timing.unit)
            self.adjust(surplus if surplus > 0 else min(self.slack() - self.margin(), 0))
        if is_drifting:
            self.resampler.steer(self.drift.slope + steering)
        else:
            self.resampler.settle(timing.review)

    def adjust(self, excess: int) -> None:
        """Splice if the excess calls for it and the sound allows it.

        A call hides a packet's lateness by up to a packet, so drift alone swings the excess by that
        much. Only more than that is worth a splice in sound.
        """
        timing, splicer = self.timing, self.splicer
        if -timing.packet <= 2 * excess and excess <= timing.unit * 5 // 4:
            self.urgency = 0
            return
        if self.urgency or 4 * excess < -5 * timing.packet or excess > timing.unit * 7 // 4:
            units = max(excess, -SHORTFALL_WEIGHT * excess) // timing.unit + 1
            self.urgency = min(self.urgency + units, 2 * FULL_URGENCY)
        if excess > 0:
            direction, longest, self.ahead = 1, excess, timing.reach
        else:
            room = timing.most_margin + timing.packet - self.slack()
            direction, longest, self.ahead = -1, min(timing.unit - excess, room), timing.tick
        longest = min(longest, timing.longest_splice)
        if splicer.pending < self.ahead or longest < timing.overlap or splicer.fading:
            return
        level = splicer.level(splicer.read + self.ahead - timing.reach)
        if level <= splicer.part(self.loudness, QUIET_SHARE):
            lag = max(min(abs(excess), longest), timing.overlap)
        elif self.urgency:
            lag = splicer.best_lag(splicer.read, direction, longest)
            mismatch = splicer.mismatch(splicer.read, direction * lag)
            if splicer.part(mismatch, self.urgency) > splicer.part(level, FULL_URGENCY):
                return
        else:
            return
        splicer.splice(direction * lag)
        self.removed += max(direction * lag, 0)
        self.added += max(-direction * lag, 0)
