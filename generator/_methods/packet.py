"""`packet`: a running pitch search and lattice, whose every call costs the same."""

from collections.abc import Iterator

from gapmend.reference.concealers.pitch_tracker import PERIOD_RATIO

from .._errors import GapmendError
from .._signals import is_sound
from .base import Member, Part, Trial
from .model import Modelling
from .options import CONFIDENCE, CROSSFADE, FADE, FORGETTING, LONGEST_VOICE_PERIOD, MODEL, PITCH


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
            Member(real, "synthesis", "the synthesis filter's backward errors", self.order),
            Member("int", "crossfade_left", "samples of cross-fade to come"),
            Member("int", "crossfade_length", "samples in the whole cross-fade"),
            Member(real, "fade_left", "samples until the fill is silent"),
        ]
        if self.pitch:
            members += [
                Member(real, "period", "the period in this gap, in samples"),
                Member(real, "period_change", "what each sample of this gap adds to period"),
                Member(real, "gain", "the gain from one period of this gap to the next"),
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
            Member("int", "head", "the index of the next slot in history"),
            Member(real, "distance", "leaky sum of (x[n] - x[n - lag])^2, by lag", lags),
            Member(real, "power", "leaky sum of x[n]^2"),
            Member(
                "int", "lag", "the lag of least distance", initial=str(self.pitch // PERIOD_RATIO)
            ),
            Member(real, "fraction", "the period less lag, in samples"),
            Member(real, "periodicity", "how periodic the signal is, from 0 to 1"),
            Member(real, "period_slope", "the period's relative change in a sample"),
        ]
        return Part("pitch_tracker", members)

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        pitches, lengths = [0, 180, 360], {}
        if rate and is_sound(rate):  # as in the presets
            pitches = [0, round(LONGEST_VOICE_PERIOD * rate)]
            lengths = {"crossfade": round(0.006 * rate), "fade": round(0.075 * rate)}
        elif rate:  # the period of a heartbeat or a stride
            pitches = [0, round(0.6 * rate), round(1.2 * rate)]
        for order in 16, 32:
            yield from ([dict(order=order, pitch=min(each, 2048), **lengths)] for each in pitches)
