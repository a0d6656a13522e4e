"""Runs the C player beside its Python twin, on a link that does everything wrong."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.link.drift import LEAST_READINGS
from gapmend.reference.link.splicer import SILENCE_TICKS

from .._engines.c import Machine
from .._engines.link import CReceiver
from .._methods.receiver import timing
from .._signals import Signal, synthetic, to_whole
from .._spec import Spec, resolve
from .._streaming.receiver import Receiver
from .compare import Tally

_SPEEDS = {"paused": 0, "fast": 1 + 1 / 64}  # of the sender


def player_events(spec: Spec, at_length: bool = False) -> Iterator[tuple[list[int], int]]:
    """Numbers to push, and then frames to play. Every rule of the player comes into play.

    Only `at_length` does it go on until the drift is believed, and until a pause is silent.
    """
    sizes, wrap = timing(resolve(spec)), spec.sequence_wrap
    unit = max(sizes.packet, sizes.tick)
    random, number, due = np.random.default_rng(0), wrap - 3, 0.0
    queue: list[int] = []

    def run(calls: int, link: str = "calm", frames: int = unit) -> Iterator[tuple[list[int], int]]:
        nonlocal number, due
        for _ in range(calls):
            count = int(random.integers(0, 3 * frames)) if link == "rough" else frames
            due += _SPEEDS.get(link, 1) * count / sizes.packet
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
    yield from run((LEAST_READINGS * sizes.block // unit) * at_length + 60, "fast")
    yield from run(9, "stalled")
    yield from run(30)
    yield from run(14, "lost")
    yield from run(1)  # a jump that only the clock confirms
    yield from run(6, "paused")
    yield from run(10, frames=sizes.tick)
    yield from run(20, "stalled")  # an overflow by default
    yield from run(6)
    yield from run(4, "paused")
    yield from run(6, "stalled")
    yield from run(6 * sizes.period // unit)  # it keeps that delay for a while, and then sheds it
    number += wrap // 2 + 20  # a reboot
    yield from run(30, "rough")
    if wrap * sizes.packet <= 256 * unit:  # an outage in which the numbers may go round
        yield from run(wrap * sizes.packet // unit * 3 // 5 + 1, "lost")
    yield from run(10)
    yield from run(12 * at_length, "paused", SILENCE_TICKS * sizes.tick // 10)


def compare_players(tally: Tally, spec: Spec, machine: Machine) -> None:
    twin, c = Receiver(spec, "reference"), CReceiver(spec, machine)
    sizes = timing(resolve(spec))
    packets = -(-37 * max(sizes.packet, sizes.tick) // sizes.packet)
    time = np.arange(packets * sizes.packet * spec.channels)
    signal = as_packets(spec, synthetic(len(time)) * np.where(time < 0.7 * len(time), 1, 0.004))
    for turn, (numbers, frames) in enumerate(player_events(spec, at_length=True)):
        where = f"the player, at call {turn}, "
        for number in numbers:
            for each in (twin, c):
                each.push(number % spec.sequence_wrap, signal[number % len(signal)])
        tally.check(where + "value {}", 0, twin.play(frames), c.play(frames))
        tally.samples += frames * spec.channels
        statuses = (np.array([x.drift_ppm, *x.counts.values()]) for x in (twin, c))
        tally.check(f"{where}({', '.join(['drift_ppm', *twin.counts])})[{{}}]", 0, *statuses)


def as_packets(spec: Spec, signal: Signal) -> NDArray[Any]:
    """A row for each packet. Integers are loud enough to saturate."""
    rows = signal.reshape(-1, (spec.packet_size or 0) * spec.channels)
    if spec.sample_type == "float":
        return rows
    return to_whole(1.5 * np.iinfo(spec.sample_type).max * rows, spec.sample_type)
