"""Runs the C's NAME_write beside its Python twin, for a sender that does everything wrong."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gapmend.reference.link.reorder import rules

from .._engines.c import Machine
from .._engines.link import STATUS, CReceiver
from .._methods.receiver import capacity
from .._signals import synthetic
from .._spec import Spec, resolve
from .._streaming.receiver import Receiver
from .compare import Tally
from .player import as_packets

_LOOP = 17  # blocks, after which the signal repeats


class Write(NamedTuple):
    timestamp: int  # before it wraps
    length: int
    source: int = 0  # each has other values for the same timestamp
    pulls: int | None = None  # that follow; if None, as many as the receiver is ready for


def writes(spec: Spec) -> Iterator[Write]:
    """Every rule comes into play."""
    size, room = spec.packet_size or 0, capacity(resolve(spec))
    misorder = rules(spec.sequence_wrap, spec.depth).max_misorder
    step, now, source = size * 2 // 3 + 1, 2**32 - 2 * size - 1, 0

    def send(*starts: int, length: int = step, pulls: int | None = None) -> Iterator[Write]:
        return (Write(now + start * step, length, source, pulls) for start in starts)

    yield from send(1, 0, pulls=0)  # the first to come was not the first sent
    jump = 3 * misorder + 6
    for starts, onward in [
        ((2, 4, 3, 3, 6, 7, 2, 8, 9, 10, 11, 5), 12),  # a swap, copies, a loss and a late one
        ((10**6, 10**6, -(10**6), jump, jump, *range(spec.depth + 2)), spec.depth + 2),  # strays
        ((jump, jump + 1, jump + 2), jump + 3),  # a silence
    ]:
        yield from send(*starts)
        now += onward * step
    yield from send(0, length=2 * size)  # overlaps
    yield from send(1, length=size)
    yield from send(0, length=0)
    yield from send(0, length=room * size + 1)
    for change in (2**31, -5 * step):  # new senders, far away and just behind
        now, source = now + change, source + 1
        yield from send(1, 0, *range(2, 8))
        now += 8 * step
    yield from send(0, pulls=4)  # the sender pauses, and the caller does not
    yield from send(*range(1, misorder + 3), length=1, pulls=1)
    now += (misorder + 3) * step
    for start in range(8):  # so short that a block has several holes
        yield Write(now + start * (size // 4 + 2), size // 8 + 1, source)
    for pulls in (0, 1, 2):  # too much, and then a caller that lags
        now += (room // 2 + 1) * size
        yield from send(0, length=(room // 2 + 1) * size, pulls=pulls)


def compare_writes(tally: Tally, spec: Spec, machine: Machine, script: Iterable[Write]) -> None:
    """It pulls, and with a player it then does it all again, and plays."""
    size, script = spec.packet_size or 0, list(script)
    signal = as_packets(spec, synthetic(_LOOP * size * spec.channels)).reshape(-1, spec.channels)
    for plays in (False, True) if spec.latency else (False,):
        both = twin, c = Receiver(spec, "reference"), CReceiver(spec, machine)
        for turn, (timestamp, length, source, pulls) in enumerate(script):
            where = f"the {'player' if plays else 'receiver'}, after write {turn}, "
            frames = signal[(timestamp + 5 * source + np.arange(length)) % len(signal)]
            for each in both:
                each.write(timestamp % 2**32, frames)
            if plays:
                played = min(length, 2 * size) if pulls is None else pulls * size
                tally.check(where + "value {}", 0, twin.play(played), c.play(played))
                tally.samples += played * spec.channels
            else:
                for _ in iter(twin.ready, False) if pulls is None else range(pulls):
                    compare_pulls(tally, where, twin, c)
            names = list(twin.counts) if plays else STATUS
            statuses = (np.array([x.ready(), *map(x.counts.get, names)]) for x in both)
            tally.check(f"{where}({', '.join(['ready', *names])})[{{}}]", 0, *statuses)


def compare_pulls(tally: Tally, where: str, twin: Receiver, c: CReceiver) -> None:
    (wanted, came), (got, flag) = twin.pull(), c.pull()
    tally.check(where + "value {} of the packet", 0, wanted, got)
    tally.check(where + "the result of pull", 0, np.array([came]), np.array([flag]))
    if c.flags_frames:
        tally.check(where + "the flag of frame {}", 0, twin.received, c.received)
    tally.samples += len(wanted)
