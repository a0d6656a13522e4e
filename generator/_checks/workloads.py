"""The signals and losses that `profile` counts, by the sample, by the packet or in a receiver."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.common.level import RANGE_BLOCK

from .._engines.base import Flags
from .._engines.c import CEngine
from .._engines.link import CReceiver
from .._errors import GapmendError
from .._signals import Signal, lost_packets, runs, synthetic, to_whole
from .._spec import Spec, resolve
from .cases import bursts
from .player import player_events

if TYPE_CHECKING:
    from .counter import Counter

_LONGEST_RUN = 20_000
_DEFAULT_LOSS = 0.3


def made_up(spec: Spec, signal: Signal) -> Signal:
    return np.round(16_000 * signal) if spec.precision == "fixed" else signal


def excerpt(signal: Signal) -> Signal:
    """A long recording is cut down to evenly spaced pieces, since emulation is slow."""
    if not len(signal):
        raise GapmendError("the input has no samples")
    if len(signal) <= _LONGEST_RUN:
        return signal
    return np.concatenate([piece[: _LONGEST_RUN // 10] for piece in np.array_split(signal, 10)])


class Asked(NamedTuple):
    """The loss to measure at. With no share, it is the signal's own gaps, or else 30%."""

    share: float | None = None
    burst: float | None = None  # mean packets


class Link(NamedTuple):
    """The packets behind the calls, and a way to count them under any loss."""

    size: int  # frames that are lost together
    loss: float  # as asked, which a short run only comes near
    burst: float | None
    replay: Callable[[Flags], NDArray[np.int64]]  # from which packets arrive, to the cycles of each
    warm_up: int  # packets that fill the method's history
    reach: int  # packets for which a loss goes on changing the cost
    lag: int = 0  # the most packets by which the work can follow a packet's turn


class Runs(NamedTuple):
    """Each run has a row for each field of `Counts`, with a column for each call."""

    call: str
    packet: int | None
    loss: float
    usual: NDArray[np.int64]
    all: list[Any]
    bridged: list[Any]
    link: Link


def by_sample(counter: "Counter", engine: CEngine, signal: Signal, loss: Asked) -> Runs:
    def run(samples: Signal, present: Flags) -> Any:
        return counter.count(samples.astype(engine.dtype), present)

    present = np.isfinite(signal)
    if loss.share is not None or present.all():
        share = _DEFAULT_LOSS if loss.share is None else loss.share
        present &= ~lost_packets(np.random.default_rng(0), len(signal), share, loss.burst)
    hard = ((made_up(engine.spec, x), flags) for x, flags in _hard_cases(engine.spec))
    found = [run(*each) for each in [(signal, present), *hard]]
    link = link_of(engine.spec, signal, present, loss, run)
    return Runs("step", None, float(1 - present.mean()), np.array(found[0]), found, [], link)


def by_packet(counter: "Counter", engine: CEngine, signal: Signal, loss: Asked, size: int) -> Runs:
    given, bridges = packet_cases(engine.spec, signal, loss, size), resolve(engine.spec).bridges
    found = [counter.count_packets(*each) for each in given]
    bridged = [counter.count_packets(*each, True) for each in given if bridges]
    link = link_of(engine.spec, *given[0], loss, lambda x, y: counter.count_packets(x, y, bridges))
    share = float(1 - given[0][1].mean())
    return Runs("process_i16", size, share, np.array(found[0]), found, bridged, link)


def by_receiver(
    counter: "Counter", engine: CEngine, signal: Signal, loss: Asked, size: int
) -> Runs:
    """Each pull comes with the push of the packet after it, so a lone loss is bridged.

    A method that plans does the most work in a logger, which pulls a lost packet only once `depth`
    later ones are here. So the pushes then come that much sooner.
    """
    spec, method = engine.spec, resolve(engine.spec)

    def run(packets: Signal, arrived: Flags) -> NDArray[np.int64]:
        receiver = CReceiver(spec, engine.machine)
        frames = as_frames(spec, packets)
        receiver.push(0, frames[0])  # or it would not start
        turns: list[list[Any]] = []
        push, unsent = (f"{spec.name}_push", receiver.state), np.flatnonzero(arrived[1:]) + 1
        pull = (f"{spec.name}_pull", receiver.state, np.empty_like(frames[0]))
        came = unsent
        for n in range(len(frames)):
            last = n + 1
            if method.plans and not arrived[n]:
                last = max(came[came > n][: spec.depth], default=last)
            due, unsent = unsent[unsent <= last].tolist(), unsent[unsent > last]
            turns.append([*((*push, x % spec.sequence_wrap, frames[x]) for x in due), pull])
        return np.array(counter.count_turns(turns))

    given = packet_cases(spec, signal, loss, size)
    found, bridged = [run(*each) for each in given], []
    for counts, (_, arrived) in zip(found, given, strict=True):
        met = np.flatnonzero(~arrived[:-1] & (arrived[1:] | method.plans))
        if method.bridges and len(met):
            bridged.append(counts[:, met])
    link = link_of(spec, *given[0], loss, run)
    return Runs("pull", size, float(1 - given[0][1].mean()), found[0], found, bridged, link)


