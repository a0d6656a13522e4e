"""From reflection coefficients to a linear model's taps."""

from ..common.filler import Vector
from .arithmetic import Arithmetic


def step_up_stage(math: Arithmetic, a: Vector, stage: int, k: float) -> None:
    """One stage of the step-up, from reflection coefficients to direct form."""
    for low in range((stage + 1) // 2):
        first, second = a[low], a[stage - 1 - low]
        a[low] = math.saturate(first - math.multiply(k, second))
        a[stage - 1 - low] = math.saturate(second - math.multiply(k, first))
    a[stage] = k
