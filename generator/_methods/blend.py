"""`blend`: a model's fill, the look-alikes' and a line, weighed by how each does in rehearsal."""

from collections.abc import Iterator

from gapmend.reference.concealers.blend import LONGEST_REFITTED
from gapmend.reference.concealers.interpolator import LEVEL_SIDE
from gapmend.reference.concealers.matches import MATCHES
from gapmend.reference.concealers.rehearsal import COMPARED, REHEARSED

from .._signals import is_sound
from .base import Member, Part, Trial
from .concealing import HISTORY
from .options import ORDER, TRACK_OFFSET
from .pattern import Searching


class Blend(Searching):
    options = {ORDER: None, TRACK_OFFSET: None, HISTORY: 2048}  # noqa: RUF012
    remark = "A fill can be a copy of earlier samples: never diagnose from it."
    plans = True
    about_newest = True
    most_ahead = 32
    side = COMPARED

    def check(self) -> None:
        self.check_order(self.most_ahead)

    @property
    def work_remarks(self) -> list[str]:
        return ["Its work is done where a loss begins, and again as a gap not bridged doubles."]

    @property
    def hard_gaps(self) -> list[int]:
        """The longest that all the look-alikes rehearse, that has its own model, and of all."""
        return [REHEARSED // MATCHES, LONGEST_REFITTED, self.most_bridged]

    @property
    def edge(self) -> int:
        """The samples before a gap that its fill starts from."""
        return max((int(self.order) + 3) // 4 * 4, LEVEL_SIDE)

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        """A signal that does not repeat needs only a short history, at any rate."""
        if packet >= 4 and not (rate and is_sound(rate)):
            yield [{"history": 512}]
            yield from super().trials(packet, rate)

    def reference(self) -> str:
        return "blend.Blend"

    def parts(self) -> list[Part]:
        real = self.real
        model = [
            Member(real, "taps", "the model at the last loss, oldest tap first", self.order),
            Member(real, "reflection", "its reflection coefficients", self.order),
        ]
        plan = [
            Member("uint32_t", "planned", "lost samples to come whose fill is decided"),
            Member("bool", "bridging", "the plan meets the samples after the gap"),
            Member("bool", "straight", "the plan is a line, which is not stored"),
            Member(real, "line_end", "the line's normalised value after the gap"),
            Member(real, "line_slope", "its rise in one sample"),
        ]
        return self.with_history(
            *self.search_parts(),
            Part("products"),
            Part("direct_form"),
            Part("burg_stage"),
            Part("burg", holes={"dot": "dot", "keeps_reflection": True}),
            Part("covariance", holes={"dot": "dot"}),
            Part("interpolator", model, {"edge": self.edge}),
            Part("rehearsal"),
            Part("blend", plan),
            idle="state->planned == 0u",
        )
