"""`lattice` with `precision="fixed"`: the same algorithm in 32-bit integers."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._errors import GapmendError
from .base import FILLER, Member, Part, Trial, sweep
from .lattice import MEMORIES, ORDERS, Lattice
from .options import FORGETTING

_LARGEST_ORDER = 16
_LONGEST_MEMORY = 1 << 16  # samples; a 32-bit sum cannot forget more slowly
_FLOAT_ONLY = {
    **dict.fromkeys(["noise", "dropout_rate"], "the filter for noisy samples is in floats only"),
    **dict.fromkeys(["coefficients", "confidence"], "it always starts from no model"),
}


class _Decay(NamedTuple):
    """What a sum forgets in one step: (sum >> before) * factor >> after."""

    before: int
    factor: int
    after: int


class FixedLattice(Lattice):
    def check(self) -> None:
        for option, reason in _FLOAT_ONLY.items():
            if self.given[option] is not None:
                raise GapmendError(
                    f"the fixed lattice takes no {option}, since {reason};"
                    " leave that out, or use a float precision"
                )
        if self.order > _LARGEST_ORDER:
            raise GapmendError(
                f"the fixed lattice takes orders up to {_LARGEST_ORDER}, not {self.order}: more"
                " coefficients could overflow 32 bits; lower order, or use a float precision"
            )
        super().check()

    def check_stable(self) -> None:
        """It starts from no model."""

    @property
    def _rate(self) -> float:
        return max(1 - float(self.forgetting), 1 / _LONGEST_MEMORY)

    @property
    def decay_steps(self) -> _Decay:
        """1 - forgetting, to within 0.4%."""
        mantissa, exponent = math.frexp(self._rate)
        factor, places = round(256 * mantissa), 8 - exponent
        while factor % 2 == 0:
            factor, places = factor // 2, places - 1
        before = places if places <= 12 else 8  # a second shift costs time, but keeps low bits
        return _Decay(before, factor, places - before)

    @property
    def gain(self) -> int:
        """Bits by which the lattice's input is raised, for a memory of 256 samples or less."""
        return min(max(-self._fourfolds, 0), 3)

    @property
    def extra_exponent(self) -> int:
        """Further steps that a stage's exponent can take, for a memory of over 1,024."""
        return max(self._fourfolds, 0)

    @property
    def _fourfolds(self) -> int:
        return (-math.frexp(self._rate)[1] - 8) // 2

    def reference(self) -> str:
        return "fixed_adaptive.FixedLatticeMender"

    def parts(self) -> list[Part]:
        order = self.order
        level = [
            Member("int", "left", "samples left in this range block; 0 before the first sample"),
            Member("int32_t", "low", "least sample in this range block"),
            Member("int32_t", "high", "greatest sample in this range block"),
            Member("int32_t", "floor", "least output allowed"),
            Member("int32_t", "ceiling", "greatest output allowed"),
        ]
        if self.track_offset:
            level.append(Member("uint32_t", "mean", "running mean of received samples"))
        variance = [
            Member("uint32_t", "variance", "running sum of squared errors"),
            Member(
                "uint32_t", "variance_exponent", "bits by which errors are shifted down in variance"
            ),
        ]
        lattice = [
            Member(
                "uint32_t", "stages", "each stage's b, two sums, their exponent, and k", 5 * order
            ),
            Member(
                "uint32_t",
                "factor",
                "the mantissa of 1 - forgetting",
                initial=f"{self.decay_steps.factor}u",
            ),
            *self.settling_members(),
        ]
        kalman = [
            Member("int32_t", "ring", "recent samples, the newest first", order),
            Member(
                "int32_t", "covariance", "P: covariance of the uncertain samples", order * order
            ),
            Member("unsigned char", "ages", "how many calls ago each uncertain sample came", order),
            Member("int", "count", "how many held samples are uncertain"),
            Member("int", "scale", "covariance is multiplied by 4 to this power"),
        ]
        weights = [
            Member("int32_t", "weights", "a: the model in direct form", order),
            Member("int", "weight_shift", "weights are in Q(15 - weight_shift)"),
        ]
        adaptive = [
            Member("bool", "fresh", "the direct form is up to date"),
            Member("int", "pending", "samples that the lattice has not seen"),
        ]
        if self.block > 1:
            adaptive.append(Member("int", "weights_age", "in samples, up to a block"))
        unroll = self.optimize == "speed"
        everywhere = {
            "integers": _integers,
            "unroll": unroll,
            "short_for": f"{self.name.upper()}_SHORT_LOOP for" if unroll else "for",
        }
        parts = [
            Part("fixed_bits", exports=everywhere),
            Part("fixed_level", level),
            Part("fixed_variance", variance),
            Part(
                "fixed_lattice",
                lattice,
                {
                    "decay_steps": self.decay_steps,
                    "gain": self.gain,
                    "extra_exponent": self.extra_exponent,
                    "settling": self.settling,
                },
            ),
            Part("fixed_weights", weights),
            Part("fixed_kalman", kalman),
            Part("fixed_adaptive", adaptive, {"budget": self._budget}),
            FILLER,
        ]
        return self.with_run(parts, "fixed_run")

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        return sweep([order for order in ORDERS if order <= _LARGEST_ORDER], FORGETTING, *MEMORIES)


def _integers(values: Sequence[int]) -> str:
    lines = textwrap.wrap(", ".join(f"{value}u" for value in values), 88)
    return "{\n" + "".join(f"    {line}\n" for line in lines) + "}"
