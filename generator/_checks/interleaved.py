"""What `profile` counts where packets are interleaved.

A block's frames come from the last K packets, so its cost follows how many of those are lost. All K
is far dearer than anything that a working link brings. So the worst packet is the worst that comes
once in a million, and an outage is counted apart.
"""

import functools
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.link.interleave import column

from .._engines.base import Flags
from .._engines.c import CEngine
from .._engines.link import CReceiver, CSender
from .._signals import Signal, synthetic
from .workloads import Asked, Runs, as_frames, link_of, packet_cases, regrouped

if TYPE_CHECKING:
    from .counter import Counter

_RARE = 1e-6
_HASTE = 16  # a player is sent a part in this many too fast, which makes it catch up


class Interleaving(NamedTuple):
    most_lost: int  # of the last K packets, in the worst packet at the loss that was asked
    worst: Callable[[float], int]  # from a share lost, to the cycles of the worst call
    outage: int  # cycles of the longest call in an outage, or on joining
    send: int  # cycles of a call of NAME_send
    sender_bytes: int


def most_lost(spread: int, share: float, burst: float | None) -> int:
    """The most that are lost, out of `spread` packets in a row, at least once in a million."""
    begins = goes_on = share
    if burst is not None and 0 < share < 1:
        begins, goes_on = min(share / (1 - share) / burst, 1), 1 - 1 / burst
    # The chance of each count so far, where the last packet came and where it was lost.
    came, lost = np.zeros((2, spread + 1))
    came[0], lost[1] = 1 - share, share
    for _ in range(spread - 1):
        next_lost = begins * came + goes_on * lost
        came, lost = came + lost - next_lost, np.roll(next_lost, 1)
    at_least = np.cumsum((came + lost)[::-1])[::-1]
    return int(np.flatnonzero(at_least >= _RARE)[-1])


def by_both_ends(
    counter: "Counter", engine: CEngine, signal: Signal, loss: Asked, size: int
) -> tuple[Runs, Interleaving]:
    """Each call pulls a packet or plays `size` frames, and comes with the pushes since the last."""
    spec = engine.spec
    spread, packet = spec.interleave or 1, spec.packet_size or 1
    lag = spec.latency + 4 if spec.latency else 0

    def run(
        packets: Signal, arrived: Flags, joins: bool = False, calls: list[list[int]] | None = None
    ) -> NDArray[np.int64]:
        """`calls` has the packets that are due before each. By default, a packet is one turn."""
        sender, state = CSender(spec, engine.machine), CReceiver(spec, engine.machine).state
        frames = as_frames(spec, packets)
        for each in frames[-spread:] if joins else ():
            sender.send(each)
        sent = [sender.send(frames[n % len(frames)]) for n in range(len(arrived))]
        out = np.empty(max(size, packet) * spec.channels, frames.dtype)
        lengths = [size] if calls else [min(size, packet - n) for n in range(0, packet, size)]
        takes: list[Any] = [(f"{spec.name}_play", state, out, length) for length in lengths]
        takes = takes if spec.latency else [(f"{spec.name}_pull", state, out)]
        turns: Iterator[list[Any]] = (
            [*((f"{spec.name}_push", state, *sent[n]) for n in due if arrived[n]), *takes]
            for due in calls or ([n] for n in range(len(arrived)))
        )
        return np.array(counter.count_turns(turns))

    def in_calls(
        packets: Signal, arrived: Flags, joins: bool = False, hasty: bool = False
    ) -> NDArray[np.int64]:
        if not spec.latency:
            return run(packets, arrived, joins)
        arrived = np.pad(arrived, (0, lag), constant_values=True)
        link = (([n], packet * bool(not hasty or n % _HASTE)) for n in range(len(arrived)))
        return run(packets, arrived, joins, list(regrouped(link, size)))

    loud = 20_000 * synthetic(4 * spread * packet).reshape(-1, packet)

    @functools.cache
    def hard(lost: int) -> NDArray[np.int64]:
        return in_calls(loud, _hard_losses(spread, lost), hasty=True)

    # The sender starts with zeros, and a loss costs for K packets. So the run goes round in a ring.
    packets, arrived = packet_cases(spec, signal, loss, packet)[0]
    lead = 2 * spread + lag
    ring = np.append(np.ones(spread, bool), np.pad(arrived, (lead - spread, 0), mode="wrap"))
    whole = in_calls(np.roll(packets, lead, axis=0), ring)
    usual = whole[:, lead * packet // size :][:, : max(len(arrived) * packet // size, 1)]

    link = link_of(spec, packets, arrived, loss, run)
    link = link._replace(warm_up=link.warm_up + lead, lag=lag)
    count = most_lost(spread, link.loss, link.burst)
    call = "play" if spec.latency else "pull"
    runs = Runs(call, size, float(1 - arrived.mean()), usual, [whole, hard(count)], [], link)

    outage = in_calls(loud, np.repeat([True, False, True], 2 * spread), joins=True)
    sender, frames = CSender(spec, engine.machine), as_frames(spec, loud[:spread])
    sends = counter.count_turns([(f"{spec.name}_send", sender.state, x, x)] for x in frames)
    return runs, Interleaving(
        most_lost=count,
        worst=lambda share: int(hard(most_lost(spread, share, link.burst))[2].max()),
        outage=int(outage[2].max()),
        send=int(sends.cycles.max()),
        sender_bytes=sender.state.nbytes,
    )


def _hard_losses(spread: int, lost: int) -> Flags:
    """Which packets arrive, with `lost` of any `spread` in a row gone, and never more.

    They are the packets of neighbouring frames, then a burst, and then some at random.
    """
    random = np.random.default_rng(0)
    columns = np.array([column(n, spread) for n in range(spread)])
    orders = [columns, np.arange(spread), *(random.permutation(spread) for _ in range(3))]
    ways = [order < lost for order in orders]
    return ~np.concatenate([np.concatenate([np.zeros(spread, bool), way, way]) for way in ways])
