"""The answer that the generated self-test must reach. Its twin is templates/selftest.c.j2."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._engines.reference import ReferenceEngine
from .._spec import Spec, resolve

_MASK = 0xFFFFFFFF


class KnownAnswer(NamedTuple):
    length: int
    gap: range
    mask: int  # a sample is lost where these bits of a random number are all zero
    packet: int
    scale: float
    answer: int


def _resonance() -> Iterator[tuple[int, int]]:
    """Samples, each with the random number that made it."""
    seed, last, before = 1, 0, 0
    while True:
        seed = (seed * 1664525 + 1013904223) & _MASK
        last, before = int((25 * last - 15 * before) / 16) + (seed >> 24) - 128, last
        yield last, seed


def known_answer(spec: Spec) -> KnownAnswer:
    method, engine = resolve(spec), ReferenceEngine(spec)
    lead = 100 + method.memory
    gap = range(lead, lead + spec.order + 4 + method.usual_packet)
    length = gap.stop + 100
    mask, packet = (7, 2) if method.usual_packet == 1 else (1023, 48)
    scale = 1.0 if spec.noise is None else spec.noise / 50  # so that the noise matters
    scale = 8 if method.format.integer else scale

    counts, seeds = np.array(list(itertools.islice(_resonance(), length + 4 * packet))).T
    signal, present = counts.astype(engine.dtype) * scale, (seeds >> 16) & mask != 0
    present[gap] = False
    unit = np.array([1, method.format.unit], engine.dtype)
    parts = [(engine.trace(signal[:length], present[:length])[:, :2] * unit).ravel()]
    for after in signal[length:].reshape(2, 2, packet)[:, 1]:
        parts += [engine.bridge(packet, after), engine.process(after, np.ones(packet, bool))]
    parts.append(engine.coefficients() * unit[1])

    values = np.concatenate(parts).astype(method.format.real_dtype)
    answer = 0
    for bits in values.view(f"u{values.itemsize}").tolist():
        answer = ((answer ^ bits ^ (bits >> 32)) * 16777619) & _MASK
        answer ^= answer >> 15
    return KnownAnswer(length, gap, mask, packet, scale, answer)
