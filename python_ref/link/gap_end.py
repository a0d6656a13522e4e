"""Where a loss ends, for the methods that bridge a whole gap and not only its last packet."""

from itertools import takewhile
from typing import Any

import numpy as np

from .slots import Slots


def gap_end(order: Slots, size: int) -> tuple[int, Any]:
    """How many frames are lost from the packet just pulled on, and the frames that follow them.

    Those are of up to `depth` packets in a row, which is how many a logger holds at that time.
    A valid packet must be held.
    """
    end = min(order.held)
    positions = takewhile(order.held.__contains__, range(end, end + order.depth))
    following = np.concatenate([order.held[position].packet for position in positions])
    return (end - order.next + 1) * size, following
