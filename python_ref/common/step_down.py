"""From direct-form coefficients a to reflection coefficients k."""

from .filler import Vector
from .numeric import ONE, ZERO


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
