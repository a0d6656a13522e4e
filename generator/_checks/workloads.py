"""The signals and losses that `profile` counts, by the sample, by the packet or in a receiver."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.common.level import RANGE_BLOCK

from .._engines.base import Flags
from .._engines.c import CEngine
from .._engines.link import CReceiver
from .._errors import GapmendError
from .._signals import Signal, synthetic, to_whole
from .._spec import Spec, resolve
from .cases import bursts
from .link import player_events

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

    call: str
    packet: int | None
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
    return Runs("step", None, float(1 - present.mean()), np.array(runs[0]), runs, [])


def by_packet(
    counter: "Counter", engine: CEngine, signal: Signal, loss: float | None, size: int
) -> Runs:
    given = _packet_cases(engine.spec, signal, loss, size)
    runs = [counter.count_packets(*each) for each in given]
    bridged = [counter.count_packets(*each, True) for each in given if resolve(engine.spec).bridges]
    return Runs(
        "process_i16", size, float(1 - given[0][1].mean()), np.array(runs[0]), runs, bridged
    )


def by_receiver(
    counter: "Counter", engine: CEngine, signal: Signal, loss: float | None, size: int
) -> Runs:
    """Each pull comes with the push of the packet after it, so a lone loss is bridged."""
    spec = engine.spec
    given = _packet_cases(spec, signal, loss, size)
    runs, bridged = [], []
    for packets, arrived in given:
        receiver = CReceiver(spec, engine.machine)
        frames = _interleaved(spec, packets)
        receiver.push(0, frames[0])  # or it would not start
        turns: list[list[Any]] = []
        for n in range(1, len(frames) + 1):
            push = (f"{spec.name}_push", receiver.state, n % spec.sequence_wrap)
            pull = (f"{spec.name}_pull", receiver.state, np.empty_like(frames[0]))
            turns.append([(*push, frames[n]), pull] if arrived[n : n + 1].any() else [pull])
        runs.append(np.array(counter.count_turns(turns)))
        lone = np.flatnonzero(~arrived[:-1] & arrived[1:])
        if resolve(spec).bridges and len(lone):
            bridged.append(runs[-1][:, lone])
    return Runs("pull", size, float(1 - given[0][1].mean()), runs[0], runs, bridged)


def by_player(
    counter: "Counter", engine: CEngine, signal: Signal, loss: float | None, size: int
) -> Runs:
    """Each call plays `size` frames, and comes with the pushes since the last."""
    spec = engine.spec
    packet, lead = spec.packet_size or 1, (spec.latency or 0) + 1

    def run(packets: Signal, link: Iterable[tuple[list[int], int]]) -> NDArray[np.int64]:
        state, values = CReceiver(spec, engine.machine).state, _interleaved(spec, packets)
        play = (f"{spec.name}_play", state, np.empty(size * spec.channels, values.dtype), size)
        push = (f"{spec.name}_push", state)
        turns: Iterable[list[Any]] = (
            [*((*push, n % spec.sequence_wrap, values[n % len(values)]) for n in numbers), play]
            for numbers in _regrouped(link, size)
        )
        return np.array(counter.count_turns(turns))

    # On a calm link, more packets come first to fill the buffer, and last to push the rest out.
    given, runs = _packet_cases(spec, signal, loss, packet), []
    for packets, arrived in given:
        link = (
            ([n] * int(x), packet) for n, x in enumerate(np.pad(arrived, lead, constant_values=1))
        )
        runs.append(run(np.roll(packets, lead, axis=0), link))
    # Stalls, pauses and a reboot, which make it splice. Then the same with every other packet lost.
    loud = given[-1][0]
    runs.append(run(loud, player_events(spec)))
    runs.append(run(loud, (([n for n in x if n % 2], time) for x, time in player_events(spec))))
    usual = runs[0][:, 2 * lead * packet // size :]
    return Runs("play", size, float(1 - given[0][1].mean()), usual, runs, [])


def _regrouped(link: Iterable[tuple[list[int], int]], frames: int) -> Iterator[list[int]]:
    """From pushes and the frames that follow each, to the pushes before each call of `frames`."""
    waiting: list[int] = []
    due = 0
    for numbers, time in link:
        waiting, due = waiting + numbers, due + time
        while due > 0:
            yield waiting
            waiting, due = [], due - frames


def _interleaved(spec: Spec, packets: Signal) -> NDArray[Any]:
    """Rows of 16-bit counts as the receiver's packets, with the same signal in every channel."""
    counts = np.repeat(to_whole(np.nan_to_num(packets), "int16"), spec.channels, axis=1)
    return counts.astype("float32" if spec.sample_type == "float" else spec.sample_type)


def _packet_cases(
    spec: Spec, signal: Signal, loss: float | None, size: int
) -> list[tuple[Any, Any]]:
    """Rows of counts, and which arrive: first the signal, and then the hard cases."""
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
    method = resolve(spec)
    flags = np.array([True] * (method.memory // size + 2) + [False, True, False, False, True] * 2)
    time = np.arange(len(flags) * size).reshape(-1, size)
    voice = synthetic(time.size).reshape(time.shape)
    hard = [(20_000 * x, flags) for x in (voice, np.sin(1.3 * time) + 0.5 * voice)]
    return [(packets, arrived), *hard]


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
