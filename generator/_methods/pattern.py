"""`pattern`: a gap is filled from earlier stretches that look like its surroundings."""

from collections.abc import Iterator

from gapmend.reference.concealers.distance import tent
from gapmend.reference.concealers.matches import MATCHES, SIDE

from .base import Member, Part, Trial
from .concealing import HISTORY, Concealing
from .options import FADE, TRACK_OFFSET


class Pattern(Concealing):
    options = {TRACK_OFFSET: None, HISTORY: 2048, FADE: 4096}  # noqa: RUF012
    remark = "A fill is a copy of earlier ones: never diagnose from it. Coefficients are all zero."
    most_bridged = 256
    most_ahead = SIDE
    usual_packet = 20

    @property
    def kept(self) -> int:
        return int(self.history)

    def reference(self) -> str:
        return "pattern.Pattern"

    def parts(self) -> list[Part]:
        real = self.real
        found = [
            Member("int", "matches", "how many stretches were found"),
            Member("int", "lags", "how far back each match is", MATCHES),
            Member(real, "shares", "each match's weight in the fill", MATCHES),
            Member(real, "misfit", "the matches' mean squared difference"),
        ]
        members = [
            Member(real, "residual", "the step from the matches to the signal"),
            Member(real, "base_variance", "the error's variance, were the matches to agree"),
        ]
        return self.around(
            Part(self.twin("moments")),
            Part("distance"),
            Part("ranking"),
            Part("matches", found, {"tent": tent}),
            Part("pattern", members),
        )

    @classmethod
    def trials(cls, packet: int) -> Iterator[Trial]:
        if packet >= 4:
            yield from ([{"history": history}] for history in (512, 1024, 2048, 4096))
