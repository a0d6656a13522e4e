"""From sequence numbers, as a link delivers them, to positions in the stream.

The words are those of RFC 3550, A.1. A number's lead is how far it is past the one expected.

- A short lead, or a hole behind the newest: the packet is valid, and has its position.
- A longer lead, up to `max_dropout`, is a jump. It is on probation until another packet comes
  beyond it, and only then is the loss before it filled. There is at most one jump at a time.
- Behind, where nothing came, it is late. Where the same checksum came, it is a duplicate.
- Any other number is out of sequence, and its packet is a candidate for a restart. Three
  candidates within `max_misorder` of each other show that the sender has restarted.
"""

from enum import Enum, auto
from typing import Any, NamedTuple

from .slots import Slot, Slots

DROPOUT_LIMIT = 3000  # packets; the RFC's MAX_DROPOUT
MIN_SEQUENTIAL = 2  # packets that make a source valid, as in the RFC; to replace one takes one more
FORGOTTEN = 2  # matches no checksum, since none is even
SMALL_WRAP = 16  # under this, there are too few numbers to tell a restart from a loss


class Rules(NamedTuple):
    """All in packets."""

    probation_lead: int  # the least lead that is a jump
    max_dropout: int  # the greatest lead that is taken for a loss
    max_ambiguous_dropout: int  # the same, for a number that also fits a hole behind the newest
    max_confirming_step: int  # a number this far past a jump confirms it, even if it fits elsewhere
    max_misorder: int  # candidates within this of each other belong together
    checksums: int  # past positions whose checksums are kept: a power of two


