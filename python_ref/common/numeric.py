"""One floating-point precision: its safe range, and the functions that libm would provide."""

from typing import Any, cast

import numpy as np

from .filler import Vector

ZERO = 0.0
QUARTER = 0.25
HALF = 0.5
ONE = 1.0
TWO = 2.0
THREE = 3.0


class Precision:
    """Makes values of one precision. `tiny`, `quiet` and `huge` are energies (squares)."""

    def __init__(self, name: str) -> None:
        single = name == "float32"
        self.dtype = np.dtype(name)
        self.largest = self.number(float(np.finfo(name).max))
        # Powers of two, which a processor can compare with in one instruction.
        self.tiny = self.number(2.0**-113 if single else 2.0**-963)  # clear of the subnormals
        self.quiet = self.number(2.0**-79 if single else 2.0**-799)  # below, nothing is learnt
        self.huge = self.number(2.0**99 if single else 2.0**929)  # above, sums could overflow
        # With this for 2, the rounded 2 f b never exceeds the rounded f² + b².
        self.almost_two = self.number(2 - 8 * float(np.finfo(name).eps))
        self.denormal_guard = self.number(1e-17 if single else 1e-145)  # its square is about `tiny`
        self.cell = np.ones(1, name)
        self.bits = np.asarray(self.cell).view(f"i{self.dtype.itemsize}")
        self.half_of_one = self.bits[0] >> 1

    def number(self, value: float) -> float:
        return cast(float, self.dtype.type(value))

    def zeros(self, shape: Any) -> Vector:
        return cast(Vector, np.zeros(shape, self.dtype))

    def padded(self, values: Any, length: int) -> Vector:
        return cast(Vector, np.pad(np.array(values, self.dtype), (0, length - len(values))))

    def saturate_energy(self, square: float) -> float:
        """A square whose running mean can neither overflow nor decay to a subnormal."""
        return square + self.tiny if square < self.huge else self.huge

    def square_root(self, value: float) -> float:
        """Newton's method, from a guess made by halving the exponent."""
        if not self.tiny <= value <= self.largest:
            return ZERO
        self.cell[0] = value
        self.bits[0] = (self.bits[0] >> 1) + self.half_of_one
        root: float = self.cell[0]
        for _ in range(3):
            root = HALF * (root + value / root)
        return root
