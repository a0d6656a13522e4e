"""The signals and loss patterns that `verify` runs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gapmend.reference.level import RANGE_BLOCK

from .._engines.base import Flags
from .._signals import Signal, synthetic
from .._spec import Spec


class Case(NamedTuple):
    name: str
    samples: Signal
    present: Flags
    ordinary: bool = True  # so float32 and float64 should be close


def bursts(length: int, lost: int, kept: int) -> Flags:
    return np.arange(length) % (lost + kept) < kept


def cases(spec: Spec, recording: Signal | None) -> Iterator[Case]:
    """A lost sample keeps its true value, so C that peeks at it is caught."""
    order = spec.order
    random = np.random.default_rng(0)
    length = 400 + 4 * order + 2 * (spec.pitch or 0)
    long = 2 * RANGE_BLOCK + 200

    def losses(count: int, rate: float) -> Flags:
        return random.random(count) >= rate

    def voice(count: int) -> Signal:
        signal = synthetic(count, seed=count)
        if spec.noise is None:
            return signal
        dropped = signal * losses(count, spec.dropout_rate or 0)
        return spec.noise * (50 * dropped + random.standard_normal(count))

    signal = voice(length)
    time = np.arange(length)
    yield Case("no loss", signal, losses(length, 0))
    yield Case("30% loss", signal, losses(length, 0.3))
    yield Case("85% loss", signal, losses(length, 0.85))
    for lost in sorted({max(order // 2, 1), max(order - 1, 1), order, order + 1}):
        yield Case(f"bursts of {lost}", signal, bursts(length, lost, 50 + order))
    outage = 10 * order + 100 + 2 * min(spec.fade or 0, 5000)
    yield Case(
        "a long gap", voice(2 * length + outage), bursts(2 * length + outage, outage, length)
    )
    yield Case("a missing start", signal, losses(length, 0.1) & (time > 2 * order))
    yield Case("all lost", signal, losses(length, 1))
    # The bounds and the offset must let go of a loud start. Then a smooth tone jumps between two
    # gaps, and the bounds must hold back the fills that follow its slope.
    jumpy = np.sin(0.05 * np.arange(long))
    jumpy[:300] = 100 + 5000 * signal[:300]
    jumpy[-42:-40] = -1, 1
    present = np.ones(long, bool)
    present[-50:-42] = present[-40:] = False
    yield Case("a loud start and a jump up", jumpy, present, False)
    yield Case("a loud start and a jump down", -jumpy, present, False)
    yield Case("a large offset", 3000 + 100 * signal, losses(length, 0.3))
    yield Case("a clean tone", np.sin(0.3 * time), bursts(length, 30, 120), False)
    yield Case("the Nyquist tone", (-1.0) ** time, bursts(length, 30, 120), False)
    yield Case(
        "a growing tone", np.sin(0.1 * time) * 1.02 ** (time % 400), bursts(length, 9, 9), False
    )
    yield Case("silence", signal * (time > length // 2), losses(length, 0.3), False)
    yield Case("a tiny signal", 1e-13 * signal, losses(length, 0.3), False)
    wild = signal.copy()
    wild[100:400:50] = [np.nan, np.inf, -np.inf, 1e10, 1e30, -3e38]
    yield Case("spikes, NaN and infinity", wild, losses(length, 0.2) | (time % 50 == 0), False)

    if recording is not None:
        known = np.isfinite(recording)
        yield Case("the input", recording, known)
        yield Case("the input with 30% loss", recording, known & losses(len(known), 0.3))
