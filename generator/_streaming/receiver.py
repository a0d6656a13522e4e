"""`Receiver`: the generated receiver's calls, from Python. Its twin is link/receiver.c.j2."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.link.deinterleave import Deinterleaver
from gapmend.reference.link.gap_end import gap_end
from gapmend.reference.link.player import Mending, Player
from gapmend.reference.link.reblock import Reblocker, runs
from gapmend.reference.link.slots import Block, checksum

from .._errors import GapmendError
from .._methods.receiver import capacity, timing
from .._signals import check_count, to_whole
from .._spec import Spec, check_spec, resolve
from .packets import as_frames, as_packet, silent_packet
from .stream import Stream


class Receiver:
    """Takes packets as a link delivers them, and gives each once, in order, with losses filled.

    A packet is `spec.packet_size` frames of `spec.channels` values. For packets of other lengths,
    use `write` in place of `push`. With `spec.interleave`, packets are those of a `Sender`. With
    `spec.latency` it is also a player: push packets as they come, and `play` on your own clock.
    """

    def __init__(self, spec: Spec, engine: str = "auto") -> None:
        if check_spec(spec).packet_size is None:
            raise GapmendError("a receiver needs to know its packets; set packet_size in the spec")
        self._silence = silent_packet(spec)
        self._plans = resolve(spec).plans
        self._streams = [Stream(spec, engine) for _ in range(spec.channels)]
        self.reset()

    @property
    def spec(self) -> Spec:
        return self._streams[0].spec

    @property
    def counts(self) -> dict[str, int]:
        """Packets received, filled, duplicated, late, dropped and held, and restarts.

        A player also has the frames that it has added and removed, and its delay now, in frames.
        """
        counts = self._order.counts | {"held": len(self._order.held)}
        return counts | self._player.counts if self._player else counts

    @property
    def received(self) -> NDArray[np.bool_]:
        """For each frame of the last pull: did it come over the link? If not, it was filled."""
        return self._came[: len(self._silence)].copy()

    @property
    def drift_ppm(self) -> int:
        """Parts in a million by which the sender's clock is faster than that of `play`."""
        return self._playing().pacer.drift.ppm

    def reset(self) -> None:
        """Forget everything, as if new."""
        spec, method = self.spec, resolve(self.spec)
        silence, sizes = self._silence, (spec.sequence_wrap, spec.depth, capacity(method))
        self._order = (
            Deinterleaver(*sizes, spec.interleave, silence)
            if spec.interleave
            else Reblocker(*sizes, silence)
        )
        self._came = np.zeros(len(silence) + spec.delay, bool)  # with the frames still held
        self._player: Player | None = None
        if spec.latency:
            mending = Mending(self._mend, silence, spec.delay, method.bridges, spec.track_offset)
            self._player = Player(self._order, timing(method), mending, spec.playout == "stream")
        for stream in self._streams:
            stream.reset()

    def push(self, sequence: int, packet: Any) -> None:
        """Copy a packet in. It may be flat, or have a row for each frame."""
        number, values = check_count("sequence", sequence) % 2**32, as_packet(packet, self._silence)
        taker = self._player or self._order
        taker.push(number, values.astype(np.float64), checksum(values.ravel()))

    def write(self, timestamp: int, frames: Any) -> None:
        """Copy in any number of frames, flat or with a row for each. Use this or `push`, not both.

        `timestamp` is that of the first. As in RTP, it counts frames, and wraps at 2**32.
        """
        if not isinstance(self._order, Reblocker):
            raise GapmendError("with interleave, packets are a Sender's; use push, not write")
        stamp = check_count("timestamp", timestamp) % 2**32
        (self._player or self._order).write(stamp, as_frames(frames, self._silence))

    def ready(self) -> bool:
        """The next packet is here, or `spec.depth` later ones are."""
        return self._order.ready()

    def pull(self) -> tuple[NDArray[Any], bool]:
        """The next frames, flat and of the spec's `sample_type`, and whether a packet came.

        With `delay` or `interleave`, the frames are not that packet's: see `received`.
        """
        if not self._order.span:
            return self._silence.flatten(), False
        block = self._order.pull()
        size = len(self._silence)
        self._came = np.concatenate([self._came[size:], np.broadcast_to(block.came, size)])
        return self._mend(block).ravel(), block.arrived

    def play(self, frames: int) -> NDArray[Any]:
        """The next frames for the loudspeaker, flat like a packet. Use this or `pull`, not both."""
        return np.ravel(self._playing().play(check_count("frames", frames)))

    def _playing(self) -> Player:
        if self._player is None:
            raise GapmendError("this receiver has no player; set latency in the spec to add one")
        return self._player

    def _mend(self, block: Block) -> NDArray[Any]:
        size, dtype = len(self._silence), self._silence.dtype
        is_partial = np.ndim(block.came) and not self._order.interleaved
        *firsts, (count, last) = runs(block) if is_partial else [(size, block)]
        mended = [self._mend_run(*run) for run in firsts]
        if last.frames is None and self._plans and self._order.valid_packets():
            more, following = gap_end(self._order, size)
            for stream, lane in zip(self._streams, following.T, strict=True):
                stream._plan_bridge(count + more, lane)
        values = np.concatenate([*mended, self._mend_run(count, last)])
        if isinstance(self._order, Deinterleaver):
            self._order.restore_zeros(values, self.spec.delay)
        with np.errstate(over="ignore"):
            return to_whole(values, dtype) if dtype.kind == "i" else values.astype(dtype)

    def _mend_run(self, count: int, run: Block) -> NDArray[Any]:
        lanes = [
            stream.bridge(count, [] if run.after is None else run.after[:, channel])
            if run.frames is None
            else stream.process(np.where(run.came, run.frames[:, channel], np.nan))
            for channel, stream in enumerate(self._streams)
        ]
        return np.column_stack(lanes)
