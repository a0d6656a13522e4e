"""The signals and losses that `profile` counts, by the sample or by the packet."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.common.level import RANGE_BLOCK

from .._engines.base import Flags
from .._engines.c import CEngine
from .._errors import GapmendError
from .._signals import Signal, synthetic
from .._spec import Spec, resolve
from .cases import bursts

if TYPE_CHECKING:
    from .counter import Counter

_LONGEST_RUN = 20_000


def made_up(spec: Spec, signal: Signal) -> Signal:
    return np.round(16_000 * signal) if spec.precision == "fixed" else signal


def excerpt(signal: Signal) -> Signal:
    """A long recording is cut down to evenly spaced pieces, since emulation is slow."""
    if not len(signal):
        raise GapmendError("the input has no samples")
    if len(signal) <= _LONGEST_RUN:
        return signal
    return np.concatenate([piece[: _LONGEST_RUN // 10] for piece in np.array_split(signal, 10)])


class Runs(NamedTuple):
    """Each run has a row for each field of `Counts`, with a column for each call."""

    loss: float
    usual: NDArray[np.int64]
    all: list[Any]
    bridged: list[Any]


def by_sample(counter: "Counter", engine: CEngine, signal: Signal, loss: float | None) -> Runs:
    present = np.isfinite(signal)
    if loss is not None or present.all():
        present &= np.random.default_rng(0).random(len(signal)) >= (0.3 if loss is None else loss)
    hard = ((made_up(engine.spec, x), flags) for x, flags in _hard_cases(engine.spec))
    runs = [counter.count(x.astype(engine.dtype), flags) for x, flags in [(signal, present), *hard]]
    return Runs(float(1 - present.mean()), np.array(runs[0]), runs, [])


def by_packet(
    counter: "Counter", engine: CEngine, signal: Signal, loss: float | None, size: int
) -> Runs:
    if len(signal) < size:
        raise GapmendError(f"the input has {len(signal)} samples, which is less than one packet")
    packets = signal[: len(signal) // size * size].reshape(-1, size)
    if not np.nanmax(np.abs(packets), initial=0) > 1:
        packets = 32767 * packets
    arrived = np.isfinite(packets).all(axis=1)
    if loss is not None or arrived.all():
        lost = round(len(packets) * (0.3 if loss is None else loss))
        arrived &= np.random.default_rng(0).permutation(len(packets)) >= lost

    # With a full history: a loss, two in a row, and one in the cross-fade after those.
    method = resolve(engine.spec)
    flags = np.array([True] * (method.memory // size + 2) + [False, True, False, False, True] * 2)
    time = np.arange(len(flags) * size).reshape(-1, size)
    voice = synthetic(time.size).reshape(time.shape)
    hard = [(20_000 * x, flags) for x in (voice, np.sin(1.3 * time) + 0.5 * voice)]
    given: list[tuple[Any, Any]] = [(packets, arrived), *hard]
    runs = [counter.count_packets(*each) for each in given]
    bridged = [counter.count_packets(*each, True) for each in given if method.bridges]
    return Runs(float(1 - arrived.mean()), np.array(runs[0]), runs, bridged)


def _hard_cases(spec: Spec) -> Iterator[tuple[Signal, Flags]]:
    """Gaps that fill the covariance and the lattice's queue, and end as all else falls due."""
    order = spec.order
    scale = 50 * spec.noise if spec.noise else 1.0

    def rising(length: int) -> Signal:
        return scale * synthetic(length) * np.linspace(0.1, 1, length) ** 2

    for lost in {max(order - 1, 1), order, order + 1}:
        length = 4 * (lost + 1) + 1
        yield rising(length), bursts(length, lost, 1)
    # One sample ends a full gap and a block of the range, sets a new peak and wraps the ring.
    lost = order + -(RANGE_BLOCK - 1) % order
    present = bursts(RANGE_BLOCK + lost + 2 * order, lost, RANGE_BLOCK - 1)
    signal = rising(len(present))
    signal[RANGE_BLOCK - 1 + lost] = 2 * scale
    yield signal, present
