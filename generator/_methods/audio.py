"""`audio`: a long model with spaced taps and a short one, both fitted when a loss comes."""

from collections.abc import Iterator

from gapmend.reference.concealers.spaced_lpc import CLOSE, WIDE
from gapmend.reference.concealers.steering import MOST_SEEN

from .._signals import is_sound
from .base import Member, Part, Trial
from .concealing import HISTORY, Concealing
from .options import CROSSFADE, FADE, ORDER, TRACK_OFFSET

#: The steering's Cholesky factor. Its inputs, which are fewer, then take the same place.
_FACTOR = MOST_SEEN * (MOST_SEEN + 1) // 2


class Audio(Concealing):
    options = {ORDER: None, TRACK_OFFSET: None, HISTORY: 1536, CROSSFADE: 16, FADE: 38400}  # noqa: RUF012
    remark = "It lets music ring on. The coefficients are the short model's, at the last loss."
    fitted = 96
    most_bridged = 512
    most_ahead = WIDE * MOST_SEEN
    usual_packet = 128

    def check(self) -> None:
        super().check()
        self.check_order(48)

    @property
    def ten_ms(self) -> int:
        return int(self.history) * 5 // 16  # the history is 32 ms

    @property
    def kept(self) -> int:
        return int(self.history)

    @property
    def taps(self) -> int:
        return self.kept // (12 * WIDE) * 4  # a third of one phase

    @property
    def rows(self) -> int:
        """Values in the long model's ring, and in the stretch before it that a loss analyses."""
        return self.fitted + WIDE * self.taps

    @property
    def scratch(self) -> int:
        """The steering's impulse response, and its factor unless the rows can hold that."""
        return self.most_bridged // WIDE + MOST_SEEN + (0 if self.rows >= _FACTOR else _FACTOR)

    def reference(self) -> str:
        return "audio.Audio"

    def parts(self) -> list[Part]:
        real = self.real
        members = [
            Member(real, "taps", "the long model, oldest tap first, stored twice", 2 * self.taps),
            Member(
                real, "rows", "the fill before it fades: a ring of interleaved phases", self.rows
            ),
            Member(real, "predicted", "the long model's next output in each phase", WIDE),
            Member("int", "spacing", "samples between the long model's taps"),
            Member("int", "phase", "the phase of the next sample"),
            Member("int", "slot", "the oldest row of the long model's ring"),
        ]
        return self.around(
            *self.lpc_parts(self.fitted),
            Part("spaced_products", holes={"WIDE": WIDE, "CLOSE": CLOSE}),
            Part("burg_stage"),
            Part("burg", holes={"dot": "fast_dot", "keeps_reflection": False}),
            Part("covariance", holes={"dot": "fast_dot"}),
            Part("spaced_lpc", members, exports={"taps": self.taps, "learnt": self.kept // WIDE}),
            Part("steering", holes={"borrows_rows": self.rows >= _FACTOR, "smoothing": WIDE // 4}),
            Part("audio", [Member(real, "unexplained", "variance of the long model's residual")]),
        )

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        histories = [768, 1536, 3072] if packet >= 40 else []
        if rate and is_sound(rate) and packet > 1:  # 16, 32 and 64 ms, as those are at 48 kHz
            histories = [12 * WIDE * max(round(rate / 6000 * n), 4) for n in (1, 2, 4)]
        yield from ([dict(order=8, track_offset=False, history=each)] for each in histories)
