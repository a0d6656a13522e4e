"""The lattice as an identifier: it waits out a gap, then learns from the corrected samples."""

from typing import Any

from ..common.filler import Vector
from ..common.numeric import ZERO, Precision
from ..common.ring import Ring
from .block import BlockLattice
from .lattice import Lattice
from .step_up import step_up


class CatchUp:
    """Section IV-B of the 2008 paper, in a ring of L samples."""

    def __init__(self, precision: Precision, spec: Any) -> None:
        self.order = spec.order
        self.budget = spec.catch_up or spec.order
        self.lattice = (
            BlockLattice(precision, spec)
            if spec.block > 1
            else Lattice(precision, spec.order, spec.forgetting, spec.prior, spec.confidence)
        )
        self.lattice.settling = spec.settling
        self.coefficients = precision.zeros(spec.order)
        self.stale = True
        self.pending = 0  # samples in the ring that the lattice has not seen

    def refresh_coefficients(self) -> None:
        """Bring `coefficients` up to the last received sample (29d), for a prediction."""
        if self.stale:
            step_up(self.lattice.reflection, self.coefficients)
            self.stale = False

    def peek(self, coefficients: Vector) -> None:
        """What `refresh` would give, with no change of state."""
        if self.stale:
            step_up(self.lattice.reflection, coefficients)
        else:
            for i in range(self.order):
                coefficients[i] = self.coefficients[i]

    def feed_lattice(self, ring: Ring, offset: float, gap: int) -> float:
        """Call once for each new sample in the ring. Returns the lattice's last error.

        The samples of an open gap wait for their correction, but for the one about to leave.
        """
        waiting = gap if gap < self.order else self.order - 1
        self.pending += 1
        waiting = max(waiting, self.pending - self.budget)
        error = ZERO
        while self.pending > waiting:
            self.pending -= 1
            error = self.lattice.feed(ring.at(self.pending) - offset)
            if gap == 0 and self.lattice.moved:
                self.stale = True
        return error
