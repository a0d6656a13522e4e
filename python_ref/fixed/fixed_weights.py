"""`step_up` in integers, to weights so short that each multiplication fits in 32 bits."""

from typing import Any

from .fixed_bits import magnitude

STEP_UP_BITS = 20  # below the point; with 16, a piano loses 1 dB
SAFE_STAGES = 12  # so many make no coefficient above 924, the binomial, which then fits in 31 bits


def widest(values: Any, count: int) -> int:
    """Has the top bit of the largest."""
    bits = 0
    for i in range(count):
        bits |= magnitude(values[i])
    return bits


def make_weights(reflection: Any, weights: Any) -> int:
    """Step up, and quantise the result to weights. Returns `weight_shift`.

    Weights have 15 - weight_shift bits below the point, and their magnitudes add up to less than
    2^16. Error feedback from each to the next keeps the error away from low frequencies.
    """
    order = len(reflection)
    bits = STEP_UP_BITS
    for stage in range(order):
        if stage == SAFE_STAGES and widest(weights, stage) >> (30 - (order - stage)):
            bits -= order - stage  # since each further stage could double them
            for i in range(stage):
                weights[i] >>= order - stage
        k = reflection[stage] >> 1
        for low in range((stage + 1) // 2):
            high = stage - 1 - low
            a_low = weights[low]
            a_high = weights[high]
            weights[low] = a_low - (k * a_high >> 15)
            weights[high] = a_high - (k * a_low >> 15)
        weights[stage] = k * (1 << (bits - 15))

    size = 1 << 14  # of 1 and the coefficients, with 14 bits below the point
    for i in range(order):
        size += magnitude(weights[i]) >> (bits - 14)
    size += size >> 9  # room for the quantisation
    weight_shift = 0
    while size >> weight_shift >= 1 << 15:
        weight_shift += 1

    places = weight_shift + bits - 15
    mask = (1 << places) - 1
    rest = mask >> 1
    for i in range(order):
        rest = (rest & mask) + weights[i]
        weights[i] = rest >> places
    return weight_shift


def round_q15(total: int) -> int:
    """A dot product with weights that have 15 bits below the point, rounded."""
    return (total + (1 << 14)) >> 15
