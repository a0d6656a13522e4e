"""Runs the C receiver beside its Python twin, on a link that does everything wrong."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.link.reorder import rules

from .._engines.c import Machine
from .._engines.link import STATUS, CReceiver, CSender
from .._methods.receiver import capacity
from .._signals import synthetic
from .._spec import Spec, resolve
from .._streaming.receiver import Receiver
from .._streaming.sender import Sender
from .compare import Tally
from .player import as_packets, compare_players
from .writes import compare_pulls, compare_writes, writes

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
    outage, far = limits.max_misorder + 2, limits.checksums + limits.max_misorder + 9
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
    yield from send(outage, then=None)  # a player, whose own clock reaches a packet on probation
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


def compare_receivers(tally: Tally, spec: Spec, machine: Machine) -> None:
    twin, c = Receiver(spec, "reference"), CReceiver(spec, machine)
    size = (spec.packet_size or 0) * spec.channels
    signal = as_packets(spec, synthetic(17 * size))
    for turn, event in enumerate(events(spec)):
        where = f"the receiver, at call {turn}, "
        if isinstance(event, int):
            for each in (twin, c):
                each.push(event % spec.sequence_wrap, signal[event % 17])
        while event == PULL or (event == DRAIN and twin.ready()):
            compare_pulls(tally, where, twin, c)
            event = DRAIN if event == DRAIN else ""
        statuses = (np.array([x.ready(), *map(x.counts.get, STATUS)]) for x in (twin, c))
        tally.check(f"{where}({', '.join(['ready', *STATUS])})[{{}}]", 0, *statuses)
    if spec.latency:
        compare_players(tally, spec, machine)
    if c.writes:
        compare_writes(tally, spec, machine, writes(spec))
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
