"""`packet`: a running pitch search and lattice, whose every call costs the same."""

from collections.abc import Iterator

from gapmend.reference.concealers.pitch_tracker import SHORTEST_SHARE

from .._errors import GapmendError
from .base import Member, Part, Trial
from .model import Modelling
from .options import CONFIDENCE, CROSSFADE, FADE, FORGETTING, MODEL, PITCH


class Packet(Modelling):
    options = MODEL | {FORGETTING: None, CONFIDENCE: None, CROSSFADE: 48, PITCH: 180, FADE: 600}

    def check(self) -> None:
        super().check()
        self.check_lattice()
        if 0 < self.pitch < 16:
            raise GapmendError(f"pitch must be 0 (none) or at least 16 samples, not {self.pitch}")

    @property
    def fades_in(self) -> int:
        return int(self.crossfade)

    def reference(self) -> str:
        return "packet.PacketMender"

    def parts(self) -> list[Part]:
        real = self.real
        members = [
            Member(real, "synthesis", "b, of the synthesis filter", self.order),
            Member("int", "blend", "samples of cross-fade to come"),
            Member("int", "blend_length", "of the whole cross-fade"),
            Member(real, "life", "samples until silence"),
        ]
        if self.pitch:
            members += [
                Member(real, "period", "in this gap"),
                Member(real, "period_change", "in each sample of this gap"),
                Member(real, "gain", "from one period of this gap to the next"),
            ]
        return self.around(
            self.variance_part(),
            Part("step_up"),
            self.lattice_part(),
            *([self._pitch_part()] if self.pitch else []),
            Part("exact"),
            Part("packet", members),
        )

    def _pitch_part(self) -> Part:
        real, lags = self.real, self.pitch + 2
        members = [
            Member(real, "history", "recent output: a ring, stored twice over", 2 * lags),
            Member("int", "head", "its next slot"),
            Member(real, "mismatch", "of the output with itself, by lag", lags),
            Member(real, "power", "of the output, on the same scale"),
            Member("int", "lag", "of least mismatch", initial=str(self.pitch // SHORTEST_SHARE)),
            Member(real, "fraction", "of a sample, to add to the lag"),
            Member(real, "periodicity", "from 0 to 1"),
            Member(real, "glide", "the period's relative change in a sample"),
        ]
        return Part("pitch_tracker", members)

    @classmethod
    def trials(cls, packet: int) -> Iterator[Trial]:
        return ([{"order": order, "pitch": pitch}] for order in (16, 32) for pitch in (0, 180, 360))
