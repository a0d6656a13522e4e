"""The generated receiver and sender, driven through a `Machine`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._spec import Spec
from .c import Machine

STATUS = ("received", "filled", "duplicated", "late", "dropped", "restarts", "held")
_PLAYER_STATUS = ("added", "removed", "delay")


def _sizes(machine: Machine) -> list[int]:
    """The receiver's bytes, if it has `received`, the sender's bytes, and if it has `write`."""
    out = np.zeros(4, np.uint32)
    machine.call("gapmend__receiver_size", out)
    return list(out.tolist())


def _dtype(spec: Spec) -> str:
    return "float32" if spec.sample_type == "float" else spec.sample_type


class CReceiver:
    """The generated receiver, with the calls of `Receiver`."""

    def __init__(self, spec: Spec, machine: Machine) -> None:
        self._machine = machine
        # C from an earlier release has neither call.
        size, self.flags_frames, _, self.writes = _sizes(machine)
        self.state = np.full(size, 0xA5, np.uint8)
        self._dtype = _dtype(spec)
        self._name, self._channels = spec.name, spec.channels
        self._counted = STATUS + (_PLAYER_STATUS if spec.latency else ())
        self._length = (spec.packet_size or 0) * spec.channels
        machine.call(f"{spec.name}_receiver_init", self.state)

    def push(self, sequence: int, packet: Any) -> None:
        values = np.ascontiguousarray(packet, self._dtype)
        self._machine.call("gapmend__push", self.state, np.array([sequence], np.uint32), values)

    def write(self, timestamp: int, frames: Any) -> None:
        values, stamp = np.ascontiguousarray(frames, self._dtype), np.array([timestamp], np.uint32)
        count = values.size // self._channels
        self._machine.call("gapmend__write", self.state, stamp, values if count else None, count)

    def pull(self) -> tuple[NDArray[Any], bool]:
        packet, received = np.ones(self._length, self._dtype), np.zeros(1, np.uint32)
        self._machine.call("gapmend__pull", self.state, packet, received)
        return packet, bool(received[0])

    @property
    def received(self) -> NDArray[np.bool_]:
        flags = np.ones(self._length // self._channels, bool)
        self._machine.call("gapmend__received", self.state, flags, len(flags))
        return flags

    def play(self, frames: int) -> NDArray[Any]:
        out = np.ones(frames * self._channels, self._dtype)
        self._machine.call(f"{self._name}_play", self.state, out, frames)
        return out

    def _status(self) -> NDArray[np.uint32]:
        out = np.zeros(2 + len(self._counted), np.uint32)
        self._machine.call("gapmend__receiver_status", self.state, out)
        return out

    @property
    def drift_ppm(self) -> int:
        return int(self._status().view(np.int32)[-1])

    def ready(self) -> bool:
        return bool(self._status()[0])

    @property
    def counts(self) -> dict[str, int]:
        return dict(zip(self._counted, self._status()[1:-1].tolist(), strict=True))


class CSender:
    """The generated sender, with the calls of `Sender`."""

    def __init__(self, spec: Spec, machine: Machine) -> None:
        self._machine, self._dtype = machine, _dtype(spec)
        self.state = np.full(_sizes(machine)[2], 0xA5, np.uint8)
        machine.call(f"{spec.name}_sender_init", self.state)

    def send(self, frames: Any) -> tuple[int, NDArray[Any]]:
        """In place, which the header allows."""
        packet, sequence = np.array(frames, self._dtype).ravel(), np.zeros(1, np.uint32)
        self._machine.call("gapmend__send", self.state, packet, packet, sequence)
        return int(sequence[0]), packet
