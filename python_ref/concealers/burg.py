"""Burg's method: it fits a stable linear model to a short stretch, with no window."""

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .direct_form import step_up_stage

NOISE_FLOOR = 1e-10  # of the energy: what is under it is not learnt
STALE = 0.001  # an energy that has fallen to this share of its last sum is summed again
MAX_REFLECTION = 0.99999  # reflection coefficient


def burg(
    math: Arithmetic, f: Vector, b: Vector, length: int, order: int, a: Vector, reflection: Vector
) -> None:
    """Fit the taps `a`, newest first, to the samples in `f`. It overwrites `f` and `b`."""
    stale, limit = math.number(STALE), math.number(MAX_REFLECTION)
    for n in range(length):
        b[n] = f[n]
    energy = math.dot(f, 0, f, 0, length)
    guard = math.number(NOISE_FLOOR) * energy + math.epsilon
    energy += energy
    least = stale * energy
    correlation = math.dot(f, 1, b, 0, length - 1)
    for stage in range(order):
        pairs = length - 1 - stage
        energy -= f[stage] * f[stage] + b[pairs] * b[pairs]
        if energy < least:
            energy = math.dot(f, stage + 1, f, stage + 1, pairs) + math.dot(b, 0, b, 0, pairs)
            least = stale * energy
        twice = correlation + correlation
        k = min(max(math.flush_tiny(twice / (energy + guard)), -limit), limit)
        energy += k * (k * energy - (twice + twice))
        correlation = last = math.zero
        for n in range(pairs):
            ahead, behind = f[stage + 1 + n], b[n]
            f[stage + 1 + n] = ahead - k * behind
            correlation += f[stage + 1 + n] * last
            last = b[n] = behind - k * ahead
        reflection[stage] = k
        step_up_stage(math, a, stage, k)
