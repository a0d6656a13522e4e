"""Runs the C receiver beside its Python twin, on a link that does everything wrong."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.link.reorder import rules

from .._engines.c import Machine
from .._engines.link import STATUS, CReceiver, CSender
from .._methods.receiver import capacity, timing
from .._signals import Signal, synthetic, to_whole
from .._spec import Spec, resolve
from .._streaming.receiver import Receiver
from .._streaming.sender import Sender
from .compare import Tally

PULL, DRAIN = "pull", "drain"  # once, and while ready


def events(spec: Spec) -> Iterator[int | str]:
    """Sequence numbers to push, before they wrap, and when to pull. Every rule comes into play."""
    wrap, limits = spec.sequence_wrap, rules(spec.sequence_wrap, spec.depth)
    now = wrap - 3

    def send(*offsets: int, then: str | None = DRAIN) -> Iterator[int | str]:
        for offset in offsets:
            yield now + offset
            yield from [then] if then else []

    yield PULL
    yield from send(1, 0, then=None)
    settle = range(spec.depth + 3)
    outage, far = limits.near + 2, limits.memory + limits.near + 9
    for offsets, onward in [
        ((2, 4, 3, 3, 6, 6, 7), 8),  # a swap, copies and a loss
        ((-spec.depth - 6, -1, -far), 0),  # too old
        ((wrap // 3, wrap // 3), 0),  # a stray
        ((2 * outage, outage, 3 * outage, 4 * outage), 4 * outage + 1),  # a fade
        ((2 * outage, 2 * outage + 1), 0),  # a false jump
        (range(outage), outage),
        ((1 - far, -far, 2 - far), 3 - far),  # a restart
        ((wrap - 5, wrap - 4, wrap - 3), wrap - 2),  # one to numbers just used, with new values
    ]:
        yield from send(*offsets)
        now += onward
        yield from send(*settle)
        now += len(settle)
    many = range(capacity(resolve(spec)) + 2)
    yield from send(wrap // 3, *many, then=None)  # too many, and then a caller that lags
    now += len(many)
    yield PULL
    yield from send(*many, then=None)
    now += len(many)
    yield DRAIN
    yield from send(outage, then=None)  # a player, whose own clock reaches a packet in doubt
    yield from [PULL] * (outage + 3)
    yield from send(outage + 1, outage + 2, outage + 3, then=PULL)
    if spec.interleave:  # blocks that come whole, and then ever more of each is lost
        calm = 2 * spec.interleave + outage + 8
        yield from send(*range(outage + 4, calm), *range(calm + 1, calm + spec.interleave, 2))
        now += calm + spec.interleave
    random = np.random.default_rng(0)
    for step in random.choice([1, 1, 1, 1, 2, 0, -1, -3, outage, -outage, -far, wrap // 3], 150):
        now += int(step)  # and last, numbers that do anything
        yield from send(0, then=PULL if random.random() < 0.5 else None)


def player_events(spec: Spec) -> Iterator[tuple[list[int], int]]:
    """Numbers to push, and then frames to play. Every rule of the player comes into play."""
    sizes, wrap = timing(resolve(spec)), spec.sequence_wrap
    random, number, due = np.random.default_rng(0), wrap - 3, 0.0
    queue: list[int] = []

    def run(
        ticks: int, link: str = "calm", frames: int = sizes.unit
    ) -> Iterator[tuple[list[int], int]]:
        nonlocal number, due
        for _ in range(ticks):
            count = int(random.integers(0, 3 * frames)) if link == "rough" else frames
            due += {"paused": 0, "fast": 1 + 1 / 64}.get(link, 1) * count / sizes.packet
            while due >= 1:
                queue.extend([number] * (link != "lost"))
                number, due = number + 1, due - 1
            if link == "rough":
                queue[:] = [x for x in queue[::-1] if random.random() > 0.15]
            arrivals = [] if link == "stalled" else queue[:]
            del queue[: len(arrivals)]
            yield arrivals, count

    yield [], 3
    yield from run(5, frames=sizes.tick // 3)
    yield from run(195, "fast")  # long enough for the drift to show
    yield from run(9, "stalled")
    yield from run(30)
    yield from run(14, "lost")
    yield from run(1)  # a jump that only the clock confirms
    yield from run(6, "paused")
    yield from run(10)
    yield from run(20, "stalled")  # more than it will splice out, and an overflow by default
    yield from run(6)
    number += wrap // 2 + 20  # a reboot
    yield from run(30, "rough")
    if wrap * sizes.packet <= 256 * sizes.unit:  # an outage in which the numbers may go round
        yield from run(wrap * sizes.packet // sizes.unit * 3 // 5 + 1, "lost")
    yield from run(10)


def compare_receivers(tally: Tally, spec: Spec, machine: Machine) -> None:
    twin, c = Receiver(spec, "reference"), CReceiver(spec, machine)
    size = (spec.packet_size or 0) * spec.channels
    signal = _packets(spec, synthetic(17 * size))
    for turn, event in enumerate(events(spec)):
        where = f"the receiver, at call {turn}, "
        if isinstance(event, int):
            for each in (twin, c):
                each.push(event % spec.sequence_wrap, signal[event % 17])
        while event == PULL or (event == DRAIN and twin.ready()):
            (wanted, came), (got, flag) = twin.pull(), c.pull()
            tally.check(where + "value {} of the packet", 0, wanted, got)
            tally.check(where + "the result of pull", 0, np.array([came]), np.array([flag]))
            if c.flags_frames:
                tally.check(where + "the flag of frame {}", 0, twin.received, c.received)
            tally.samples += size
            event = DRAIN if event == DRAIN else ""
        statuses = (np.array([x.ready(), *map(x.counts.get, STATUS)]) for x in (twin, c))
        tally.check(f"{where}({', '.join(['ready', *STATUS])})[{{}}]", 0, *statuses)
    if spec.latency:
        _compare_players(tally, spec, machine)
    if spec.interleave:
        _compare_senders(tally, spec, machine, signal)


def _compare_senders(tally: Tally, spec: Spec, machine: Machine, signal: NDArray[Any]) -> None:
    """Twice round the ring, and past the wrap of an 8-bit counter."""
    twin, c = Sender(spec), CSender(spec, machine)
    for turn in range(2 * (spec.interleave or 1) + min(spec.sequence_wrap, 256)):
        where = f"the sender, at call {turn}, "
        (wanted, packet), (got, found) = (x.send(signal[turn % len(signal)]) for x in (twin, c))
        tally.check(where + "the sequence number", 0, np.array([wanted]), np.array([got]))
        tally.check(where + "value {} of the packet", 0, packet, found)
        tally.samples += len(packet)


def _compare_players(tally: Tally, spec: Spec, machine: Machine) -> None:
    twin, c = Receiver(spec, "reference"), CReceiver(spec, machine)
    sizes = timing(resolve(spec))
    time = np.arange(-(-37 * sizes.unit // sizes.packet) * sizes.packet * spec.channels)
    signal = _packets(spec, synthetic(len(time)) * np.where(time < 0.7 * len(time), 1, 0.004))
    for turn, (numbers, frames) in enumerate(player_events(spec)):
        where = f"the player, at call {turn}, "
        for number in numbers:
            for each in (twin, c):
                each.push(number % spec.sequence_wrap, signal[number % len(signal)])
        tally.check(where + "value {}", 0, twin.play(frames), c.play(frames))
        tally.samples += frames * spec.channels
        statuses = (np.array([x.drift_ppm, *x.counts.values()]) for x in (twin, c))
        tally.check(f"{where}({', '.join(['drift_ppm', *twin.counts])})[{{}}]", 0, *statuses)


def _packets(spec: Spec, signal: Signal) -> NDArray[Any]:
    """A row for each packet. Integers are loud enough to saturate."""
    rows = signal.reshape(-1, (spec.packet_size or 0) * spec.channels)
    if spec.sample_type == "float":
        return rows
    return to_whole(1.5 * np.iinfo(spec.sample_type).max * rows, spec.sample_type)
