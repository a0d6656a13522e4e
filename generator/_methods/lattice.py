"""`lattice`: the Burg lattice and Kalman filter of the 2008 paper, with or without denoising."""

from collections.abc import Iterator

from .base import Member, Option, Part, Trial, sweep
from .model import Modelling
from .options import CONFIDENCE, DELAY, DROPOUT_RATE, FORGETTING, MODEL, NOISE

# Under loss the step-up is half of the work, so it is unrolled for longer than the rest.
_LONGEST_STEP_UP = 32

CATCH_UP = Option(
    "catch_up",
    int,
    "most lattice steps in one call",
    (1, 256),
    "has nothing to catch up on after a gap",
)


class Lattice(Modelling):
    options = MODEL | dict.fromkeys([FORGETTING, DELAY, CATCH_UP, CONFIDENCE, NOISE, DROPOUT_RATE])
    dear = False
    taps = (1.0,)
    excitation_ratio = 1.0  # where the denoiser's estimate of it starts

    def check(self) -> None:
        super().check()
        self.check_lattice()

    def reference(self) -> str:
        return "denoising.DenoisingMender" if self.denoises else "adaptive.LatticeMender"

    def parts(self) -> list[Part]:
        unroll_step_up = self.optimize == "speed" and self.order <= _LONGEST_STEP_UP
        core = [
            self.ring_part(),
            self.kalman_part(),
            Part("step_up", holes={"unroll_step_up": unroll_step_up}),
            self.lattice_part(),
            self._catch_up_part(),
        ]
        if not self.denoises:
            shortcut = self.optimize == "speed" and not self._budget
            ends = [Part("exact"), Part("held"), Part("adaptive", holes={"shortcut": shortcut})]
            return self.around(self.variance_part(), *core, *ends)
        excitation = Member(self.real, "excitation", "its variance, over the noise's", initial=1.0)
        decay = [Part("decay")] if self.dropout_odds else []
        return self.around(
            *core, *decay, self.noisy_part(self.taps), Part("denoising", [excitation])
        )

    def _catch_up_part(self) -> Part:
        members = [
            Member(self.real, "coefficients", "a: the model in direct form", self.order),
            Member("bool", "fresh", "a is up to date"),
            Member("int", "pending", "samples that the lattice has not seen"),
        ]
        return Part("catch_up", members, {"budget": self._budget})

    @property
    def _budget(self) -> int | None:
        """The most lattice steps in one call, if that holds it back."""
        return self.catch_up if (self.catch_up or self.order) < self.order else None

    @classmethod
    def trials(cls, packet: int) -> Iterator[Trial]:
        orders = (1, 2, 3, 4, 6, 8, 10, 12, 16, 24, 32, 48, 64)
        return sweep(orders, FORGETTING, 0.95, 0.98, 0.99, 0.995, 0.998, 0.9995)
