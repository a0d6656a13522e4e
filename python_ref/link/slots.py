"""Holds packets by their position in the stream, and gives them out one position after another.

A position is what RFC 3550 calls an extended sequence number: it does not wrap. Here it also goes
on counting when the sender restarts. `reorder` and `reblock` find each position.

    given out      next                      end
    ... # # _ #  | # _ # # _ _ # #         | _ _ _ _ _ _ #
                   valid packets and holes   a jump, on probation
"""

from typing import Any, NamedTuple

import numpy as np

HASH = 2654435761  # 2**32 over the golden ratio: Knuth's multiplicative hash
OVERFLOWED = 1
LAGGING = 2  # since the overflow, a pull has left packets waiting


def checksum(values: Any) -> int:
    """16 bits, and odd. It takes integers by value, and floats byte by byte."""
    words = (values.view(np.uint8) if values.dtype.kind == "f" else values).astype(np.uint32)
    powers = np.cumprod(np.full(len(words), HASH, np.uint32), dtype=np.uint32)
    return int(words @ powers[::-1]) >> 16 | 1


class Slot(NamedTuple):
    number: int  # the sequence number
    packet: Any
    checksum: int  # 0 for a block that `reblock` has only a part of
    came: Any = True  # for such a block, a flag for each frame


class Block(NamedTuple):
    """What one pull gives to the filters."""

    frames: Any = None  # None if there are none
    after: Any = None  # the frames that follow, if they are here
    came: Any = False  # for each frame, or for all of them
    arrived: bool = False  # the packet that was taken in came whole


class Slots:
    interleaved = False

    def __init__(self, depth: int, capacity: int, checksums: int) -> None:
        self.depth, self.capacity = depth, capacity
        self.held: dict[int, Slot] = {}  # by position
        self.checksums = [0] * checksums  # a ring, of past positions: 0 where nothing came
        self.next = 0  # the position to pull
        self.end = 0  # the position after the newest valid packet
        self.span = 0  # positions from the start or the last restart, up to `end`
        self.on_probation = 0  # held packets that lie past `end`, and so are not yet valid
        self.starved = False  # a pull has gone past the newest packet
        self.overflow = 0  # or OVERFLOWED or LAGGING, since it was last empty
        self.counts = dict.fromkeys(
            ("received", "filled", "duplicated", "late", "dropped", "restarts"), 0
        )

    @property
    def waiting(self) -> int:
        """Positions that are still to be pulled, whether their packets came or not."""
        return self.end - self.next

    def valid_packets(self) -> int:
        return len(self.held) - self.on_probation

    def jump_lead(self) -> int:
        """How far past `end` the jump begins. There must be one."""
        return min(position for position in self.held if position >= self.end) - self.end

    def is_whole(self, position: int) -> bool:
        return position in self.held and self.held[position].came is True

    def leading_frames(self, position: int) -> Any:
        """Those of a position's frames that came, up to the first that did not, or else None."""
        slot = self.held.get(position)
        if not slot or slot.came is True:
            return slot and slot.packet
        return slot.packet[: np.argmin(slot.came)] if slot.came[0] else None

    def ready(self) -> bool:
        return self.next in self.held or self.valid_packets() >= self.depth

    def extend(self, count: int) -> None:
        self.end += count
        self.span += count

    def start_at(self, position: int) -> None:
        """The first packet to come was not the first to be sent, and nothing has been pulled."""
        self.span += self.next - position
        self.next = position

    def accept_jump(self) -> None:
        self.extend(max(self.held) + 1 - self.end)
        self.on_probation = 0

    def drop_newest(self) -> None:
        del self.held[max(self.held)]
        self.counts["dropped"] += 1
        self.on_probation = max(self.on_probation - 1, 0)

    def drop_jump(self) -> None:
        while self.on_probation:
            self.drop_newest()

    def make_room(self) -> None:
        """One packet too many is held. The newest goes, unless the caller is lagging."""
        if self.on_probation:
            self.drop_newest()
        elif self.overflow == LAGGING:
            self.skip(min(self.held) + 1 - self.next)
        else:
            self.drop_newest()
            self.overflow = OVERFLOWED

    def past_checksum(self, position: int) -> int:
        return self.checksums[position % len(self.checksums)]

    def skip(self, count: int) -> None:
        """Move on without giving anything out, but not past `end`."""
        for position in range(self.next, self.next + min(count, len(self.checksums))):
            self.checksums[position % len(self.checksums)] = 0
        self.next += count
        for position in [each for each in self.held if each < self.next]:
            del self.held[position]
            self.counts["dropped"] += 1

    def pull(self) -> Block:
        if self.next == self.end:
            self.starved = self.next not in self.held
            if self.starved:
                self.extend(1)
            else:  # the jump's turn has come
                self.accept_jump()
        is_whole = self.is_whole(self.next)
        slot = self.held.pop(self.next, Slot(0, None, 0, False))
        self.counts["received" if is_whole else "filled"] += 1
        self.checksums[self.next % len(self.checksums)] = slot.checksum
        self.next += 1
        self.overflow = LAGGING if self.overflow and self.valid_packets() else 0
        return Block(slot.packet, self.leading_frames(self.next), slot.came, is_whole)

    def came_late(self, position: int, slot: Slot) -> None:
        """Only an interleaved packet is still of use."""

    def ends_early(self, block: Block) -> bool:
        """Only with timestamps can the end of a block be filled, and not its start."""
        return False

    def keep_open(self, block: Block) -> bool:
        """Only with timestamps can the rest of a block come later."""
        return False

    def can_coast(self) -> bool:
        """Only with interleaving is there anything to give when no packet is in hand."""
        return False

    def is_sparse(self) -> bool:
        """Only with interleaving can so little of a block have come that it is of no use."""
        return False
