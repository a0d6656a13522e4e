"""Plays packets against the loudspeaker's clock.

Each packet is mended into `splicer`, and `resampler` reads from there. With nothing in hand, the
player conceals and does not move on. Every 20 ms it asks `pacer` how its delay stands. It mends a
small error by resampling, and in a call it mends a large one by splices that `stretcher` chooses.
"""

from typing import Any, NamedTuple

import numpy as np

from .pacer import Pacer
from .reblock import Reblocker
from .reorder import Reorder
from .resampler import Resampler
from .slots import LAGGING, Block
from .splicer import LOOKAHEAD, SILENCE_TICKS, Splicer
from .stretcher import Stretcher
from .timing import Timing

FAR_BEHIND = 16  # units of excess delay, beyond which a call skips lost packets


class Mending(NamedTuple):
    """The filters, as the player sees them."""

    mend: Any  # turns what a pull gives into frames
    silence: Any  # a packet of zeros, with a row for each frame
    delay: int  # frames by which mended frames lag
    bridges: bool  # a fill meets the packet after it
    has_offset: bool  # the signal may rest at a level other than zero


class Player:
    def __init__(self, order: Reorder, timing: Timing, mending: Mending, streams: bool) -> None:
        """If it `streams`, it never splices, and skips no packet while it has room."""
        self.order, self.timing, self.mending, self.streams = order, timing, mending, streams
        self.pacer, self.resampler = Pacer(timing, streams), Resampler(timing)
        self.splicer = Splicer(timing, mending.silence, mending.has_offset)
        self.stretcher = Stretcher(timing, self.splicer)
        self.playing = False  # it has gathered its margin, and has not run dry since
        self.continuous = False  # the next packet follows from the last frames mended
        self.waited = 0  # frames of fill since it last played a packet
        self.fill = 0  # frames of the latest fill, which count as added once they are played
        self.added = self.removed = 0

    @property
    def counts(self) -> dict[str, int]:
        waiting = self.order.waiting * self.timing.packet
        delay = waiting + self.splicer.pending - LOOKAHEAD
        return {"added": self.added, "removed": self.removed, "delay": max(delay, 0)}

    def slack(self) -> int:
        unplayed = self.splicer.pending - LOOKAHEAD
        return self.pacer.slack(self.order.next * self.timing.packet - unplayed)

    def spare_slack(self) -> int:
        return self.slack() - self.pacer.margin()

    def overdue(self) -> int:
        """The slack beyond what it must gather before it plays.

        After a long wait in a call, that is the margin. A short one was a stall that the margin
        nearly covered, so then the latency will do, as it always does for a stream.
        """
        if self.waited > self.pacer.margin() and not self.streams:
            return self.spare_slack()
        return self.slack() - self.pacer.least_margin()

    def push(self, sequence: int, packet: Any, checksum: int) -> None:
        before, self.order.overflow = self.order.next, LAGGING  # the oldest is worth the least
        if self.order.starved and self.order.can_coast():  # late packets show only a longer delay
            self.order.late_run = 0
        position = self.order.push(sequence, packet, checksum)
        self.count_overflow(before)
        if position is not None:
            self.pacer.note_packet(position * self.timing.packet, position + 1 < self.order.end)

    def write(self, timestamp: int, frames: Any) -> None:
        """Its lateness is that of a packet that ends where it ends."""
        order, packet = self.order, self.timing.packet
        assert isinstance(order, Reblocker)
        before, order.overflow = order.next, LAGGING
        end = order.write(timestamp, frames)
        self.count_overflow(before)
        self.pacer.overhang = order.overhang
        if end is not None:
            self.pacer.note_packet(end - packet, end + packet <= order.end * packet)

    def count_overflow(self, before: int) -> None:
        """`before` was the next position, before a push or a write."""
        if self.order.next > before:
            self.removed += (self.order.next - before) * self.timing.packet
            self.continuous, self.pacer.overflowed = False, True

    def play(self, count: int) -> Any:
        timing, pacer, pieces = self.timing, self.pacer, [self.mending.silence[:0]]
        pacer.note_call(count)
        if max(count, timing.tick) < timing.packet:
            self.cut_fill()
        while count:
            run = min(count, timing.tick - pacer.clock % timing.tick)
            self.supply(run)
            pieces.append(self.resampler.run(self.splicer, run))
            count -= run
            pacer.clock += run
            if pacer.clock % timing.review == 0:
                self.review()
        return np.concatenate(pieces).astype(self.mending.silence.dtype)

    def cut_fill(self) -> None:
        """A fill is a packet long. If the margin is gathered before its end, play only a part."""
        if self.fill and self.order.valid_packets():
            unplayed = min(self.splicer.pending - LOOKAHEAD, self.fill - self.mending.delay)
            count = max(min(self.overdue(), unplayed), 0)
            self.splicer.cut(count)
            self.fill -= count

    def supply(self, run: int) -> None:
        """Mend what a run needs. Read ahead for a splice too, but at twice the pace at most."""
        splicer, order = self.splicer, self.order
        ahead = self.stretcher.ahead
        wanted = min(ahead + run, splicer.pending + 2 * run) if ahead else 0
        while splicer.pending < self.resampler.needs(run):
            self.fetch()
        while self.playing and splicer.pending < wanted and order.is_whole(order.next):
            self.take()

    def fetch(self) -> None:
        """Add a packet's length to the frames pending."""
        order = self.order
        if not self.pacer.jitter.started:
            self.splicer.append(self.mending.silence, None)
            return
        if not order.valid_packets() and not order.can_coast():
            self.run_dry()
        if order.valid_packets() and not (self.playing and order.next in order.held):
            self.catch_up()
        self.added, self.fill = self.added + self.fill, 0
        if self.playing:
            self.take()
        else:
            self.wait()

    def run_dry(self) -> None:
        order, packet = self.order, self.timing.packet
        self.playing = False
        self.pacer.run_dry()
        if order.on_probation and self.spare_slack() >= order.jump_lead() * packet:
            order.accept_jump()  # the clock bears it out
        elif order.source_valid and self.slack() >= order.rules.max_dropout * 3 // 4 * packet:
            order.forget()  # by now the numbers may have gone round

    def catch_up(self) -> None:
        """Play once the margin is gathered. Skip lost packets that the wait has stood in for."""
        order, packet = self.order, self.timing.packet
        if self.overdue() < 0:
            return
        spare = max(self.spare_slack(), 0)
        is_far_behind = spare > FAR_BEHIND * self.pacer.unit and not self.streams
        count = min(spare // packet, min(order.held) - order.next)
        if count and (is_far_behind or not self.playing):
            order.skip(count)
            order.counts["filled"] += count
            self.removed += count * packet
            self.continuous = False
        self.playing, self.waited = True, 0

    def wait(self) -> None:
        self.emit(Block())
        self.splicer.fade_out(self.waited)
        self.fill = self.timing.packet
        self.waited = min(self.waited + self.fill, SILENCE_TICKS * self.timing.tick)

    def take(self) -> None:
        if self.order.waiting == self.order.span:  # the first after a restart
            self.continuous = False
        block = self.order.pull()
        self.emit(Block() if self.order.is_sparse() else block)
        if self.order.keep_open(block):
            self.added += self.timing.packet

    def emit(self, block: Block) -> None:
        given, after, mending = block.frames, block.after, self.mending
        if given is None and self.order.interleaved:  # a short model cannot conceal: fade out
            self.splicer.append(mending.silence, mending.delay if self.continuous else None)
            self.continuous = False
            return
        has_seam = given is not None and not self.continuous
        ends_as_sent = given is not None and not self.order.ends_early(block)
        self.continuous = ends_as_sent or (mending.bridges and after is not None)
        self.splicer.append(mending.mend(block), mending.delay if has_seam else None)

    def review(self) -> None:
        self.pacer.review()
        slack = self.slack()
        self.resampler.steer(self.pacer.rate(slack) if self.playing else self.pacer.drift.rate)
        if self.playing and not self.streams:
            self.stretcher.listen()
            self.splice(slack)
        else:
            self.stretcher.rest()

    def splice(self, slack: int) -> None:
        pacer, stretcher = self.pacer, self.stretcher
        excess = pacer.excess(slack, stretcher.urgency > 0)
        if excess > 0:
            if count := stretcher.choose(excess, excess):
                self.splicer.splice(count)
                self.removed += count
        elif excess < 0:
            if count := stretcher.choose(excess, min(pacer.unit // 2 - excess, pacer.room(slack))):
                self.splicer.splice(-count)
                self.added += count
        else:
            stretcher.rest()
