"""The direct-form methods of the 2006 paper: an identifier, with or without the Kalman filter."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from .._errors import GapmendError
from .base import Member, Option, Part, Trial, sweep
from .model import Modelling
from .options import CONFIDENCE, DELAY, FORGETTING, MODEL

STEP_SIZE = Option("step_size", float, "LMS step", (1e-30, 1e30), "has no LMS step")
NORMALISED = Option(
    "normalised", bool, "divide the LMS step by the signal's energy", None, "has no LMS step", True
)
DRIFT = Option(
    "drift",
    float,
    "tracker: variance of each coefficient's step",
    (0, 1),
    "has no model of drifting coefficients",
)
_ORDERS = (2, 4, 8, 16)


class Direct(Modelling):
    identifier: ClassVar[str]  # its reference module
    substitutes: ClassVar[bool] = False  # a prediction stands for a lost sample, uncorrected

    def reference(self) -> str:
        return (
            "substituting.SubstitutingMender" if self.substitutes else "direct_kalman.DirectMender"
        )

    @abstractmethod
    def identifier_parts(self) -> list[Part]: ...

    def parts(self) -> list[Part]:
        initial = "initial[i]" if self.coefficients else None
        model = Member(
            self.real, "coefficients", "a: the model in direct form", self.order, initial
        )
        ends = [self.kalman_part(), Part("held"), Part("direct_kalman")]
        return self.around(
            self.variance_part(),
            self.ring_part(),
            *self.identifier_parts(),
            Part("direct", [model]),
            Part("step_down"),
            Part("exact"),
            *([Part("substituting")] if self.substitutes else ends),
        )

    def factored_part(self) -> Part:
        packed = max(self.order * (self.order - 1) // 2, 1)
        members = [
            Member(self.real, "diagonal", "D of the coefficients' covariance, U D U'", self.order),
            Member(self.real, "upper", "U of the coefficients' covariance, packed", packed),
        ]
        return Part("factored", members, exports={"first_confidence": self.confidence})


class Rls(Direct):
    options = MODEL | {FORGETTING: None, CONFIDENCE: None}
    identifier = "rls"
    substitutes = True

    def identifier_parts(self) -> list[Part]:
        growth = Member(self.real, "growth", "what the next update multiplies D by", initial=1.0)
        return [self.factored_part(), Part("rls", [growth])]

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        return sweep(_ORDERS, FORGETTING, 0.99, 0.998, 0.9998)


class KalmanRls(Rls):
    options = Rls.options | {DELAY: None}
    substitutes = False


class Lms(Direct):
    options = MODEL | {STEP_SIZE: 0.1, NORMALISED: None}
    dear = False
    identifier = "lms"
    substitutes = True

    def check(self) -> None:
        super().check()
        if not self.normalised and self.given["step_size"] is None:
            raise GapmendError("a plain LMS step depends on the signal's power; set step_size")
        if self.normalised and self.step_size >= 2:
            raise GapmendError("a normalised LMS diverges with step_size of 2 or more; lower it")

    def identifier_parts(self) -> list[Part]:
        return [Part("lms")]

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        return sweep((1, *_ORDERS), STEP_SIZE, 0.01, 0.05, 0.2)


class KalmanLms(Lms):
    options = Lms.options | {DELAY: None}
    substitutes = False


class Tracker(Direct):
    options = MODEL | {DELAY: None, DRIFT: 1e-5, CONFIDENCE: None}
    identifier = "tracker"

    def identifier_parts(self) -> list[Part]:
        turn = Member("int", "turn", "the coefficient that drifted last")
        return [self.factored_part(), Part("tracker", [turn])]

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        return sweep(_ORDERS, DRIFT, 1e-8, 1e-6, 1e-4)
