"""What a log says of each packet that arrived, in the log's own units."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import GapmendError
from ..._signals import Signal

MOST_PACKETS = 1_000_000


class Arrivals(NamedTuple):
    times: Signal
    unit: float | None  # of `times`, in seconds, if the log says
    sequence: Signal | None  # there is at least one of this and `stamps`
    stamps: Signal | None  # by the sender's clock; NaN where a packet's says nothing of its time
    notes: list[str]  # on what was read as what


def check_size(packets: int) -> None:
    if packets > MOST_PACKETS:
        raise GapmendError(f"it has over {MOST_PACKETS:,} packets; cut it to a few minutes")


def is_video(stamps: NDArray[Any]) -> bool:
    """The packets of one picture share a timestamp."""
    return len(np.unique(stamps)) < 0.45 * len(stamps)
