"""Straight lines and the cubic spline, as candidates."""

from collections.abc import Callable

from ..._signals import Signal
from ..._streaming import interpolate
from .candidate import Candidate, Places, Record, undecided
from .wording import Label

_REACH = 256  # a spline feels nothing of a knot so far away


class Classic(Candidate):
    def __init__(self, words: str, curve: Callable[[Signal], Signal]) -> None:
        self.label, self._curve = Label(words), curve

    def estimate(self, record: Record, wanted: Places) -> Signal:
        result = undecided(wanted)
        for span, part in record.stretches(wanted, _REACH):
            result[0, part] = self._curve(record.signal[span])[wanted[part] - span.start]
        return result


LINES = Classic("straight lines", interpolate.linear)
SPLINE = Classic("cubic spline", interpolate.cubic)
