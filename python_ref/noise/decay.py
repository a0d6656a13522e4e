"""The exponential, without libm."""

from ..common.numeric import HALF, ONE, THREE, ZERO

EXPONENT_LIMIT = 40.0
SQUARINGS = 8
EXPONENT_SCALE = 1.0 / 256  # 1 / 2^SQUARINGS


def exp_minus(exponent: float) -> float:
    """exp(-exponent) for exponent >= 0, within 1%: a short series, squared eight times."""
    if not exponent < EXPONENT_LIMIT:
        return ZERO
    small = exponent * EXPONENT_SCALE
    result = ONE / (ONE + small * (ONE + HALF * small * (ONE + small / THREE)))
    for _ in range(SQUARINGS):
        result *= result
    return result
