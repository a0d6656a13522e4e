"""From sequence numbers, as a link delivers them, to one packet after another.

Each packet gets a position in the stream, which does not wrap or restart. A number is judged by
how far it is from the newest:

- A little ahead, or in a hole behind: it has its position.
- Far ahead: a jump. It has its position, but the loss before it is filled only once another packet
  comes beyond it. Only the newest packet can be in such doubt.
- Behind, where nothing came: it is late. Where a packet with the same checksum came: it is a copy.
- Anything else is a stranger, which has no position. Three together are a restart.
"""

from typing import Any, NamedTuple

import numpy as np

HASH = 2654435761  # 2**32 over the golden ratio: Knuth's multiplicative hash
LONGEST_LOSS = 3000  # packets; RFC 3550, A.1, has the same limit
OVERFLOWED = 1
LAGGING = 2  # since the overflow, a pull has left packets waiting
FORGOTTEN = 2  # no checksum is even
SMALL_WRAP = 16  # under this, there are too few numbers to tell a restart from a loss


class Rules(NamedTuple):
    """All in packets. A lead is how far a number is past the one expected."""

    trusted: int  # a lead under this is believed at once
    longest: int  # the greatest lead that is taken for a loss
    surest: int  # the same, for a number that also fits a hole behind the newest
    fade: int  # a number up to this far past a jump confirms it, whatever else it might be
    near: int  # strangers within this of each other belong together
    memory: int  # past positions whose checksums are kept: a power of two


