"""`Receiver`: the generated receiver's calls, from Python. Its twin is link/receiver.c.j2."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.link.player import Player
from gapmend.reference.link.reorder import Reorder, checksum

from .._errors import GapmendError
from .._methods.receiver import capacity, timing
from .._signals import as_floats, check_count, to_whole
from .._spec import Spec, check_spec, resolve
from .stream import Stream


class Receiver:
    """Takes packets as a link delivers them, and gives each once, in order, with losses filled.

    A packet is `spec.packet_size` frames of `spec.channels` interleaved values. With
    `spec.latency` it is also a player: push packets as they come, and `play` on your own clock.
    """

    def __init__(self, spec: Spec, engine: str = "auto") -> None:
        size = check_spec(spec).packet_size
        if size is None:
            raise GapmendError("a receiver needs to know its packets; set packet_size in the spec")
        self._shape = (size, spec.channels)
        self._dtype = np.dtype("float32" if spec.sample_type == "float" else spec.sample_type)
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
    def drift_ppm(self) -> int:
        """Parts in a million by which the sender's clock is faster than that of `play`."""
        return self._playing().drift.ppm

    def reset(self) -> None:
        """Forget everything, as if new."""
        spec, method = self.spec, resolve(self.spec)
        self._order = Reorder(spec.sequence_wrap, spec.depth, capacity(method))
        self._player: Player | None = None
        if spec.latency:
            silence = np.zeros(self._shape, self._dtype)
            self._player = Player(
                self._order, timing(method), self._mend, silence, method.bridges, spec.delay
            )
        for stream in self._streams:
            stream.reset()

    def push(self, sequence: int, packet: Any) -> None:
        """Copy a packet in. It may be flat, or have a row for each frame."""
        number, values = check_count("sequence", sequence) % 2**32, self._stored(packet)
        frames = values.astype(np.float64).reshape(self._shape)
        (self._player or self._order).push(number, frames, checksum(values))

    def ready(self) -> bool:
        """The next packet is here, or `spec.depth` later ones are."""
        return self._order.ready()

    def pull(self) -> tuple[NDArray[Any], bool]:
        """The next packet, flat and of the spec's `sample_type`, and whether it was received."""
        if not self._order.span:
            return np.zeros(self._shape, self._dtype).ravel(), False
        given, after = self._order.pull()
        return self._mend(given, after).ravel(), given is not None

    def play(self, frames: int) -> NDArray[Any]:
        """The next frames for the loudspeaker, flat like a packet. Use this or `pull`, not both."""
        return np.ravel(self._playing().play(check_count("frames", frames)))

    def _playing(self) -> Player:
        if self._player is None:
            raise GapmendError("this receiver has no player; set latency in the spec to add one")
        return self._player

    def _mend(self, given: Any, after: Any) -> NDArray[Any]:
        lanes = [
            stream.bridge(self._shape[0], [] if after is None else after[:, channel])
            if given is None
            else stream.process(given[:, channel])
            for channel, stream in enumerate(self._streams)
        ]
        values, whole = np.column_stack(lanes), self._dtype.kind == "i"
        with np.errstate(over="ignore"):
            return to_whole(values, self._dtype) if whole else values.astype(self._dtype)

    def _stored(self, packet: Any) -> NDArray[Any]:
        values = as_floats(packet)
        size, channels = self._shape
        if values.shape not in (self._shape, (size * channels,)):
            raise GapmendError(
                f"a packet is {size} frames of {channels} values, not shape {values.shape}"
            )
        with np.errstate(over="ignore", invalid="ignore"):
            stored = values.astype(self._dtype)
        if self._dtype.kind == "i" and np.any(stored != values):
            raise GapmendError(
                f"{values[stored != values][0]:g} is not an {self._dtype}; scale and round the"
                " packet, or set sample_type"
            )
        return stored.ravel()
