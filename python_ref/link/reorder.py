"""From sequence numbers, as a link delivers them, to one packet after another.

Packets get positions in the stream, which do not wrap or restart. The header that is generated
for a receiver states the rules. This runs once a packet, so it is not compiled.
"""

from typing import Any, NamedTuple


class Rules(NamedTuple):
    """All in packets."""

    capacity: int  # held at once
    reach: int  # a step forward of this many is believed at once
    longest: int  # loss that is filled; a longer jump is a restart
    memory: int  # past packets of which it knows whether they came
    patience: int  # such packets in a row that make a restart


def rules(wrap: int, depth: int) -> Rules:
    return Rules(
        capacity=depth + max(depth, 2),
        reach=min(depth + 8, wrap // 4 + 1),
        longest=min(3000, wrap // 2),  # RFC 3550, A.1, has the same limit
        memory=min(32, wrap // 4),
        patience=min(depth + 8, wrap // 4 + 1),
    )


class Slot:
    def __init__(self, number: int, packet: Any) -> None:
        self.number = number
        self.packet = packet
        self.position: int | None = None  # while it is in doubt
        self.age = 0  # packets believed since it came


class Reorder:
    def __init__(self, wrap: int, depth: int) -> None:
        self.wrap = wrap
        self.depth = depth
        self.rules = rules(wrap, depth)
        self.slots: list[Slot] = []  # in the order of their coming
        self.started = False
        self.pulled = False  # since the start
        self.next = 0  # the position to pull
        self.end = 0  # the position after the newest
        self.open = 0  # how many positions before `end` a packet can still take
        self.expected = 0  # the number of the packet at `end`
        self.came = 0  # a bit for each position before `next`, latest lowest
        self.refused = 0  # the number of the last packet that was too old
        self.run = 0  # of such packets
        self.moved = False  # a pull has come since that one
        self.overflowed = False  # since it last held nothing
        self.lagging = False  # and a pull has come since then
        self.counts = dict.fromkeys(
            ("received", "filled", "duplicated", "late", "dropped", "restarts"), 0
        )

    def distance(self, first: int, second: int) -> int:
        return (second - first) % self.wrap

    def near(self, first: int, second: int) -> bool:
        return min(self.distance(first, second), self.distance(second, first)) <= self.rules.reach

    def believed(self) -> list[Slot]:
        return [slot for slot in self.slots if slot.position is not None]

    def doubted(self) -> list[Slot]:
        return [slot for slot in self.slots if slot.position is None]

    def at(self, position: int) -> Slot | None:
        return next((slot for slot in self.slots if slot.position == position), None)

    def discard(self, slot: Slot, reason: str) -> None:
        self.slots.remove(slot)
        self.counts[reason] += 1

    def ready(self) -> bool:
        return self.at(self.next) is not None or len(self.believed()) >= self.depth

    def push(self, sequence: int, packet: Any) -> None:
        slot = Slot(sequence % self.wrap, packet)
        if not self.started:
            self.started = True
            self.expected = slot.number
        if any(other.number == slot.number for other in self.doubted()):
            self.counts["duplicated"] += 1
            return
        self.slots.append(slot)
        past = self.distance(slot.number, self.expected) - self.open
        whole = not self.pulled and self.open == self.end - self.next
        if whole and 0 < past <= min(self.depth, self.rules.reach - self.open):
            self.next -= past  # the first packet to come was not the first
            self.open += past
        if self.place(slot) or self.has_jumped(slot, past):
            self.run = 0
            self.settle()
        if len(self.slots) > self.rules.capacity:
            self.make_room()

    def place(self, slot: Slot) -> bool:
        """Give a packet its position, if its number fits the stream."""
        behind = self.distance(slot.number, self.expected)
        if self.distance(self.expected, slot.number) < self.rules.reach:
            self.extend(slot)
        elif behind > self.open:
            return False
        elif self.at(self.end - behind):
            self.discard(slot, "duplicated")
        else:
            slot.position = self.end - behind
        return True

    def extend(self, slot: Slot) -> None:
        step = self.distance(self.expected, slot.number) + 1
        self.end += step
        self.open = min(self.open + step, self.wrap // 2)
        self.expected = (slot.number + 1) % self.wrap
        slot.position = self.end - 1

    def has_jumped(self, slot: Slot, past: int) -> bool:
        """A packet does not fit. Do those that came before it show that the stream has jumped?"""
        first = slot.number
        if past <= self.rules.memory:
            came = (self.came >> (past - 1)) & 1
            if not 0 < self.distance(self.refused, slot.number) <= self.rules.reach:
                self.run = 0
            if came or self.moved:  # otherwise a backlog is catching up
                self.run += 1
            self.refused = slot.number
            self.moved = False
            if self.run < self.rules.patience:
                self.discard(slot, "duplicated" if came else "late")
                return False
        else:
            alike = [each.number for each in self.doubted() if self.near(each.number, slot.number)]
            if self.distance(self.expected, slot.number) <= self.rules.longest:
                if len(alike) > 1:
                    self.extend(slot)
                return len(alike) > 1
            if len(alike) < 3:
                return False
            lags = (self.distance(number, slot.number) for number in alike)
            first -= max(lag for lag in lags if lag <= self.rules.reach)
        self.counts["restarts"] += 1
        self.expected = first % self.wrap
        self.open = 0
        self.extend(slot)
        return True

    def settle(self) -> None:
        """The stream has gone on. Each packet in doubt now fits, waits or is given up."""
        for slot in self.doubted():
            if not self.place(slot):
                slot.age += 1
                ahead = self.distance(self.expected, slot.number)
                if ahead > self.rules.longest or slot.age > self.depth:
                    late = self.distance(slot.number, self.expected) <= self.rules.longest
                    self.discard(slot, "late" if late else "dropped")

    def make_room(self) -> None:
        if self.doubted():
            self.discard(self.doubted()[0], "dropped")
            return
        positions = [slot.position or 0 for slot in self.slots]
        position = min(positions) if self.lagging else max(positions)
        self.discard(self.slots[positions.index(position)], "dropped")
        if self.lagging:
            self.came = 0
            self.move_to(position + 1)
        self.overflowed = True

    def move_to(self, position: int) -> None:
        self.next = position
        self.open = min(self.open, self.end - position)

    def pull(self) -> tuple[Any, Any]:
        """The next packet and the one after it, each None if it is not here."""
        if self.next == self.end:
            for each in self.doubted():
                if self.distance(self.expected, each.number) <= 1:  # its turn has come
                    self.extend(each)
        slot, after = self.at(self.next), self.at(self.next + 1)
        if slot:
            self.discard(slot, "received")
        else:
            self.counts["filled"] += 1
        if self.next == self.end:
            self.end += 1
            self.expected = (self.expected + 1) % self.wrap
        self.move_to(self.next + 1)
        self.came = (2 * self.came + (slot is not None)) & 0xFFFFFFFF
        self.pulled = self.moved = True
        self.lagging = self.overflowed = self.overflowed and bool(self.believed())
        return slot and slot.packet, after and after.packet
