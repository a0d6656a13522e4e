"""From reflection coefficients k to direct-form coefficients a."""

from ..common.filler import Vector


def step_up(reflection: Vector, coefficients: Vector) -> None:
    """Equations (2) and (3) of the 2008 paper, whose plus in (3) must be a minus."""
    for stage in range(len(reflection)):
        k = reflection[stage]
        for low in range((stage + 1) // 2):
            high = stage - 1 - low
            a_low = coefficients[low]
            a_high = coefficients[high]
            coefficients[low] = a_low - k * a_high
            coefficients[high] = a_high - k * a_low
        coefficients[stage] = k
