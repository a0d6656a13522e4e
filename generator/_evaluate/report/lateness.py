"""The report's drawing of a link: how late packets came, and the delay that each spec kept."""

from typing import NamedTuple

import numpy as np

from ..._signals import Signal
from ..link import Link
from ..listening import Hearing
from . import traces

_COLUMNS = 600


class LinkView(NamedTuple):
    seconds: float
    scale: traces.Scale  # in ms
    lateness: str  # SVG paths
    bands: str
    delays: dict[str, str]  # by the version's label


def link_view(link: Link, hearings: dict[str, Hearing]) -> LinkView:
    seconds = link.count * link.period

    def greatest(times: Signal, values: Signal) -> Signal:
        """In each column, in ms."""
        found = np.full(min(_COLUMNS, link.count), np.nan)
        columns = (times / seconds * len(found)).astype(int)
        np.fmax.at(found, np.minimum(columns, len(found) - 1), 1000 * values)
        return found

    lateness = greatest(link.numbers * link.period, link.lateness)
    delays = {label: greatest(each.times, each.delays) for label, each in hearings.items()}
    scale = traces.Scale(0, traces.scale_for(np.zeros(1), lateness, *delays.values()).high)
    lines = {label: traces.line(_joined(each), scale) for label, each in delays.items()}
    return LinkView(seconds, scale, traces.line(lateness, scale), traces.bands(link.lost), lines)


def _joined(values: Signal) -> Signal:
    """A delay is measured only where there is sound."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if len(known) else values
