"""A method for samples that arrive exact or not at all."""

from .mender import Mender
from .numeric import ONE, ZERO


class ExactMender(Mender):
    def can_start(self, sample: float) -> bool:
        return True

    def dropout(self) -> float:
        return ZERO if self.gap == 0 else ONE
