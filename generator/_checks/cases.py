"""The signals and loss patterns that `verify` runs."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gapmend.reference.common.level import RANGE_BLOCK
from gapmend.reference.concealers.background import FLOOR_FRAMES

from .._engines.base import Flags
from .._signals import Signal, synthetic
from .._spec import Spec, resolve


class Case(NamedTuple):
    name: str
    samples: Signal
    present: Flags
    ordinary: bool = True  # so float32 and float64 should be close
    aheads: tuple[int, ...] = ()  # gaps are bridged, with each of these in turn


def bursts(length: int, lost: int, kept: int) -> Flags:
    return np.arange(length) % (lost + kept) < kept


def cases(spec: Spec, recording: Signal | None) -> Iterator[Case]:
    """A lost sample keeps its true value, so C that peeks at it is caught."""
    method = resolve(spec)
    packet = method.usual_packet
    built_in = _scattered(spec) if packet == 1 else _in_packets(spec, packet, method.memory)
    if method.comfort:
        built_in = itertools.chain(built_in, [_rooms(method.memory // 2)])
    yield from _in_counts(built_in) if method.format.integer else built_in
    if recording is not None:
        known = np.isfinite(recording)
        kept = np.random.default_rng(0).random(len(known) // packet + 1) >= 0.3
        lossy = known & np.repeat(kept, packet)[: len(known)]
        yield Case("the input", recording, known)
        yield Case("the input with 30% loss", recording, lossy)
        if method.bridges:
            yield Case("the input with 30% loss, bridged", recording, lossy, aheads=(packet,))


def _in_counts(built_in: Iterator[Case]) -> Iterator[Case]:
    """For fixed point, with the extremes of 16 bits."""
    for case in built_in:
        gain = 1 if np.nanmedian(np.abs(case.samples)) > 100 else 30_000
        counts = np.clip(np.round(gain * case.samples), -32768, 32767)
        yield case._replace(samples=counts)
        if case.name == "30% loss":
            noise = np.random.default_rng(0).integers(0, 2, len(counts))
            yield Case("a few counts", np.round(counts / 3000), case.present, False)
            yield Case("full-scale noise", 65535.0 * noise - 32768, case.present, False)
            yield Case("the lowest count", np.full(len(counts), -32768.0), case.present, False)


def _in_packets(spec: Spec, packet: int, memory: int) -> Iterator[Case]:
    """For methods that do their work at each loss, which makes scattered loss slow."""
    time = np.arange(memory + 14 * packet)
    signal = synthetic(len(time))
    late = (time - memory) // packet
    some = ~np.isin(late, (1, 4, 5, 9, 11))
    few = ~np.isin(late, (1, 6))
    aheads = (packet, 10 * packet, 1, packet // 3, 0)
    yield Case("30% loss", signal, some)
    yield Case("30% loss, bridged", signal, some, aheads=aheads)
    brief = ~np.isin(time, memory + np.array([0, 2, 3, 4, 7, 30, 31, 70]))
    start = (time >= packet) & (time != packet + 1) & (time // packet != 3)
    start &= time // packet != memory // packet // 2
    outage = 12 * packet + min(8 * (spec.fade or 0), 20_000)
    long = np.concatenate([few, np.zeros(outage, bool), few[memory:]])
    noise = np.random.default_rng(0).uniform(-1, 1, len(time))
    wild = signal.copy()
    wild[memory - 5 + packet * np.arange(6, 12)] = [np.nan, 1e10, np.inf, 1e30, -np.inf, -3e38]
    hard = [
        Case("brief gaps", signal, brief),
        Case("a missing start", signal, start),
        Case("a long gap", synthetic(len(long)), long),
        Case("all lost", signal[:packet], np.zeros(packet, bool)),
        Case("a large offset", 3000 + 100 * signal, few),
        Case("a clean tone", np.sin(0.03 * time), few, False),
        Case("a bright tone", np.sin(1.1 * time) + 0.1 * np.sin(2.3 * time), few, False),
        Case("the Nyquist tone", (-1.0) ** time, few, False),
        Case("silence and an onset", noise * (late > 1), few, False),
        Case("a tiny signal", 1e-13 * signal, few, False),
        Case("spikes, NaN and infinity", wild, some, False),
    ]
    for case in hard:
        yield case._replace(aheads=(0, 2 * packet))
    yield Case("a long gap, not bridged", synthetic(len(long)), long)
    if gaps := resolve(spec).hard_gaps:
        pieces = (bursts(2 * packet + gap, gap, 2 * packet) for gap in (*gaps, max(gaps) + 1))
        present = np.concatenate([few, *pieces, few[memory:]])
        yield Case("bursts, bridged", synthetic(len(present)), present, aheads=(2 * packet,))


def _rooms(frame: int) -> Case:
    """For comfort noise: a background that grows, drops, becomes a tone, and ends."""
    frames = [16, 2 * FLOOR_FRAMES, 24, 24, 8]
    time = np.arange(sum(frames) * frame)
    part = np.repeat(np.arange(len(frames)), np.multiply(frames, frame))
    noise = np.convolve(np.random.default_rng(0).uniform(-1, 1, len(time)), [0.5, 0.3, 0.2], "same")
    signal = np.choose(part, [0.1 * noise, 0.5 * noise, 0.02 * noise, 0.01 * np.sin(time), 0])
    lost = np.isin((time - 7) // frame, np.cumsum(frames)[:, np.newaxis] - [2, 3, 4])
    return Case("changing rooms", signal, ~lost, False, (0, 0, frame))


def _scattered(spec: Spec) -> Iterator[Case]:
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
    yield Case("bridges", signal, bursts(length, 5, 60), aheads=(0, 9))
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
