"""Straight lines and the cubic spline, as candidates."""

from collections.abc import Callable

import numpy as np

from ..._signals import Signal
from ..._streaming import interpolate
from .candidate import Candidate, Places, Record
from .wording import Label


class Classic(Candidate):
    reach = 256  # a spline feels nothing of a knot so far away

    def __init__(self, words: str, curve: Callable[[Signal], Signal]) -> None:
        self.label, self._curve = Label(words), curve

    def fill(self, record: Record, span: slice, places: Places) -> Signal:
        return np.array([self._curve(record.signal[span])[places], np.full(len(places), np.nan)])


LINES = Classic("straight lines", interpolate.linear)
SPLINE = Classic("cubic spline", interpolate.cubic)
