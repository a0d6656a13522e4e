"""The sender, which spreads neighbouring frames over K packets of n frames each.

Packet j holds, in order, the n frames t with

    (j - K + 1) n <= t < (j + 1) n    and    t mod K = the bits of (j mod K), reversed.

Frames before the first are zeros. Reversing the bits keeps the frames of a burst of losses apart.
This format is a promise between devices of different releases, and never changes.

Both ends keep the last K blocks of n frames in a ring. Seen as rows of K frames, each of the ring's
columns is one packet.
"""

from typing import Any

import numpy as np


def column(number: int, spread: int) -> int:
    """The column that a packet carries. `spread` is K."""
    return int(f"{number % spread:0{spread.bit_length() - 1}b}"[::-1], 2)


def places(number: int, spread: int, size: int) -> Any:
    """Where a packet's frames are in the ring, oldest first."""
    oldest = (number + 1) % spread * size
    first = oldest + (column(number, spread) - oldest) % spread
    return (first + spread * np.arange(size)) % (spread * size)


class Interleaver:
    def __init__(self, wrap: int, spread: int, silence: Any) -> None:
        """`silence` is a packet of zeros, with a row for each frame."""
        self.wrap, self.spread = wrap, spread
        self.ring = np.tile(silence, (spread, 1))
        self.number = 0

    def send(self, frames: Any) -> tuple[int, Any]:
        number, size = self.number, len(frames)
        self.number = (number + 1) % self.wrap
        self.ring[number % self.spread * size :][:size] = frames
        return number, self.ring[places(number, self.spread, size)]
