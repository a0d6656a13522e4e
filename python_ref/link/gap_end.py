"""Where a loss ends, for the methods that bridge a whole gap and not only its last packet."""

from itertools import takewhile
from typing import Any

import numpy as np

from .slots import Slots


def gap_end(order: Slots, size: int) -> tuple[int, Any]:
    """How many frames are lost after the packet just pulled, and the frames that follow them.

    Those are of up to `depth` packets in a row, which is how many a logger holds at that time.
    A valid packet must be held.
    """
    end = min(order.held)
    positions = takewhile(order.held.__contains__, range(end, end + order.depth + 1))
    slots = [order.held[position] for position in positions]
    came = np.concatenate([*(np.broadcast_to(slot.came, size) for slot in slots), [False]])
    first = int(np.argmax(came))  # a block from writes may have come only in part
    count = min(int(np.argmin(came[first:])), order.depth * size)
    following = np.concatenate([slot.packet for slot in slots])[first : first + count]
    return (end - order.next) * size + first, following
