"""The gain of a fill, which dies away as a gap goes on."""

from .arithmetic import Arithmetic

TIME_CONSTANTS = 8  # in `fade` samples, after which it is silent
SILENT = 0.000335  # e to the minus that


class Envelope:
    def __init__(self, math: Arithmetic, fade: int) -> None:
        self.math = math
        self.decay = math.number(max(1 - TIME_CONSTANTS / fade, 0))
        self.silent = math.number(SILENT)
        self.gain = math.zero  # above 1, it holds the fill at its level

    def apply_envelope(self, value: float) -> float:
        self.gain = self.math.multiply(self.gain, self.decay)
        if self.gain < self.silent:
            self.gain = self.math.zero
        return self.math.multiply(value, min(self.gain, self.math.one))
