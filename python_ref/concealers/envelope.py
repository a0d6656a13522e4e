"""The loudness of a fill, which dies away as a gap goes on."""

from .arithmetic import Arithmetic

TIME_CONSTANTS = 8  # in `fade` samples, after which it is silent
SILENT = 0.000335  # e to the minus that


class Envelope:
    def __init__(self, math: Arithmetic, fade: int) -> None:
        self.math = math
        self.decay = math.number(max(1 - TIME_CONSTANTS / fade, 0))
        self.silent = math.number(SILENT)
        self.loudness = math.zero  # above 1, it holds the fill at its level

    def faded(self, value: float) -> float:
        self.loudness = self.math.times(self.loudness, self.decay)
        if self.loudness < self.silent:
            self.loudness = self.math.zero
        return self.math.times(value, min(self.loudness, self.math.one))
