"""Undoes `interleave`. Each packet taken in completes one block, K - 1 blocks back.

A packet enters the ring as one column, and stays until K more have been taken in. So a block's
frames are those of the last K packets, and a flag for each column says which of them came.
"""

from typing import Any

import numpy as np

from .interleave import column, places
from .reorder import Reorder
from .slots import Block, Slot


class Deinterleaver(Reorder):
    interleaved = True

    def __init__(self, wrap: int, depth: int, capacity: int, spread: int, silence: Any) -> None:
        super().__init__(wrap, depth, capacity)
        self.spread, self.size = spread, len(silence)
        self.restart_gap = spread  # the old stream's last frames come out, and meet no new ones
        self.ring = np.tile(silence, (spread, 1)).astype(np.float64)
        self.columns = np.zeros(spread, bool)
        self.lead = 0  # a packet's number less its position, modulo K
        self.entered = 0  # the position after the newest packet in the ring
        self.audible = False  # a block has held something other than zeros
        self.restored = 0  # frames of the filters' delay that have come out since then

    def enter(self, position: int, slot: Slot | None) -> None:
        if slot:
            self.lead = (slot.number - position) % self.spread
            self.ring[places(slot.number, self.spread, self.size)] = slot.packet
        self.columns[column(position + self.lead, self.spread)] = slot is not None

    def pass_by(self, position: int) -> None:
        self.enter(position, self.held.get(position))
        if position in self.held:
            self.entered = position + 1

    def came_late(self, position: int, slot: Slot) -> None:
        """Its frames in the blocks that are still to come are as good as any."""
        restart_waits = self.waiting > self.span
        if self.next - position < self.spread and not restart_waits:
            self.enter(position, slot)
            self.entered = max(self.entered, position + 1)

    def can_coast(self) -> bool:
        """With no packet in hand, the next block still has at least half of its frames."""
        return self.next - self.entered < self.spread // 2

    def is_sparse(self) -> bool:
        """So few of the last block's frames came that they would be heard as a buzz."""
        return bool(4 * self.columns.sum() < self.spread)

    def restore_zeros(self, mended: Any, delay: int) -> None:
        """A filter takes the signal to have lain at its first sample, but zeros came before it."""
        count = min(delay - self.restored, self.size) if self.audible else 0
        mended[:count] = 0
        self.restored += count

    def skip(self, count: int) -> None:
        for position in range(self.next + max(count - self.spread, 0), self.next + count):
            self.pass_by(position)
        super().skip(count)

    def pull(self) -> Block:
        self.pass_by(self.next)
        start = (self.next + self.lead + 1) % self.spread * self.size
        frames = self.ring[start : start + self.size].copy()
        came = self.columns[np.arange(start, start + self.size) % self.spread]
        # A new sender's zeros are no signal. The filters give zeros too, until they are started.
        self.audible = self.audible or any(frames.tobytes())
        return Block(frames if self.audible else None, None, came, super().pull().arrived)
