"""The 2006 paper, section 3: a prediction stands for a lost sample, and is never corrected."""

from ..common.numeric import ZERO
from .direct_kalman import DirectMender


class SubstitutingMender(DirectMender):
    def advance(self, sample: float, present: bool) -> None:
        if present:
            self.level.track(sample)
        offset = self.level.offset
        self.model.time_update()
        prediction = self.ring.dot(self.model.coefficients, 0, offset)
        if present:
            innovation = sample - offset - prediction
            self.note_error(self.precision.saturate_energy(innovation * innovation))
            self.model.adapt(self.ring, offset, innovation, self.variance)
            self.ring.push(sample)
        else:
            self.ring.push(self.level.to_sample(prediction))

    def output_variance(self) -> float:
        """With no covariance, the error of a typical prediction."""
        return self.variance if self.gap > 0 else ZERO
