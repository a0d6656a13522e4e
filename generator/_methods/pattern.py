"""`pattern`: a gap is filled from earlier stretches that look like its surroundings."""

from collections.abc import Iterator

from gapmend.reference.concealers.distance import tent
from gapmend.reference.concealers.matches import DECIMATION, MATCHES, SIDE

from .._signals import is_sound
from .base import Member, Part, Trial
from .concealing import HISTORY, Concealing
from .options import FADE, TRACK_OFFSET


class Searching(Concealing):
    """What the methods that search their history for look-alikes share."""

    most_bridged = 256
    usual_packet = 20
    side = SIDE  # the most samples that are compared on each side of a gap

    @property
    def kept(self) -> int:
        return int(self.history)

    @property
    def search_work(self) -> int:
        """The coarse history and surroundings, or a fine stretch and the samples before the gap."""
        return max((self.kept + self.side) // DECIMATION, 2 * (self.side + DECIMATION) + self.side)

    def search_parts(self) -> list[Part]:
        found = [
            Member("int", "matches", "how many stretches were found"),
            Member("int", "lags", "how far back each match is", MATCHES),
            Member(self.real, "shares", "each match's weight in the fill", MATCHES),
            Member(self.real, "misfit", "the matches' mean squared difference"),
        ]
        holes = {"tent": tent, "search_work": self.search_work, "side": self.side}
        return [
            Part("distance"),
            Part("distances"),
            Part("ranking"),
            Part("matches", found, holes),
        ]

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        histories = [512, 1024, 2048, 4096]
        if rate and not is_sound(rate):  # from two heartbeats or strides to a few dozen
            histories = [64 * round(rate * seconds / 64) for seconds in (1.5, 3, 6, 12, 24)]
        if packet >= 4:
            least, most = HISTORY.allowed
            yield from ([{"history": min(max(each, least), most)}] for each in histories)


class Pattern(Searching):
    options = {TRACK_OFFSET: None, HISTORY: 2048, FADE: 4096}  # noqa: RUF012
    remark = "A fill is a copy of earlier ones: never diagnose from it. Coefficients are all zero."
    most_ahead = SIDE

    @property
    def scratch(self) -> int:
        """The search works where the fill will go, and beyond."""
        return self.search_work - self.most_bridged

    def reference(self) -> str:
        return "pattern.Pattern"

    def parts(self) -> list[Part]:
        members = [
            Member(self.real, "residual", "the step from the matches to the signal"),
            Member(self.real, "base_variance", "the error's variance, were the matches to agree"),
        ]
        return self.around(*self.search_parts(), Part("pattern", members))
