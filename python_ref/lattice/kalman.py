"""The Kalman filter's covariance P and gain, equations (25) and (26) of the 2008 paper.

A received sample is known exactly, so its row and column of P are zero. Only the rows of the
uncertain samples are kept, newest first, and of those only the lower triangle.
"""

import numpy as np

from ..common.filler import Vector
from ..common.numeric import HALF, ZERO, Precision
from ..common.ring import Ring

VARIANCE_LIMIT = 2.0**65


class Kalman:
    """P is in units of the excitation's variance, which cancels from the gain."""

    def __init__(self, precision: Precision, order: int) -> None:
        self.order = order
        self.count = 0  # of uncertain samples in the ring
        self.ages = np.zeros(order, np.intc)
        self.covariance = precision.zeros((order, order))
        self.weights = precision.zeros(order)
        self.cross = precision.zeros(order)  # covariance of each row with the prediction

    def project(self, coefficients: Vector, excitation: float) -> float:
        """Move on by one sample (25), and return the variance of the prediction's error.

        A P Aᵀ is P shifted by one place, with a new first column: P a, and on top aᵀ P a.
        """
        for i in range(self.count):
            self.weights[i] = coefficients[self.ages[i]]
            self.ages[i] += 1
        error_variance = excitation
        for i in range(self.count - 1, -1, -1):
            total = self.covariance[i, i] * self.weights[i]
            for j in range(i):
                total += self.covariance[i, j] * self.weights[j]
            for j in range(i + 1, self.count):
                total += self.covariance[j, i] * self.weights[j]
            self.cross[i] = total
            error_variance += self.weights[i] * total
        if self.count > 0 and self.ages[self.count - 1] == self.order:
            self.count -= 1  # the oldest has left the ring
        if not HALF * excitation <= error_variance < VARIANCE_LIMIT:  # rounding has ruined P
            self.count = 0
            return excitation
        return error_variance

    def insert(self, error_variance: float) -> None:
        """Keep the new column, for a sample that did not arrive (29b)."""
        for i in range(self.count, 0, -1):
            self.ages[i] = self.ages[i - 1]
            for j in range(i, 0, -1):
                self.covariance[i, j] = self.covariance[i - 1, j - 1]
            self.covariance[i, 0] = self.cross[i - 1]
        self.ages[0] = 0
        self.covariance[0, 0] = error_variance
        self.count += 1

    def correct(self, ring: Ring, step: float, reciprocal: float) -> None:
        """Learn from a sample (26). `step` is the innovation times its variance's `reciprocal`."""
        for i in range(self.count):
            ring.adjust(self.ages[i], self.cross[i] * step)  # (26c)
            gain = self.cross[i] * reciprocal  # (26a)
            for j in range(i + 1):
                self.covariance[i, j] -= gain * self.cross[j]  # (26b)

    def variance(self, age: int) -> float:
        for i in range(self.count):
            if self.ages[i] == age:
                return self.covariance[i, i]
        return ZERO
