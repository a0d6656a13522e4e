"""`speech`: the pitch period and a short model, both found when a loss comes."""

from collections.abc import Iterator, Mapping
from typing import Any

from gapmend.reference.concealers.pitch_search import Sizes, forgetting, sizes

from .._errors import GapmendError
from .._signals import is_sound
from .base import Member, Part, Trial
from .comfort import COMFORT, comfort_parts
from .concealing import Concealing
from .options import CROSSFADE, FADE, LONGEST_VOICE_PERIOD, ORDER, PITCH, TRACK_OFFSET


class Speech(Concealing):
    options = {ORDER: None, TRACK_OFFSET: None, CROSSFADE: 40, PITCH: 180, FADE: 3840}  # noqa: RUF012
    options |= {COMFORT: False}
    remark = "It repeats the pitch of one voice. The coefficients are those of the last loss."

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        if given["comfort"] is None and given["latency"]:
            self.values["comfort"] = True

    def check(self) -> None:
        super().check()
        self.check_order(48)
        if not 40 <= self.pitch <= 1080:
            raise GapmendError(
                f"method speech needs a pitch from 40 to 1080 samples, not {self.pitch};"
                " 22 ms of them suits any voice"
            )

    @property
    def work_remarks(self) -> list[str]:
        if not self.comfort:
            return super().work_remarks
        return [
            "It learns the background noise from received samples, and plays it through a gap.",
            "Most of its work is done in the call where a loss begins.",
        ]

    @property
    def size(self) -> Sizes:
        return sizes(self.pitch)

    @property
    def kept(self) -> int:
        return self.size.length

    @property
    def fitted(self) -> int:
        return 24 * self.size.decimation

    @property
    def pitch_buffer(self) -> int:
        """It holds a period, and before that the pitch search's window."""
        return 1 << int(max(self.pitch + 1, self.size.window)).bit_length()

    @property
    def most_bridged(self) -> int:
        return 80 * self.size.decimation

    @property
    def most_ahead(self) -> int:
        return 40 * self.size.decimation

    @property
    def scratch(self) -> int:
        """For the samples after a gap, reversed and padded to the history's length."""
        return max(self.kept - self.most_ahead, self.most_ahead)

    @property
    def usual_packet(self) -> int:
        return 20 * self.size.decimation

    def reference(self) -> str:
        return "speech.Speech"

    def parts(self) -> list[Part]:
        real = self.real
        length = self.pitch_buffer
        found = [
            Member(real, "period", "the pitch period in this gap, in samples"),
            Member(real, "glide", "the period's change in each sample"),
        ]
        members = [
            Member(self.format.sample_t, "pitch_buffer", "the unfaded fill: a ring", length),
            Member("int", "pitch_head", "the pitch buffer's next slot"),
            Member("int", "long_lag", "a lag of several periods, or 0 for a voice"),
            Member(real, "gain", "the model's gain from one period to the next"),
            Member(real, "repeat_share", "the share of plain repetition in the fill"),
        ]
        return self.around(
            *self.lpc_parts(self.fitted),
            Part("ranking"),
            Part("pitch_search", found, {"size": self.size, "forgetting_of": forgetting}),
            *(comfort_parts(self) if self.comfort else ()),
            Part("speech", members, {"pitch_buffer": length, "scratch": self.scratch}),
        )

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        if rate is None:  # shorter packets are a sensor's, whose received samples must not be faded
            rates = [8000.0, 16000.0] if packet >= 40 else []
        else:
            rates = [rate] if is_sound(rate) and packet > 1 else []
        for each in rates:  # at 8 and 16 kHz, these are the presets
            order, crossfade_seconds = (16, 0.005) if each < 12_000 else (24, 0.006)
            lengths = {
                "pitch": min(round(LONGEST_VOICE_PERIOD * each), 1080),
                "crossfade": round(crossfade_seconds * each),
                "fade": round(0.48 * each),
            }
            for comfort in None, True:  # None leaves it on in a player
                yield [dict(order=order, track_offset=False, comfort=comfort, **lengths)]
