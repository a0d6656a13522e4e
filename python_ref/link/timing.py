"""The player's sizes, all of which follow from the packet's and from the frames in about 10 ms."""

from typing import NamedTuple

RATE_BITS = 25  # a rate or a phase of 2**25 is one frame
PROBES = 40  # frames that a level or a mismatch reads
MOST_INTERVAL = 2**28  # frames; a time between two readings of the clock saturates here
BLOCK_PERIODS = 4  # the drift is read once in this many of the jitter's periods


class Timing(NamedTuple):
    """In frames."""

    packet: int
    tick: int  # about 10 ms
    least_margin: int
    most_margin: int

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
        """From one review of the delay to the next: about 20 ms."""
        return 2 * self.tick

    @property
    def period(self) -> int:
        """From one peak of jitter to the next: about 500 ms, and at least four packets."""
        return self.review * max(25, -(-4 * self.packet // self.review))

    @property
    def block(self) -> int:
        """From one reading of the drift to the next: about 2 s."""
        return BLOCK_PERIODS * self.period


def clamped(value: int, limit: int) -> int:
    return max(-limit, min(value, limit))


def quotient(value: int, divisor: int) -> int:
    """Rounded towards zero, as in C."""
    return value // divisor if value >= 0 else -(-value // divisor)
