"""The player's sizes, all of which follow from the packet's and from the frames in about 10 ms."""

from typing import NamedTuple

RATE_BITS = 28  # a rate or a phase of 2**28 is one frame
PROBES = 40  # frames that a level or a mismatch reads
MOST_INTERVAL = 2**28  # frames; a time between two readings of the clock saturates here
BINS = 64  # in the histogram of jitter


class Timing(NamedTuple):
    """In frames."""

    packet: int
    tick: int  # about 10 ms
    least_margin: int
    most_margin: int

    @property
    def unit(self) -> int:
        """The finest change of delay that is worth making."""
        return max(self.packet, self.tick)

    @property
    def overlap(self) -> int:
        """The length of a cross-fade, which is also the shortest splice."""
        return self.tick // 2

    @property
    def longest_splice(self) -> int:
        return self.overlap + self.tick

    @property
    def reach(self) -> int:
        """All that a search for a splice reads."""
        return self.longest_splice + self.tick

    @property
    def buffer(self) -> int:
        """The splicer's: history, and a search's reach with a packet and a repeat on top."""
        return 2 * self.reach + self.packet + self.longest_splice

    @property
    def review(self) -> int:
        """From one chance of a splice to the next."""
        return 2 * self.tick

    @property
    def block(self) -> int:
        """Reviews, not frames, from one measurement of drift to the next."""
        return 32 * -(-self.packet // self.tick)

    @property
    def window(self) -> int:
        """Packets, not frames, over which the least lateness is taken."""
        return 2 * min(max(16 * self.tick // self.packet, 4), 32)

    @property
    def bin(self) -> int:
        return -(-self.window * self.packet // BINS)


def clamped(value: int, limit: int) -> int:
    return max(-limit, min(value, limit))


def quotient(value: int, divisor: int) -> int:
    """Rounded towards zero, as in C."""
    return value // divisor if value >= 0 else -(-value // divisor)
