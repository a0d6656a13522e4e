"""The 2006 paper, section 3: a prediction stands for a lost sample, and is never corrected."""

from ..common.numeric import ZERO
from .direct_kalman import DirectMender


class SubstitutingMender(DirectMender):
    def advance(self, sample: float, present: bool) -> None:
        if present:
            self.level.observe(sample)
        offset = self.level.offset
        self.model.tick()
        prediction = self.ring.weigh(self.model.coefficients, 0, offset)
        if present:
            innovation = sample - offset - prediction
            self.note_error(self.precision.capped(innovation * innovation))
            self.model.adapt(self.ring, offset, innovation, self.variance)
            self.ring.push(sample)
        else:
            self.ring.push(self.level.restore(prediction))

    def output_variance(self) -> float:
        """With no covariance, the error of a typical prediction."""
        return self.variance if self.gap > 0 else ZERO
