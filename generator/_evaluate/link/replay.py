"""Runs a spec's receiver or player on a link, with the recording as what is sent."""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._engines import open_engine
from ..._engines.base import Flags
from ..._engines.c import CEngine
from ..._engines.host import host_for
from ..._engines.link import CReceiver
from ..._errors import GapmendError
from ..._methods.receiver import capacity, lag
from ..._signals import Signal, to_whole
from ..._spec import Spec, resolve
from ..._streaming.counts import best_gain
from ..._streaming.interpolate import hold, linear
from ..._streaming.receiver import Receiver
from ..._streaming.sender import Sender
from ..fills import Fill, Filler, mend
from ..judge import Judge
from ..listening import INTERRUPTION_S, Hearing, hear
from ..loss import Loss
from ..original import Original
from ..scoring import Score, measure
from .model import SOUND_RATES, Link, load_link, nearest

_MOST_SECONDS, _MOST_SAMPLES = 600, 12_000_000  # of a replay; the samples of all channels
_MOST_SLIP = 2.0  # seconds by which the two clocks part, over which the judge must search
_OWN_DELAY = 0.5  # seconds that a player may keep in hand, beside the link's lateness


class Replay(NamedTuple):
    output: Signal  # a row for each frame; a receiver's is in its place, and a player's as heard
    filled: Flags  # the frames that did not come in time; of a player, those that never came
    hearing: Hearing


def fitted(
    arrivals: Any, original: Original, packet_size: int | None
) -> tuple[Link, Original, int]:
    """The link, the recording with its rate, and the packet size. The log supplies one of those."""
    rate = original.rate
    link = load_link(arrivals, packet_size / rate if packet_size and rate else None)
    period = link.period * (1 + (link.drift or 0))
    if rate is None:
        if packet_size is None:
            raise GapmendError("to replay a link, give the signal's rate or the spec's packet_size")
        rate = packet_size / period
        rate = nearest(rate, SOUND_RATES) or float(f"{rate:.3g}")
        link = link.noting(f"The rate is taken from the log, as {rate:g} Hz; --rate would say.")
    elif packet_size is None:
        whole_ms = round(period, 3)
        packet_size = max(
            round(rate * (whole_ms if abs(whole_ms / period - 1) < 0.003 else period)), 1
        )
        link = link.noting(f"The packet size is taken from the log, as {packet_size} frames.")
    return link, replace(original, rate=rate), packet_size


def replaying(
    pool: Executor, original: Original, link: Link, size: int, engine: str
) -> "LinkJudge":
    """A judge whose recording repeats for as long as the link is replayed, in packets of `size`."""
    assert original.rate
    drift = abs(link.paced(size / original.rate).drift or 0)
    seconds = min(_MOST_SECONDS, _MOST_SAMPLES / original.rate / len(original.channels))
    link = link.first(min(seconds, _MOST_SLIP / drift) if drift else seconds)
    paced = link.paced(size / original.rate)
    looped = original.samples[np.arange(paced.count * size) % len(original.samples)]
    loss = Loss(float(paced.lost.mean()), size, trace=paced.lost, ahead=size, replayed=True)
    made = LinkJudge(pool, replace(original, samples=looped), loss, range(1), engine)
    made.link, made.paced, made.loop = link, paced, len(original.samples)
    return made


@dataclass
class LinkJudge(Judge):
    link: Link = field(init=False)
    paced: Link = field(init=False)  # for the packets of `loss`
    loop: int = field(init=False)  # samples after which the recording repeats
    _replays: dict[Spec, Replay] = field(default_factory=dict, init=False)

    def scorer(self) -> Any:
        return partial(_score, self.link, self.loop)

    @property
    def stalled(self) -> Flags:
        """The samples of the packets that came latest."""
        late = np.zeros(self.paced.count, bool)
        late[self.paced.numbers] = self.paced.lateness > np.percentile(self.paced.lateness, 98)
        return np.repeat(late, self.loss.packet)

    def replay(self, spec: Spec) -> Replay:
        if spec not in self._replays:
            self._replays[spec] = _replay(self.link, self.loop, self.original, spec, self.engine)
        return self._replays[spec]

    def example(self, filler: Filler, channel: int) -> tuple[Signal, Flags]:
        if isinstance(filler, Fill):
            return super().example(filler, channel)
        output, filled, _ = self.replay(filler)
        return output[: len(filled), channel], filled


def _score(
    link: Link, loop: int, original: Original, filler: Filler, loss: Loss, engine: str, _: Any
) -> Score:
    def mended(lost: Flags) -> list[Signal]:
        return [mend(np.where(lost, np.nan, x), filler, loss, engine) for x in original.channels]

    if isinstance(filler, Fill):
        lost = loss.lost(len(original.samples), 0, filler.interleave)
        return measure(original, filler, loss, [mended(lost)])
    output, filled, hearing = _replay(link, loop, original, filler, engine)
    # SNR would punish a player for every change of delay, so only its filling gets one.
    channels = mended(filled) if filler.latency else list(output.T)
    return replace(
        measure(original, filler, loss, [channels]),
        interruptions=hearing.interruptions,
        delay_ms=hearing.delay_ms,
        spoilt=hearing.spoilt if filler.latency else None,
    )


def _replay(link: Link, loop: int, original: Original, spec: Spec, engine: str) -> Replay:
    assert original.rate and spec.packet_size
    paced = link.paced(spec.packet_size / original.rate)
    spec = replace(spec, channels=len(original.channels))
    run = _Run(paced, original, spec, engine)
    return run.play(loop) if spec.latency else run.pull()


