"""`lattice`: the Burg lattice and Kalman filter of the 2008 paper, with or without denoising."""

import math
from collections.abc import Iterator

import numpy as np

from gapmend.reference.lattice.block import WARM_UP_BLOCKS

from .._errors import GapmendError
from .base import Member, Option, Part, Trial, sweep
from .model import Modelling, vector_parts
from .options import CONFIDENCE, DELAY, DROPOUT_RATE, FORGETTING, MODEL, NOISE

# Under loss the step-up is half of the work, so it is unrolled for longer than the rest.
_LONGEST_STEP_UP = 32

#: What `tune` tries.
ORDERS = (1, 2, 3, 4, 6, 8, 10, 12, 16, 24, 32, 48, 64)
MEMORIES = (0.95, 0.98, 0.99, 0.995, 0.998, 0.9995)

CATCH_UP = Option(
    "catch_up",
    int,
    "most lattice steps in one call",
    (1, 256),
    "has nothing to catch up on after a gap",
)

BLOCK = Option(
    "block",
    int,
    "samples learnt at once, to save work",
    (1, 32),
    "has no way to learn from several samples at once",
    1,
)


class Lattice(Modelling):
    options = MODEL | dict.fromkeys(
        [FORGETTING, DELAY, CATCH_UP, BLOCK, CONFIDENCE, NOISE, DROPOUT_RATE]
    )
    dear = False
    taps = (1.0,)
    excitation_ratio = 1.0  # where the denoiser's estimate of it starts

    def check(self) -> None:
        super().check()
        self.check_lattice()
        if self.block > 1:
            self._check_block()

    def _check_block(self) -> None:
        if self._budget:
            raise GapmendError(
                "block gathers the lattice's work into one call, and catch_up spreads it out;"
                " leave one of them out"
            )
        if self.denoises:
            raise GapmendError(
                "block saves next to nothing with noise, whose filter is most of the work;"
                " leave block out"
            )
        if not _remembers(self.forgetting, self.block):
            raise GapmendError(
                f"block {self.block} is over half the memory of forgetting {self.forgetting},"
                f" {1 / (1 - self.forgetting):.3g} samples, so the model would always be out of"
                " date; lower block or raise forgetting"
            )

    @property
    def block_forgetting(self) -> float:
        """Forgetting over a block. A product rounds alike everywhere, and a power does not."""
        return float(math.prod([self.forgetting] * self.block))

    @property
    def almost_two(self) -> float:
        """Less than 2 by more than a block's sums can be out."""
        return float(2 - (4 * self.block + 16) * float(np.finfo(self.precision).eps))

    def reference(self) -> str:
        return "denoising.DenoisingMender" if self.denoises else "adaptive.LatticeMender"

    def parts(self) -> list[Part]:
        unroll_step_up = self.optimize == "speed" and self.order <= _LONGEST_STEP_UP
        core = [
            self.ring_part(),
            self.kalman_part(),
            Part("step_up", holes={"unroll_step_up": unroll_step_up}),
            self.lattice_part(),
            *self._vector_parts(),
            *([self._block_part()] if self.block > 1 else []),
            self._catch_up_part(),
        ]
        if not self.denoises:
            shortcut = self.optimize == "speed" and not self._budget
            hints = [Part("hints")] if shortcut else []
            ends = [Part("exact"), Part("held"), Part("adaptive", holes={"shortcut": shortcut})]
            return self.with_run(self.around(*hints, self.variance_part(), *core, *ends), "run")
        excitation = Member(
            self.real, "excitation", "the excitation's variance over the noise's", initial=1.0
        )
        decay = [Part("decay")] if self.dropout_odds else []
        return self.around(
            *core, *decay, self.noisy_part(self.taps), Part("denoising", [excitation])
        )

    def with_run(self, parts: list[Part], run: str) -> list[Part]:
        """An interleaved receiver of 16-bit samples gets a quicker form of the filter."""
        quick = self.optimize == "speed" and not self._budget and self.sample_type == "int16"
        if not (self.interleave and quick) or self.precision == "float64":
            return parts
        return [Part("inlining", exports={"has_run": True, "hot": "HOT "}), *parts, Part(run)]

    def _vector_parts(self) -> list[Part]:
        """On Helium, a block's samples are the lanes, if they fill one or two vectors."""
        parts = vector_parts(self) if self.block in (4, 8) else []
        return [part._replace(holes={"helium_only": True}) for part in parts]

    def _block_part(self) -> Part:
        members = [
            Member(self.real, "queue", "samples, then the last block's errors", self.block),
            Member(
                "int",
                "queued",
                "the index of the next free place in queue",
                initial=f"{self.block - 1}",
            ),
            Member(
                "int",
                "warm_up",
                "samples still to be learnt one at a time",
                initial=f"{WARM_UP_BLOCKS * self.block}",
            ),
        ]
        holes = {"block_forgetting": self.block_forgetting, "almost_two": self.almost_two}
        return Part("block", members, holes, {"unroll_correct": True})

    def _catch_up_part(self) -> Part:
        members = [
            Member(self.real, "coefficients", "a: the model in direct form", self.order),
            Member("bool", "fresh", "the direct form is up to date"),
            Member("int", "pending", "samples that the lattice has not seen"),
        ]
        feed = "enqueue" if self.block > 1 else "learn"
        return Part("catch_up", members, {"budget": self._budget}, {"feed": feed})

    @property
    def _budget(self) -> int | None:
        """The most lattice steps in one call, if that holds it back."""
        return self.catch_up if (self.catch_up or self.order) < self.order else None

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        yield from sweep(ORDERS, FORGETTING, *MEMORIES)
        for trial in sweep((4, 8, 12, 16, 24, 32), FORGETTING, *MEMORIES[1:]):
            yield [changes | {"block": 8} for changes in trial]


def _remembers(forgetting: float, block: int) -> bool:
    return block * (1 - forgetting) <= 0.5 + 1e-9
