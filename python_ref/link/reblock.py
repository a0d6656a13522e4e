"""From writes of any length, each with the timestamp of its first frame, to blocks of one size.

The stream is cut into blocks from the first timestamp that comes, and each block is held as a
packet would be. A write is cut into pieces, one for each block that it touches. A block that lacks
some frames is partial. The verdicts are those of `reorder`, but they fall on a whole write:

- If it reaches a block that is still to be pulled, its new frames are held. Far ahead, it is a
  jump, and is on probation until another write comes near it or beyond it.
- If all of its blocks have been pulled, it is late, or a duplicate.
- If it is too far from the stream, or has other values for a block that came, it is a candidate for
  a restart.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from .reorder import DROPOUT_LIMIT, MIN_SEQUENTIAL, OUT_OF_SEQUENCE, Reorder, Verdict
from .slots import Block, Slot, checksum

TIMESTAMPS = 2**32
LENGTH_MEMORY = 64  # writes for which a long one is remembered, and up to as many again


class Piece(NamedTuple):
    position: int
    offset: int  # of its first frame, in the block
    frames: Any


def runs(block: Block) -> Iterator[tuple[int, Block]]:
    """Cuts a partial block where frames start or stop coming. Gives each run, and its length."""
    lengths = [len(list(run)) for _, run in groupby(block.came)]
    parts = np.split(block.frames, np.cumsum(lengths[:-1]))
    afters = [*parts[1:], block.after]
    if block.came[-1] and block.after is not None:  # a bridge may look on into the next block
        afters[-2] = np.concatenate([parts[-1], block.after])[: len(block.frames)]
    came = bool(block.came[0])
    for part, after in zip(parts, afters, strict=True):
        yield len(part), Block(part, None, True) if came else Block(None, after)
        came = not came


class Reblocker(Reorder):
    def __init__(self, wrap: int, depth: int, capacity: int, silence: Any) -> None:
        """`silence` is a block of zeros, with a row for each frame."""
        super().__init__(wrap, depth, capacity)
        self.silence, self.size = silence, len(silence)
        self.has_timestamps = False  # the stream began with a write, and not with a push
        self.origin = 0  # the timestamp of position 0
        self.overhangs = [0, 0]  # the greatest of the latest writes, and of those before
        self.writes = 0
        self.played = (0, 0)  # a position that was played in part, and how many of its frames
        self.replayed = (0, silence[:0])  # the timestamp after the latest old frames, and those
        self.candidate_blocks: dict[int, Slot] = {}
        self.candidate_stamps: list[int] = []  # of each candidate write
        self.candidate_verdict = Verdict.TOO_FAR  # on the first of them
        self.candidate_reach = 2 * capacity + self.rules.max_misorder  # blocks, either way

    @property
    def overhang(self) -> int:
        """The most frames by which a recent write may go on past the first block that it ends."""
        return max(self.overhangs)

    @property
    def write_blocks(self) -> int:
        """The most blocks that a recent write may touch."""
        return 1 + -(-self.overhang // self.size)

    def ready(self) -> bool:
        """A missing frame is lost if more has come after it than `depth` - 1 writes could bring,
        or if there is no room to wait for it."""
        if not self.has_timestamps:
            return super().ready()
        if self.is_whole(self.next):
            return True
        has_part = self.next in self.held
        later = self.valid_packets() - (has_part and self.waiting > 0)
        is_full = len(self.held) + self.write_blocks > self.capacity
        return later > (self.depth - 1) * self.write_blocks or (
            is_full and len(self.held) > has_part
        )

    def pull(self) -> Block:
        block = super().pull()
        if self.has_timestamps and not self.ready():  # a partial block may always be left
            self.overflow = 0
        return block

    def ends_early(self, block: Block) -> bool:
        return np.ndim(block.came) > 0 and not block.came[-1]

    def keep_open(self, block: Block) -> bool:
        """For a player, which waits. If that was the newest block, the rest of it may yet come."""
        if self.waiting or not self.ends_early(block):
            return False
        self.next = self.end = self.end - 1
        self.played = self.next, int(np.flatnonzero(block.came)[-1]) + 1
        return True

    def push(self, sequence: int, packet: Any, checksum: int) -> int | None:
        if self.has_timestamps:
            self.counts["dropped"] += 1
            return None
        return super().push(sequence, packet, checksum)

    def write(self, timestamp: int, frames: Any) -> int | None:
        """Gives the place in the stream where the write ends, if it is valid or merely late."""
        if not len(frames):
            return None
        if len(frames) > self.capacity * self.size or (self.span and not self.has_timestamps):
            self.counts["dropped"] += 1
            return None
        if not self.has_timestamps:
            self.has_timestamps, self.origin = True, timestamp
            self.replayed = timestamp, frames[:0]
        place = self.place_of(timestamp)
        first, last = place // self.size, (place + len(frames) - 1) // self.size
        if first - self.end > DROPOUT_LIMIT + (self.jump_lead() if self.on_probation else 0):
            return self.consider(timestamp, frames, Verdict.TOO_FAR)
        if self.waiting == self.span and 0 < self.next - first <= self.capacity:
            self.start_at(first)
        if first < self.first_open():
            verdict = self.judge_old(timestamp, frames)
            if last < self.first_open():
                return self.refuse(timestamp, frames, verdict)
            self.counts["late"] += verdict == Verdict.LATE
        return self.accept(timestamp, frames)

    def place_of(self, timestamp: int) -> int:
        """In frames. A timestamp that is too far behind reads as one that is too far ahead."""
        earliest = (self.end - DROPOUT_LIMIT) * self.size
        return earliest + (timestamp - self.origin - earliest) % TIMESTAMPS

    def first_open(self) -> int:
        """The first position that can take frames: those before are pulled, or an old sender's."""
        return self.end - min(self.span, self.waiting)

    def pieces(self, place: int, frames: Any) -> Iterator[Piece]:
        while len(frames):
            position, offset = divmod(place, self.size)
            length = self.size - offset
            yield Piece(position, offset, frames[:length])
            place, frames = place + length, frames[length:]

    def judge_old(self, timestamp: int, frames: Any) -> Verdict:
        """The verdict on those frames of a write that lie before the first open position."""
        place, start = self.place_of(timestamp), self.end - self.span
        if place // self.size < max(start - self.capacity, self.next - self.rules.checksums):
            return Verdict.TOO_OLD
        verdict = Verdict.LATE
        for piece in self.pieces(place, frames):
            if piece.position < self.first_open():
                again = self.replay(piece)
                earlier = self.past_checksum(piece.position) if piece.position >= start else 0
                if earlier and again and earlier != again:
                    verdict = Verdict.REUSED
                elif earlier and verdict == Verdict.LATE:
                    verdict = Verdict.DUPLICATE
        return verdict

    def replay(self, piece: Piece) -> int:
        """The checksum of an old block that has now come again whole, in any pieces, or else 0."""
        timestamp = (self.origin + piece.position * self.size + piece.offset) % TIMESTAMPS
        until, before = self.replayed
        if piece.offset and timestamp != until:
            return 0
        frames = np.concatenate([before, piece.frames]) if piece.offset else piece.frames
        self.replayed = (timestamp + len(piece.frames)) % TIMESTAMPS, frames
        return checksum(frames.ravel()) if len(frames) == self.size else 0

    def refuse(self, timestamp: int, frames: Any, verdict: Verdict) -> int | None:
        """All of the write's blocks have had their turn."""
        place = self.place_of(timestamp)
        if verdict in OUT_OF_SEQUENCE or self.candidate_place(timestamp) is not None:
            return self.consider(timestamp, frames, verdict)
        if verdict == Verdict.DUPLICATE:
            self.counts["duplicated"] += 1
            return None
        if self.has_lost_place(self.end * self.size - place):
            self.dismiss_writes()
            return self.restart_with(timestamp, frames)
        self.counts["late"] += 1
        return place + len(frames)

    def accept(self, timestamp: int, frames: Any) -> int | None:
        place = self.place_of(timestamp)
        self.note_length(place % self.size, len(frames))
        self.late_run, self.starved = 0, False
        self.dismiss_writes()
        last = (place + len(frames) - 1) // self.size
        is_jump = self.is_jump(place // self.size, last)
        if not is_jump and last >= self.end:
            self.extend(last + 1 - self.end)
        first_open = self.first_open()
        pieces = [piece for piece in self.pieces(place, frames) if piece.position >= first_open]
        if not sum(self.hold_piece(piece, is_jump) for piece in pieces):
            self.counts["duplicated"] += 1
            return None
        if is_jump:
            self.probation = self.depth + 1
            return None
        if self.on_probation:
            self.probation -= 1
            if not self.probation:
                self.drop_jump()
        return place + len(frames)

    def note_length(self, offset: int, count: int) -> None:
        is_aligned = offset == 0 and count % self.size == 0
        self.overhangs[0] = max(self.overhangs[0], count - (self.size if is_aligned else 1))
        self.writes += 1
        if self.writes % LENGTH_MEMORY == 0:
            self.overhangs = [0, self.overhangs[0]]

    def is_jump(self, first: int, last: int) -> bool:
        """For a write of these blocks. If it confirms a jump that is held, that becomes valid."""
        probation_lead = self.rules.max_misorder * self.write_blocks
        if self.on_probation:
            jump = self.end + self.jump_lead()
            is_within = jump <= first and last <= max(self.held)
            if jump - (self.end if is_within else max(self.end, last + 1)) >= probation_lead:
                return is_within
            self.accept_jump()
        return first - self.end >= probation_lead

    def hold_piece(self, piece: Piece, is_jump: bool) -> bool:
        """Gives whether any of its frames is new."""
        position, offset, frames = piece
        if position < self.next:  # making room has skipped it
            self.counts["dropped"] += 1
            return True
        played = max(self.played[1] - offset, 0) if position == self.played[0] else 0
        if played >= len(frames):
            return False
        self.on_probation += is_jump and position not in self.held
        is_new = self.merge(self.held, Piece(position, offset + played, frames[played:]))
        if len(self.held) > self.capacity:
            self.make_room()
        return is_new

    def merge(self, blocks: dict[int, Slot], piece: Piece) -> bool:
        """A frame keeps the values that came first. Gives whether any is new."""
        slot = blocks.get(piece.position, Slot(0, self.silence, 0, False))
        came, values = np.full(self.size, slot.came), slot.packet.astype(self.silence.dtype)
        new = np.flatnonzero(~came[piece.offset : piece.offset + len(piece.frames)])
        came[piece.offset + new], values[piece.offset + new] = True, piece.frames[new]
        if came.all():
            blocks[piece.position] = Slot(0, values.astype(np.float64), checksum(values.ravel()))
        else:
            blocks[piece.position] = Slot(0, values.astype(np.float64), 0, came)
        return len(new) > 0

    def candidate_place(self, timestamp: int) -> int | None:
        """Its place among the candidates, in frames, if there are any and it is near them."""
        if not self.candidate_stamps:
            return None
        reach = self.candidate_reach * self.size
        place = (timestamp - self.candidate_stamps[0] + reach) % TIMESTAMPS
        return place if place < 2 * reach else None

    def consider(self, timestamp: int, frames: Any, verdict: Verdict) -> int | None:
        """Two writes from far away are a restart. Where they might be copies, it takes three."""
        if self.candidate_place(timestamp) is None:
            self.dismiss_writes()
            self.candidate_verdict = verdict
        if timestamp not in self.candidate_stamps:  # or else it confirms nothing, but may be longer
            is_far = self.candidate_verdict == Verdict.TOO_FAR
            if len(self.candidate_stamps) + is_far >= MIN_SEQUENTIAL:
                return self.restart_with(timestamp, frames)
            self.candidate_stamps.append(timestamp)
            self.hold_candidate(timestamp, frames)
        elif not self.hold_candidate(timestamp, frames):
            self.counts["duplicated"] += 1
        return None

    def hold_candidate(self, timestamp: int, frames: Any) -> bool:
        """Gives whether any of its frames is new, and had room."""
        is_new = False
        for piece in self.pieces(self.candidate_place(timestamp) or 0, frames):
            has_room = len(self.held) + len(self.candidate_blocks) < self.capacity
            if has_room or piece.position in self.candidate_blocks:
                is_new |= self.merge(self.candidate_blocks, piece)
            else:
                self.counts["dropped"] += 1
        return is_new

    def dismiss_writes(self) -> None:
        self.counts[OUT_OF_SEQUENCE[self.candidate_verdict]] += len(self.candidate_stamps)
        self.candidate_blocks, self.candidate_stamps = {}, []

    def restart_with(self, timestamp: int, frames: Any) -> int | None:
        """Make the candidates and this write the stream."""
        self.candidate_stamps.append(timestamp)
        place = self.candidate_place(timestamp) or 0
        first = min([place // self.size, *self.candidate_blocks])
        self.begin_again()
        shift = self.end - first  # from a position among the candidates to one in the stream
        self.origin = (timestamp - place - shift * self.size) % TIMESTAMPS
        self.held |= {at + shift: slot for at, slot in self.candidate_blocks.items()}
        if self.candidate_blocks:
            self.accept_jump()
        self.candidate_blocks, self.candidate_stamps = {}, []
        self.played, self.replayed = (0, 0), (self.origin, frames[:0])
        return self.accept(timestamp, frames)
