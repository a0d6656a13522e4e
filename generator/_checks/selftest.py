"""The answer that the generated self-test must reach. Its twin is templates/selftest.c.j2."""

from typing import NamedTuple

import numpy as np

from .._engines.reference import ReferenceEngine
from .._spec import Spec

_MASK = 0xFFFFFFFF


class KnownAnswer(NamedTuple):
    length: int
    gap: range
    scale: float
    answer: int


def known_answer(spec: Spec) -> KnownAnswer:
    lead = 100 + 2 * spec.order + 2 * (spec.pitch or 0)
    gap = range(lead, lead + spec.order + 5)
    length = gap.stop + 100
    scale = 1.0 if spec.noise is None else spec.noise / 50  # so that the noise matters

    seed, last, before = 1, 0, 0
    signal, present = [], []
    for n in range(length):
        seed = (seed * 1664525 + 1013904223) & _MASK
        last, before = int((25 * last - 15 * before) / 16) + (seed >> 24) - 128, last
        signal.append(last)
        present.append(n not in gap and (seed >> 16) & 7 != 0)

    engine = ReferenceEngine(spec)
    rows = engine.trace(np.array(signal, engine.dtype) * scale, np.array(present))
    values = np.concatenate([rows[:, :2].ravel(), engine.coefficients()])
    answer = 0
    for bits in values.view(f"u{engine.dtype.itemsize}").tolist():
        answer = ((answer ^ bits ^ (bits >> 32)) * 16777619) & _MASK
        answer ^= answer >> 15
    return KnownAnswer(length, gap, scale, answer)
