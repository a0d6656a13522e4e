"""`Receiver`: the generated receiver's calls, from Python. Its twin is link/receiver.c.j2."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.link.reorder import Reorder, checksum

from .._errors import GapmendError
from .._methods.receiver import capacity
from .._signals import as_floats, check_count, to_whole
from .._spec import Spec, check_spec, resolve
from .stream import Stream


class Receiver:
    """Takes packets as a link delivers them, and gives each once, in order, with losses filled.

    A packet is `spec.packet_size` frames of `spec.channels` interleaved values.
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
        """Packets received, filled, duplicated, late, dropped and held, and restarts."""
        return self._order.counts | {"held": len(self._order.held)}

    def reset(self) -> None:
        """Forget everything, as if new."""
        self._order = Reorder(
            self.spec.sequence_wrap, self.spec.depth, capacity(resolve(self.spec))
        )
        for stream in self._streams:
            stream.reset()

    def push(self, sequence: int, packet: Any) -> None:
        """Copy a packet in. It may be flat, or have a row for each frame."""
        number, values = check_count("sequence", sequence) % 2**32, self._stored(packet)
        self._order.push(number, values.astype(np.float64).reshape(self._shape), checksum(values))

    def ready(self) -> bool:
        """The next packet is here, or `spec.depth` later ones are."""
        return self._order.ready()

    def pull(self) -> tuple[NDArray[Any], bool]:
        """The next packet, flat and of the spec's `sample_type`, and whether it was received."""
        size, channels = self._shape
        if not self._order.span:
            return np.zeros(size * channels, self._dtype), False
        given, after = self._order.pull()
        lanes = [
            stream.bridge(size, [] if after is None else after[:, channel])
            if given is None
            else stream.process(given[:, channel])
            for channel, stream in enumerate(self._streams)
        ]
        values = np.column_stack(lanes).ravel()
        whole = self._dtype.kind == "i"
        with np.errstate(over="ignore"):
            packet = to_whole(values, self._dtype) if whole else values.astype(self._dtype)
        return packet, given is not None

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
