"""A running mean of squared errors, which gives the Kalman filter's variances their scale."""

VARIANCE_RATE = 1.0 / 32


def track_variance(variance: float, square: float) -> float:
    return variance + VARIANCE_RATE * (square - variance)
