"""`Sender`: the generated sender's calls, from Python. Its twin is link/interleave.c.j2."""

from typing import Any

from numpy.typing import NDArray

from gapmend.reference.link.interleave import Interleaver

from .._errors import GapmendError
from .._spec import Spec, check_spec
from .packets import as_packet, silent_packet


class Sender:
    """Spreads neighbouring frames over `spec.interleave` packets, which a `Receiver` undoes."""

    def __init__(self, spec: Spec) -> None:
        if check_spec(spec).interleave is None:
            raise GapmendError(
                "only interleaved packets need a sender; set interleave and packet_size in the spec"
            )
        self._spec, self._silence = spec, silent_packet(spec)
        self.reset()

    @property
    def spec(self) -> Spec:
        return self._spec

    def reset(self) -> None:
        """Forget everything, and start again from sequence number 0."""
        spec = self._spec
        self._interleaver = Interleaver(spec.sequence_wrap, spec.interleave or 1, self._silence)

    def send(self, frames: Any) -> tuple[int, NDArray[Any]]:
        """Take the next `spec.packet_size` frames. Returns a sequence number and a flat packet."""
        number, packet = self._interleaver.send(as_packet(frames, self._silence))
        return number, packet.ravel()
