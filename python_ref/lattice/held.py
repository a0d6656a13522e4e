"""Exact samples, held in the ring while the Kalman filter corrects the lost ones among them."""

from typing import Any

from ..common.exact import ExactMender
from ..common.ring import Ring
from .kalman import Kalman


class HeldMender(ExactMender):
    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        self.ring = Ring(self.precision, spec.order)
        self.kalman = Kalman(self.precision, spec.order)

    def start(self, sample: float) -> None:
        self.ring.start(self.level.offset)

    def output(self, age: int) -> float:
        if self.delay == 0:  # bounded as it was pushed
            return self.ring.at(0)
        return self.level.clamp_to_range(self.ring.at(age))

    def output_variance(self) -> float:
        return self.kalman.variance(self.delay) * self.variance
