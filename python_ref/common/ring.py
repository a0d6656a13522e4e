"""The last L samples, received or estimated: the Kalman state and the lattice's queue."""

from .filler import Vector
from .numeric import Precision


class Ring:
    """Holds raw values, so that received samples leave bit for bit. Age 0 is the newest."""

    def __init__(self, precision: Precision, order: int) -> None:
        self.order = order
        self.samples = precision.zeros(order)
        self.head = 0

    def start(self, value: float) -> None:
        for slot in range(self.order):
            self.samples[slot] = value

    def slot(self, age: int) -> int:
        slot = self.head + age
        return slot if slot < self.order else slot - self.order

    def at(self, age: int) -> float:
        return self.samples[self.slot(age)]

    def push(self, value: float) -> None:
        self.head = self.slot(self.order - 1)
        self.samples[self.head] = value

    def adjust(self, age: int, change: float) -> None:
        self.samples[self.slot(age)] += change

    def dot(self, weights: Vector, first_age: int, offset: float) -> float:
        """A dot product, about the offset. With AR coefficients, the prediction of (16)."""
        total = weights[0] * (self.at(first_age) - offset)
        for i in range(1, len(weights)):
            total += weights[i] * (self.at(first_age + i) - offset)
        return total
