"""Between reflection coefficients k and direct-form coefficients a."""

from .numeric import ONE, ZERO, Vector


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


def step_down(values: Vector) -> None:
    """Turn a into k, in place. An unstable model has a last k outside (-1, 1) and zeros below."""
    for stage in range(len(values) - 1, 0, -1):
        k = values[stage]
        remainder = ONE - k * k
        if not remainder > ZERO:
            for low in range(stage):
                values[low] = ZERO
            return
        for low in range((stage + 1) // 2):
            high = stage - 1 - low
            a_low = values[low]
            a_high = values[high]
            values[low] = (a_low + k * a_high) / remainder
            values[high] = (a_high + k * a_low) / remainder