def by_player(counter: "Counter", engine: CEngine, signal: Signal, loss: Asked, size: int) -> Runs:
    """Each call plays `size` frames, and comes with the pushes since the last."""
    spec = engine.spec
    packet, lead = spec.packet_size or 1, (spec.latency or 0) + 1

    def run(packets: Signal, pushes: Iterable[list[int]], plays: list[int]) -> NDArray[np.int64]:
        state, values = CReceiver(spec, engine.machine).state, as_frames(spec, packets)
        out = np.empty(max(plays) * spec.channels, values.dtype)
        play = [(f"{spec.name}_play", state, out, frames) for frames in plays]
        push = (f"{spec.name}_push", state)
        turns: Iterable[list[Any]] = (
            [*((*push, n % spec.sequence_wrap, values[n % len(values)]) for n in numbers), *play]
            for numbers in pushes
        )
        return np.array(counter.count_turns(turns))

    def in_calls(packets: Signal, link: Iterable[tuple[list[int], int]]) -> NDArray[np.int64]:
        return run(packets, regrouped(link, size), [size])

    def in_packets(packets: Signal, arrived: Flags) -> NDArray[np.int64]:
        plays = [min(size, packet - start) for start in range(0, packet, size)]
        return run(packets, ([n] * int(x) for n, x in enumerate(arrived)), plays)

    # On a calm link, more packets come first to fill the buffer, and last to push the rest out.
    given, found = packet_cases(spec, signal, loss, packet), []
    for packets, arrived in given:
        calm = (
            ([n] * int(x), packet) for n, x in enumerate(np.pad(arrived, lead, constant_values=1))
        )
        found.append(in_calls(np.roll(packets, lead, axis=0), calm))
    # Stalls, pauses and a reboot, which make it splice. Then the same with every other packet lost.
    loud = given[-1][0]
    found.append(in_calls(loud, player_events(spec)))
    found.append(in_calls(loud, (([n for n in x if n % 2], t) for x, t in player_events(spec))))
    usual = found[0][:, 2 * lead * packet // size :]
    link = link_of(spec, *given[0], loss, in_packets)
    link = link._replace(warm_up=link.warm_up + 2 * lead, lag=lead + 3)
    return Runs("play", size, float(1 - given[0][1].mean()), usual, found, [], link)


def link_of(
    spec: Spec, packets: Signal, arrived: Flags, loss: Asked, run: Callable[[Signal, Flags], Any]
) -> Link:
    """`packets` has a row or a sample for each, and `run` gives the rows of `Counts`."""
    method, size = resolve(spec), packets[0].size
    whole = np.isfinite(packets.reshape(len(packets), size)).all(axis=1)
    share, burst = _DEFAULT_LOSS if loss.share is None else loss.share, loss.burst
    if not whole.all():  # the signal has gaps of its own
        lengths = runs(~arrived)[1]
        share, burst = float(1 - arrived.mean()), burst or float(lengths.mean())
    usable = packets[whole] if whole.any() else np.nan_to_num(packets)

    def replay(flags: Flags) -> NDArray[np.int64]:
        return np.asarray(run(usable[np.arange(len(flags)) % len(usable)], flags)[2])

    reach = max(-(-spec.order // size), spec.interleave or 1)
    return Link(size, share, burst, replay, method.memory // size + 2, reach)


def regrouped(link: Iterable[tuple[list[int], int]], frames: int) -> Iterator[list[int]]:
    """From pushes and the frames that follow each, to the pushes before each call of `frames`."""
    waiting: list[int] = []
    due = 0
    for numbers, time in link:
        waiting, due = waiting + numbers, due + time
        while due > 0:
            yield waiting
            waiting, due = [], due - frames


def as_frames(spec: Spec, packets: Signal) -> NDArray[Any]:
    """Rows of 16-bit counts as the receiver's packets, with the same signal in every channel."""
    counts = np.repeat(to_whole(np.nan_to_num(packets), "int16"), spec.channels, axis=1)
    return counts.astype("float32" if spec.sample_type == "float" else spec.sample_type)


def packet_cases(spec: Spec, signal: Signal, loss: Asked, size: int) -> list[tuple[Any, Any]]:
    """Rows of counts, and which arrive: first the signal, and then the hard cases."""
    if len(signal) < size:
        raise GapmendError(f"the input has {len(signal)} samples, which is less than one packet")
    packets = signal[: len(signal) // size * size].reshape(-1, size)
    if not np.nanmax(np.abs(packets), initial=0) > 1:
        packets = 32767 * packets
    arrived = np.isfinite(packets).all(axis=1)
    if loss.share is not None or arrived.all():
        share = _DEFAULT_LOSS if loss.share is None else loss.share
        arrived &= ~_typical_loss(len(packets), share, loss.burst)

    # With a full history: a loss, two in a row, and one in the cross-fade after those.
    method = resolve(spec)
    losses = [False, True, False, False, True] * 2
    for gap in method.hard_gaps:
        losses += [True] * spec.depth + [False] * max(gap // size, 1) + [True] * spec.depth
    flags = np.array([True] * (method.memory // size + 2) + losses)
    time = np.arange(len(flags) * size).reshape(-1, size)
    voice = synthetic(time.size).reshape(time.shape)
    hard = [(20_000 * x, flags) for x in (voice, np.sin(1.3 * time) + 0.5 * voice)]
    return [(packets, arrived), *hard]


def _typical_loss(count: int, share: float, burst: float | None) -> Flags:
    """For a run too short to trust to chance: the right number lost, in about as many gaps.

    The first packet arrives if it can: before a stream has started, a loss costs nothing.
    """
    random, lost = np.random.default_rng(0), round(count * share)

    def draw() -> Flags:
        if burst is None:
            return random.permutation(count) < lost
        return lost_packets(random, count, share, burst)

    def error(flags: Flags) -> tuple[bool, float]:
        gaps = abs(len(runs(flags)[0]) * burst - lost) if burst else 0
        return bool(flags[0]), abs(int(flags.sum()) - lost) + gaps

    return min((draw() for _ in range(200)), key=error)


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