def rules(wrap: int, depth: int) -> Rules:
    overtaken = depth - 1  # a packet that overtakes others adds them to the loss before it
    half, third = (min(DROPOUT_LIMIT, (wrap - 1) // share) for share in (2, 3))
    misorder = min(depth + 8, wrap // 4 + 1)
    dropout, ambiguous = half + overtaken, max(half, third + overtaken)
    if wrap < SMALL_WRAP:
        dropout = ambiguous = wrap - depth - 1
    has_probation = wrap >= SMALL_WRAP * depth  # or else a second jump could pass for a late packet
    return Rules(
        probation_lead=misorder if has_probation else dropout + 1,
        max_dropout=dropout,
        max_ambiguous_dropout=ambiguous,
        max_confirming_step=third + depth,
        max_misorder=misorder,
        checksums=min(128, 1 << (wrap // 2 - 1).bit_length()),
    )


class Verdict(Enum):
    AHEAD = auto()
    HOLE = auto()
    JUMP = auto()
    LATE = auto()
    DUPLICATE = auto()
    REUSED = auto()  # its number came before, with other values
    TOO_OLD = auto()  # it is too far behind to compare
    TOO_FAR = auto()  # it is too far from the stream either way


#: The verdicts that make a candidate, and what each counts as if no restart follows.
OUT_OF_SEQUENCE = {
    Verdict.REUSED: "duplicated",
    Verdict.TOO_OLD: "late",
    Verdict.TOO_FAR: "dropped",
}


class Reorder(Slots):
    restart_gap = 0  # positions left empty before a restart

    def __init__(self, wrap: int, depth: int, capacity: int) -> None:
        self.wrap, self.rules = wrap, rules(wrap, depth)
        super().__init__(depth, capacity, self.rules.checksums)
        self.expected = 0  # the sequence number that belongs at `end`
        self.source_valid = False  # a second packet has borne out the first
        self.probation = 0  # valid packets that may yet come before the jump is dropped
        self.candidates: list[tuple[Slot, Verdict]] = []
        self.late_run = 0  # late packets in a row that suggest a restart
        self.late_by = 0  # how far before `end` the last late packet was

    def distance(self, first: int, second: int) -> int:
        return (second - first) % self.wrap

    def extend(self, count: int) -> None:
        super().extend(count)
        self.expected = (self.expected + count) % self.wrap

    def push(self, sequence: int, packet: Any, checksum: int) -> int | None:
        """Gives the packet's position, unless it is a duplicate, a candidate or on probation."""
        slot = Slot(sequence % self.wrap, packet, checksum)
        if not self.span:
            self.expected = slot.number
        if self.repeats_unconfirmed(slot.number):
            self.counts["duplicated"] += 1
            return None
        if self.on_probation:
            self.confirm_jump(slot)
        position = self.admit(slot)
        if len(self.held) + len(self.candidates) > self.capacity:
            if self.candidates:
                self.counts["dropped"] += len(self.candidates)
                self.candidates = []
            else:
                self.make_room()
        return position

    def repeats_unconfirmed(self, number: int) -> bool:
        """A copy of the jump, or of a candidate, must not confirm it."""
        is_jump = self.on_probation > 0 and self.distance(self.expected, number) == self.jump_lead()
        return is_jump or any(slot.number == number for slot, _ in self.candidates)

    def judge(self, slot: Slot) -> Verdict:
        rules, lead = self.rules, self.distance(self.expected, slot.number)
        back = self.wrap - lead  # how far before `end` it is, if it is an old number
        position = self.end - back
        is_open = back <= min(self.span, self.waiting)  # that position is still to be pulled
        if is_open and position not in self.held and lead > rules.max_ambiguous_dropout:
            return Verdict.HOLE
        if lead < rules.probation_lead:
            return Verdict.AHEAD
        if lead <= rules.max_dropout:
            return Verdict.JUMP if self.source_valid else Verdict.TOO_FAR
        if back > self.span + self.depth or back > self.waiting + rules.checksums:
            return Verdict.TOO_OLD if back <= DROPOUT_LIMIT else Verdict.TOO_FAR
        if back > self.span:  # it was sent before the first that came
            return Verdict.HOLE if self.waiting == self.span else Verdict.LATE
        earlier = self.held[position].checksum if is_open else self.past_checksum(position)
        if not earlier:
            return Verdict.LATE
        is_same = earlier == slot.checksum or self.wrap < SMALL_WRAP
        return Verdict.DUPLICATE if is_same else Verdict.REUSED

    def confirm_jump(self, slot: Slot) -> None:
        """A number beyond the jump confirms it. Of two jumps, the nearer is valid."""
        verdict, jump = self.judge(slot), self.jump_lead()
        lead = self.distance(self.expected, slot.number)
        fits_elsewhere = verdict != Verdict.JUMP and verdict not in OUT_OF_SEQUENCE
        max_step = self.rules.max_confirming_step if fits_elsewhere else self.rules.max_dropout + 1
        if verdict == Verdict.JUMP and lead < jump:
            self.extend(lead)
        elif self.distance(jump, lead) <= max_step:
            self.accept_jump()

    def admit(self, slot: Slot) -> int | None:
        verdict = self.judge(slot)
        ahead = self.end + self.distance(self.expected, slot.number)
        behind = ahead - self.wrap
        if verdict == Verdict.DUPLICATE:
            self.counts["duplicated"] += 1
            return None
        if verdict == Verdict.JUMP:
            self.hold(slot, ahead)
            self.on_probation, self.probation = 1, self.depth + 1
            return None
        if verdict in (Verdict.AHEAD, Verdict.HOLE):
            return self.hold_valid(slot, ahead if verdict == Verdict.AHEAD else behind)
        if verdict != Verdict.LATE:
            self.add_candidate(slot, verdict)
            needed = MIN_SEQUENTIAL + self.source_valid
            return self.restart(slot.number) if len(self.candidates) >= needed else None
        if self.has_lost_place(self.end - behind):
            self.add_candidate(slot, Verdict.TOO_OLD)
            return self.restart(slot.number)
        self.counts["late"] += 1
        self.came_late(behind, slot)
        return behind

    def hold(self, slot: Slot, position: int) -> None:
        """The stream goes on, so there is no restart."""
        self.held[position] = slot
        self.source_valid = self.span > 0
        self.late_run, self.starved = 0, False
        self.dismiss_candidates()

    def hold_valid(self, slot: Slot, position: int) -> int:
        self.hold(slot, position)
        if position >= self.end:
            self.extend(position + 1 - self.end)
        elif position < self.next:
            self.start_at(position)
        if self.on_probation:
            self.probation -= 1
            if self.jump_lead() < self.rules.probation_lead:
                self.accept_jump()
            elif not self.probation:
                self.drop_jump()
        return position

    def has_lost_place(self, late_by: int) -> bool:
        """Count a late packet. Have so many been late that the stream must restart with them?"""
        is_gaining = late_by < self.late_by
        sender_paused = self.starved and not is_gaining  # packets that gain are only a backlog
        jump_was_false = not self.starved and is_gaining
        self.late_run += sender_paused or jump_was_false
        self.late_by = late_by
        return self.late_run >= self.rules.max_misorder

    def add_candidate(self, slot: Slot, verdict: Verdict) -> None:
        """It replaces the others, unless it is near them all."""
        steps = (self.distance(other.number, slot.number) for other, _ in self.candidates)
        if any(min(step, self.wrap - step) > self.rules.max_misorder for step in steps):
            self.dismiss_candidates()
        self.candidates.append((slot, verdict))

    def dismiss_candidates(self) -> None:
        for _, verdict in self.candidates:
            self.counts[OUT_OF_SEQUENCE[verdict]] += 1
        self.candidates = []

    def begin_again(self) -> None:
        """What comes next follows the valid packets that are held."""
        self.drop_jump()
        self.end += self.restart_gap
        self.span, self.late_run, self.starved = 0, 0, False
        self.counts["restarts"] += 1

    def restart(self, latest: int) -> int:
        """Make the candidates the stream. Gives the position of the latest to come."""
        steps = (self.distance(slot.number, latest) for slot, _ in self.candidates)
        before_latest = max(step for step in steps if step <= self.rules.max_misorder)
        self.begin_again()
        self.source_valid = True
        start, self.expected = self.end, (latest - before_latest) % self.wrap
        for slot, _ in self.candidates:
            self.held[start + self.distance(self.expected, slot.number)] = slot
        self.candidates = []
        self.accept_jump()
        return start + before_latest

    def forget(self) -> None:
        """Unless the next numbers go on from the last, take them for a restart."""
        self.checksums = [FORGOTTEN] * self.rules.checksums
        self.source_valid = False