def rules(wrap: int, depth: int) -> Rules:
    early = depth - 1  # a packet that overtakes others adds this to the loss before it
    half, third = (min(LONGEST_LOSS, (wrap - 1) // share) for share in (2, 3))
    near = min(depth + 8, wrap // 4 + 1)
    longest, surest = half + early, max(half, third + early)
    if wrap < SMALL_WRAP:
        longest = surest = wrap - depth - 1
    can_doubt = wrap >= SMALL_WRAP * depth  # or else a second jump could look like a late packet
    memory = min(128, 1 << (wrap // 2 - 1).bit_length())
    return Rules(near if can_doubt else longest + 1, longest, surest, third + depth, near, memory)


def checksum(values: Any) -> int:
    """16 bits, and odd. It takes integers by value, and floats byte by byte."""
    words = (values.view(np.uint8) if values.dtype.kind == "f" else values).astype(np.uint32)
    powers = np.cumprod(np.full(len(words), HASH, np.uint32), dtype=np.uint32)
    return int(words @ powers[::-1]) >> 16 | 1


class Slot:
    def __init__(self, number: int, packet: Any, checksum: int) -> None:
        self.number = number
        self.packet = packet
        self.checksum = checksum
        self.verdict = ""  # for a stranger, what it counts as if no restart follows


class Block(NamedTuple):
    """What one pull gives to the filters."""

    frames: Any = None  # None if there are none
    after: Any = None  # the next packet, if it is here
    came: Any = False  # for each frame, or for all of them
    arrived: bool = False  # the packet that was taken in


class Reorder:
    interleaved = False
    restart_gap = 0  # positions left empty before a restart

    def __init__(self, wrap: int, depth: int, capacity: int) -> None:
        self.wrap, self.depth, self.capacity = wrap, depth, capacity
        self.rules = rules(wrap, depth)
        self.held: dict[int, Slot] = {}  # by position
        self.strangers: list[Slot] = []
        self.checksums = [0] * self.rules.memory  # of past positions, 0 where nothing came: a ring
        self.next = 0  # the position to pull
        self.end = 0  # the position after the newest packet that is believed
        self.expected = 0  # the sequence number that belongs at `end`
        self.span = 0  # positions from the start or the last restart, up to `end`
        self.settled = False  # a second packet has borne out the first
        self.doubt = 0  # packets that may yet come before a jump is a stray; 0 if there is no jump
        self.late_run = 0  # late packets in a row that suggest a restart
        self.late_by = 0  # how many positions before `end` the last late packet was
        self.starved = False  # a pull has gone past the newest packet
        self.overflow = 0  # or OVERFLOWED or LAGGING, since it was last empty
        self.counts = dict.fromkeys(
            ("received", "filled", "duplicated", "late", "dropped", "restarts"), 0
        )

    def distance(self, first: int, second: int) -> int:
        return (second - first) % self.wrap

    def believed(self) -> int:
        return len(self.held) - (self.doubt > 0)

    def ready(self) -> bool:
        return self.next in self.held or self.believed() >= self.depth

    def advance(self, count: int) -> None:
        self.end += count
        self.expected = (self.expected + count) % self.wrap
        self.span += count

    def believe_jump(self) -> None:
        self.advance(max(self.held) + 1 - self.end)
        self.doubt = 0

    def drop_newest(self) -> None:
        del self.held[max(self.held)]
        self.counts["dropped"] += 1
        self.doubt = 0

    def dismiss_strangers(self) -> None:
        for slot in self.strangers:
            self.counts[slot.verdict] += 1
        self.strangers = []

    def judge(self, slot: Slot) -> str:
        """What a packet is. The verdicts of strangers are "unlike", "ancient" and "stray"."""
        lead = self.distance(self.expected, slot.number)
        back, waiting = self.wrap - lead, self.end - self.next
        is_open = back <= min(self.span, waiting)
        is_hole = is_open and self.end - back not in self.held
        if lead <= (self.rules.surest if is_hole else self.rules.longest):
            return "ahead" if lead < self.rules.trusted else "jump" if self.settled else "stray"
        if is_hole:
            return "hole"
        if back > self.span + self.depth or back > waiting + self.rules.memory:
            return "ancient" if back <= LONGEST_LOSS else "stray"
        if back > self.span:  # the first packet to come was not the first to be sent
            return "hole" if waiting == self.span else "late"
        position = self.end - back
        past = self.checksums[position % self.rules.memory]
        known = self.held[position].checksum if is_open else past
        if not known:
            return "late"
        return "copy" if known == slot.checksum or self.wrap < SMALL_WRAP else "unlike"

    def push(self, sequence: int, packet: Any, checksum: int) -> int | None:
        """Gives the packet's position, unless it is a copy, a stranger or in doubt."""
        slot = Slot(sequence % self.wrap, packet, checksum)
        if not self.span:
            self.expected = slot.number
        if any(other.number == slot.number for other in self.strangers) or (
            self.doubt and self.held[max(self.held)].number == slot.number
        ):
            self.counts["duplicated"] += 1
            return None
        if self.doubt:
            self.confirm(slot)
        position = self.admit(slot, self.judge(slot))
        if len(self.held) + len(self.strangers) > self.capacity:
            self.make_room()
        return position

    def confirm(self, slot: Slot) -> None:
        """Numbers that keep rising are a fade. Of two jumps, believe the nearer."""
        verdict, jump = self.judge(slot), max(self.held) - self.end
        lead = self.distance(self.expected, slot.number)
        fits = verdict not in ("jump", "unlike", "ancient", "stray")
        if verdict == "jump" and lead < jump:
            self.advance(lead)
        elif self.distance(jump, lead) <= (self.rules.fade if fits else self.rules.longest + 1):
            self.believe_jump()

    def admit(self, slot: Slot, verdict: str) -> int | None:
        lead = self.distance(self.expected, slot.number)
        position = self.end + lead - (0 if verdict in ("ahead", "jump") else self.wrap)
        if verdict in ("ahead", "hole", "jump"):
            self.hold(slot, position, verdict == "jump")
            return None if verdict == "jump" else position
        if verdict == "copy":
            self.counts["duplicated"] += 1
            return None
        if verdict == "late" and not self.persists(self.end - position):
            self.counts["late"] += 1
            self.came_late(position, slot)
            return position
        slot.verdict = {"unlike": "duplicated", "stray": "dropped"}.get(verdict, "late")
        return self.meet(slot, verdict == "late")

    def came_late(self, position: int, slot: Slot) -> None:
        """Only an interleaved packet is still of use."""

    def can_coast(self) -> bool:
        """Only with interleaving is there anything to give when no packet is in hand."""
        return False

    def is_sparse(self) -> bool:
        """Only with interleaving can the last block have come in part."""
        return False

    def hold(self, slot: Slot, position: int, is_jump: bool) -> None:
        self.held[position] = slot
        self.settled = self.span > 0
        self.late_run, self.starved = 0, False
        self.dismiss_strangers()
        if is_jump:
            self.doubt = self.depth + 1
            return
        if position >= self.end:
            self.advance(position + 1 - self.end)
        elif position < self.next:
            self.span += self.next - position
            self.next = position
        if self.doubt and max(self.held) - self.end < self.rules.trusted:
            self.believe_jump()
        elif self.doubt == 1:
            self.drop_newest()
        elif self.doubt:
            self.doubt -= 1

    def persists(self, late_by: int) -> bool:
        """Have so many packets been late that the receiver must have lost its place?

        If pulls ran ahead of the link, packets that gain on them are a backlog, and the others
        show that the sender paused. If not, packets that gain show that a jump was false.
        """
        self.late_run += (late_by < self.late_by) != self.starved
        self.late_by = late_by
        return self.late_run >= self.rules.near

    def meet(self, slot: Slot, is_restart: bool) -> int | None:
        """Keep a stranger, and restart if enough of them have come together."""
        near = self.rules.near
        lags = [self.distance(other.number, slot.number) for other in self.strangers]
        if any(near < lag < self.wrap - near for lag in lags):
            self.dismiss_strangers()
            lags = []
        self.strangers.append(slot)
        if len(lags) < (2 if self.settled else 1) and not is_restart:
            return None
        if self.doubt:
            self.drop_newest()
        lag = max((lag for lag in lags if lag <= near), default=0)
        self.end += self.restart_gap
        start, first = self.end, self.distance(lag, slot.number)
        self.held |= {start + self.distance(first, each.number): each for each in self.strangers}
        self.strangers = []
        self.expected, self.span, self.settled = first, 0, True
        self.late_run, self.starved = 0, False
        self.advance(max(self.held) + 1 - start)
        self.counts["restarts"] += 1
        return start + lag

    def make_room(self) -> None:
        if self.strangers:
            self.counts["dropped"] += len(self.strangers)
            self.strangers = []
        elif self.doubt:
            self.drop_newest()
        elif self.overflow == LAGGING:
            self.skip(min(self.held) + 1 - self.next)
        else:
            self.drop_newest()
            self.overflow = OVERFLOWED

    def skip(self, count: int) -> None:
        """Move on without giving anything out, but not past `end`."""
        for position in range(self.next, self.next + min(count, self.rules.memory)):
            self.checksums[position % self.rules.memory] = 0
        self.next += count
        for position in [each for each in self.held if each < self.next]:
            del self.held[position]
            self.counts["dropped"] += 1

    def forget(self) -> None:
        """Unless the next numbers go on from the last, take them for a restart."""
        self.checksums = [FORGOTTEN] * self.rules.memory
        self.settled = False

    def pull(self) -> Block:
        slot, after = self.held.pop(self.next, None), self.held.get(self.next + 1)
        self.counts["received" if slot else "filled"] += 1
        self.checksums[self.next % self.rules.memory] = slot.checksum if slot else 0
        if self.next == self.end:
            self.advance(1)
            self.starved = not slot
            self.doubt = 0 if slot else self.doubt  # the jump's turn has come
        self.next += 1
        self.overflow = LAGGING if self.overflow and self.believed() else 0
        return Block(slot and slot.packet, after and after.packet, bool(slot), bool(slot))
