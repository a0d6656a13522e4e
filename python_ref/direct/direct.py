"""What the direct-form identifiers share: the regressor, and a way back from divergence."""

from typing import Any

from ..common.numeric import ZERO, Precision
from ..common.ring import Ring

DIVERGED = 1e6  # a sum of squared coefficients


class Direct:
    """Adapts the coefficients a from each received sample's prediction error."""

    def __init__(self, precision: Precision, spec: Any) -> None:
        self.precision = precision
        self.order = spec.order
        self.initial = precision.padded(spec.coefficients, spec.order)
        self.coefficients = precision.padded(spec.coefficients, spec.order)
        self.regressor = precision.zeros(spec.order)  # Ψ in the 2006 paper, Y in the lecture

    def adapt(self, ring: Ring, offset: float, error: float, variance: float) -> None:
        """`variance` is the size that the error was expected to have, squared."""
        energy = ZERO
        for i in range(self.order):
            self.regressor[i] = ring.at(i) - offset
            energy += self.regressor[i] * self.regressor[i]
        if energy > self.precision.quiet and energy + error * error < self.precision.huge:
            self.update(energy, error, variance)
            size = ZERO
            for i in range(self.order):
                size += self.coefficients[i] * self.coefficients[i]
            if not size < DIVERGED:
                for i in range(self.order):
                    self.coefficients[i] = self.initial[i]

    def update(self, energy: float, error: float, variance: float) -> None:
        raise NotImplementedError

    def time_update(self) -> None:
        """Time passes, whether or not the sample arrives."""