class _Run:
    def __init__(self, link: Link, original: Original, spec: Spec, engine: str) -> None:
        assert original.rate and spec.packet_size
        self.link, self.spec, self.rate, self.size = link, spec, original.rate, spec.packet_size
        self.frames = np.column_stack([linear(channel) for channel in original.channels])
        self.gains = np.array([_gain(channel, spec) for channel in self.frames.T])
        self.lag = lag(resolve(spec))
        generated = isinstance(open_engine(spec, engine), CEngine)
        self.receiver = CReceiver(spec, host_for(spec)) if generated else Receiver(spec, engine)
        # The link goes on a little, and on time, so that the recording's last frames come out.
        count = max(link.count, -(-len(self.frames) // self.size))
        more = np.arange(link.count, count + self.lag // self.size + spec.depth + 2)
        numbers = np.concatenate([link.numbers, more])
        arrives = np.concatenate([link.arrives, np.maximum(more * link.period, link.arrives.max())])
        order = np.lexsort((numbers, arrives.round(6)))
        self.numbers, self.arrives = numbers[order], arrives[order]
        self.packets = self._packets(int(more[-1]) + 1)

    def _packets(self, count: int) -> NDArray[Any]:
        spare = count * self.size - len(self.frames)
        values = np.pad(self.frames * self.gains, ((0, spare), (0, 0)), "edge").reshape(count, -1)
        kind = self.spec.sample_type
        packets = values.astype(np.float32) if kind == "float" else to_whole(values, kind)
        if not self.spec.interleave:
            return packets
        sender = Sender(self.spec)
        return np.array([sender.send(each)[1] for each in packets])

    def _push(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self.receiver.push(number % self.spec.sequence_wrap, self.packets[number])

    def pull(self) -> Replay:
        """Each packet is pulled as soon as the receiver is ready."""
        length, channels = self.frames.shape
        output = np.full((len(self.packets) * self.size, channels), np.nan)
        came, places, times = np.zeros(len(output), bool), [-1], []
        taken = self._taken()
        for number, time in zip(self.numbers.tolist(), self.arrives.tolist(), strict=True):
            self._push([number])
            while self.receiver.ready():
                frames, arrived = self.receiver.pull()
                places.append(next(taken) if arrived else min(places[-1] + 1, number))
                times.append(time)
                span = slice(places[-1] * self.size, (places[-1] + 1) * self.size)
                output[span], came[span] = frames.reshape(-1, channels), self.receiver.received
        sent = np.array(places[1:]) * self.link.period
        delays = np.array(times) - sent + self.lag / self.rate
        waits = np.sum(np.diff(delays) > INTERRUPTION_S + 1e-6) * 60 * self.rate / length
        kept = slice(self.lag, self.lag + length)
        # At a restart, the receiver leaves a stretch out. Whoever reads it keeps the last value.
        whole = np.column_stack([hold(channel) for channel in output[kept].T]) / self.gains
        exact = came[kept, None] & (np.abs(whole - self.frames) * self.gains <= 0.5)
        return Replay(
            np.where(exact, self.frames, whole),  # the rounding to packets is not the link's doing
            ~came[kept],
            Hearing(0.0, float(waits), sent, delays),
        )

    def _taken(self) -> Iterator[int]:
        """Which packets the receiver uses. A twin of it is sent their numbers as its signal."""
        twin = Receiver(
            Spec(
                order=1,
                packet_size=1,
                sample_type="float",
                sequence_wrap=self.spec.sequence_wrap,
                depth=self.spec.depth,
                capacity=capacity(resolve(self.spec)),
            ),
            "reference",
        )
        for number in self.numbers.tolist():
            twin.push(number % self.spec.sequence_wrap, [number])
            while twin.ready():
                (value,), arrived = twin.pull()
                if arrived:
                    yield int(value)

    def play(self, loop: int) -> Replay:
        """A packet's worth is played at a time, on the receiver's clock."""
        link, rate, length = self.link, self.rate, len(self.frames)
        step, slip = self.size / rate, link.period * rate / self.size - 1
        reach = link.lateness.max() + (self.lag + (self.spec.latency or 0) * self.size) / rate
        reach += _OWN_DELAY + abs(slip) * length / rate
        ticks = step * np.arange(math.ceil((length / rate + reach) / step))
        due = np.searchsorted(self.arrives, ticks + 1e-6, "right").tolist()
        calls = []
        for first, last in zip([0, *due], due, strict=False):
            self._push(self.numbers[first:last].tolist())
            calls.append(self.receiver.play(self.size))
        output = np.concatenate(calls).reshape(-1, len(self.gains)) / self.gains
        lead = round(max(-slip, 0) * length)  # a fast sender is heard ever sooner
        loudest = self.frames.std(axis=0).argmax()
        heard = np.pad(output[:, loudest], (lead, 0), "edge")
        hearing = hear(self.frames[:, loudest], heard, rate, min(reach, 0.95 * loop / rate))
        delays = hearing.delays - lead / rate - slip * hearing.times
        loss = Loss(float(link.lost.mean()), self.size, trace=link.lost)
        lost = loss.lost(length, 0, self.spec.interleave)
        return Replay(output, lost, hearing._replace(delays=delays))


def _gain(channel: Signal, spec: Spec) -> float:
    """From the recording's values to a packet's."""
    whole = spec.sample_type == "int32" and not (channel % 1).any()
    return 1.0 if whole or spec.sample_type == "float" else best_gain(channel)
