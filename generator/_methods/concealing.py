"""What the methods that only keep a history share: their arithmetic, and their parts."""

from abc import abstractmethod
from typing import Any, ClassVar

from gapmend.reference.concealers.lpc import taper

from .._errors import GapmendError
from .base import FILLER, Member, Method, Option, Part
from .model import numeric, vector_parts

HISTORY = Option("history", int, "samples kept", (256, 16384), "sizes its own memory")
_LONGEST_CROSSFADE = 1024


class Concealing(Method):
    """`kept`, `most_bridged` and `most_ahead` size the history and a bridge."""

    bridges = True
    dear = False
    remark: ClassVar[str]  # for the header
    #: Its offset is the newest sample and not the history's mean, which saves a pass at each loss.
    about_newest: ClassVar[bool] = False

    @property
    @abstractmethod
    def kept(self) -> int: ...

    @property
    @abstractmethod
    def most_bridged(self) -> int: ...

    @property
    @abstractmethod
    def most_ahead(self) -> int: ...

    @property
    def scratch(self) -> int:
        """The samples that `join` needs in its span, beyond those of the longest bridge."""
        return 0

    @property
    def work_remarks(self) -> list[str]:
        return ["All its work is done in the call where a loss begins."]

    @property
    def memory(self) -> int:
        return self.kept

    @property
    def fades_in(self) -> int:
        return int(self.crossfade or 0)

    def check(self) -> None:
        if self.fades_in > _LONGEST_CROSSFADE:
            raise GapmendError(
                f"method {self.method} cross-fades over at most {_LONGEST_CROSSFADE} samples;"
                " lower crossfade"
            )

    def check_order(self, most: int) -> None:
        if self.order > most:
            raise GapmendError(
                f"method {self.method} fits its short model to too few samples for order"
                f" {self.order}; use at most {most}"
            )

    def tools(self) -> list[str]:
        return [f"{self.twin('arithmetic')}.Arithmetic"]

    def twin(self, part: str) -> str:
        """The name of a part that each arithmetic has its own form of."""
        return f"fixed_{part}" if self.format.integer else part

    def around(self, *parts: Part) -> list[Part]:
        """The parts of a method that is a `Concealer`: its own, and those that all such have."""
        real = self.real
        members = [
            Member("bool", "concealing", "a fill is under way, and can go on"),
            Member("int", "crossfade_left", "samples of the cross-fade still to come"),
            Member("int", "crossfade_length", "samples in the whole cross-fade"),
        ]
        return self.with_history(
            Part("envelope", [Member(real, "envelope", "the fill's gain; over 1 counts as 1")]),
            *parts,
            Part("concealer", members, {"scratch": self.scratch}),
            idle="state->crossfade_left == 0",
        )

    def with_history(self, *parts: Part, idle: str) -> list[Part]:
        """Parts, between the history and the calls that only store samples while `idle` holds."""
        variance = Member(self.real, "variance", "variance of the normalised fill's error")
        exports: dict[str, Any] = {
            "most_bridged": self.most_bridged,
            "most_ahead": self.most_ahead,
            "remarks": [self.remark, *self.work_remarks],
        }
        hints = {}
        if self.format.integer and self.optimize == "speed":  # in float, `numeric` has it
            hints["short_for"] = f"{self.name.upper()}_SHORT_LOOP for"
        return [
            *([] if self.format.integer else [numeric(self)]),
            Part("hints", exports=hints),
            *vector_parts(self),
            Part(self.twin("arithmetic")),
            Part("extremes"),
            *([Part("fixed_magnifier")] if self.format.integer else []),
            self._history_part(),
            *parts,
            Part("calls", [variance], {"idle": idle}, exports),
            FILLER,
        ]

    def _history_part(self) -> Part:
        real, full = self.real, None if self.track_offset else "true"
        members = [
            Member(self.format.sample_t, "history", "recent output: a ring", self.kept),
            Member("int", "head", "the history's next slot"),
            Member("bool", "full", "the history has been all the way round", initial=full),
            Member(real, "low", "least output allowed"),
            Member(real, "high", "greatest output allowed"),
            Member(real, "scale", "multiplies a normalised value to give a sample"),
            Member(real, "inverse", "multiplies a sample to normalise it"),
        ]
        if self.track_offset:
            offset = "the last sample before the gap" if self.about_newest else "the history's mean"
            members.append(Member(real, "offset", offset))
        return Part("history", members, {"about_newest": self.about_newest}, {"kept": self.kept})

    def lpc_parts(self, fitted: int) -> list[Part]:
        """The short model, for a window of `fitted` samples."""
        real, order = self.real, self.order
        members = [
            Member(real, "coefficients", "the short model, in direct form", order),
            Member(real, "reflection", "the short model's reflection coefficients", order),
            Member(real, "memory", "the short model's output: a ring, stored twice", 2 * order),
            Member("int", "newest", "the newest slot of the short model's memory"),
        ]
        exports = {"window": taper(fitted), "lags": order // 4 * 4 + 4}
        return [
            Part(self.twin("products")),
            Part("direct_form"),
            Part("lpc", members, exports=exports),
        ]
