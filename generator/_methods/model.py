"""What the methods that run an AR model all the time share: their checks, and their parts."""

from collections.abc import Sequence

import numpy as np

from gapmend.reference.common.numeric import Precision
from gapmend.reference.common.step_down import step_down

from .._errors import GapmendError
from .base import FILLER, Member, Method, Part

_LARGEST_UNROLLED = 16  # above this, unrolling everything would take too much flash
_SETTLING = 24  # samples; no more than the shortest warm-up of `block`, which learns them singly


def reflection_of(coefficients: Sequence[float]) -> tuple[float, ...]:
    values = np.array(coefficients, float)
    with np.errstate(all="ignore"):
        step_down(values)
    return tuple(values.tolist())


class Modelling(Method):
    def check(self) -> None:
        if self.delay >= self.order:
            raise GapmendError(
                f"delay must be less than order ({self.order}), not {self.delay}:"
                " only that many samples are held; raise order or lower delay"
            )
        if self.given["dropout_rate"] is not None and self.noise is None:
            raise GapmendError(
                "dropout_rate needs noise, which is what a dropout reads as; set noise"
            )
        if len(self.coefficients) > self.order:
            raise GapmendError(
                f"{len(self.coefficients)} coefficients do not fit order {self.order}; raise order"
            )

    def check_stable(self) -> None:
        if not np.all(np.abs(self.prior) < 1 - np.finfo(self.precision).eps):
            raise GapmendError(
                f"coefficients are not a stable model, which method {self.method} needs;"
                " move the poles inside the unit circle"
            )

    def check_lattice(self) -> None:
        if self.given["confidence"] is not None and not self.coefficients:
            raise GapmendError("a lattice's confidence is in its coefficients; set coefficients")
        self.check_stable()

    @property
    def prior(self) -> tuple[float, ...]:
        """The starting model, as reflection coefficients."""
        return reflection_of(self.coefficients)

    @property
    def confidence(self) -> float:
        return float(self.values["confidence"] or (100 if self.coefficients else 1))

    @property
    def settling(self) -> int:
        """Samples for which a lattice with no starting model assumes a smooth signal."""
        return _SETTLING if self.interleave and not self.coefficients else 0

    def settling_members(self) -> list[Member]:
        comment = "samples for which the lattice is still to assume a smooth signal"
        return [Member("int", "settling", comment, initial=f"{_SETTLING}")] if self.settling else []

    @property
    def dropout_odds(self) -> float:
        rate = self.dropout_rate or 0.0
        return rate / (1 - rate) if rate > 1e-12 else 0.0

    @property
    def denoises(self) -> bool:
        return self.noise is not None

    def around(self, *parts: Part) -> list[Part]:
        """A method's own parts, between those that all of these have."""
        mender = Part("mender", exports={"inline_bridge": self.optimize == "size"})
        return [numeric(self), self._level(), *parts, mender, FILLER]

    def _level(self) -> Part:
        members = [
            Member("int", "left", "samples left in this range block; 0 before the first sample"),
            Member(self.real, "low", "least sample in this range block"),
            Member(self.real, "high", "greatest sample in this range block"),
            Member(self.real, "floor", "least output allowed"),
            Member(self.real, "ceiling", "greatest output allowed"),
        ]
        if self.track_offset:
            members.append(Member(self.real, "offset", "running mean of received samples"))
        return Part("level", members)

    def variance_part(self) -> Part:
        return Part("variance", [Member(self.real, "variance", "running mean of squared errors")])

    def ring_part(self) -> Part:
        if self.optimize == "size":
            exports = {"sliding": False, "newest": "state->ring", "head": ""}
            return Part(
                "ring",
                [Member(self.real, "ring", "recent samples, the newest first", self.order)],
                exports=exports,
            )
        members = [
            Member(self.real, "ring", "recent samples, and a spare half", 2 * self.order - 1),
            Member("int", "head", "the index of the newest sample in ring"),
        ]
        exports = {"sliding": True, "newest": "&state->ring[state->head]", "head": "state->head + "}
        return Part("ring", members, exports=exports)

    def kalman_part(self) -> Part:
        packed = self.order * (self.order + 1) // 2
        members = [
            Member(
                self.real, "covariance", "P: covariance of the uncertain samples, packed", packed
            ),
            Member(
                "unsigned char", "ages", "how many calls ago each uncertain sample came", self.order
            ),
            Member("int", "count", "how many held samples are uncertain"),
        ]
        return Part("kalman", members)

    def lattice_part(self) -> Part:
        real, order = self.real, self.order
        members = [
            Member(real, "backward", "b: last backward error into each stage", order),
            Member(real, "correlation", "C: numerator of each stage's k", order),
            Member(real, "energy", "D: denominator of each stage's k", order),
            Member(
                real,
                "reflection",
                "k: the reflection coefficients",
                order,
                "prior[i]" if self.prior else None,
            ),
        ]
        members = [member._replace(busy=True) for member in members] + self.settling_members()
        if self.prior:
            members += [
                Member(
                    real,
                    "prior_weight",
                    "the starting model's weight, in samples",
                    initial=self.confidence,
                ),
                Member(
                    real,
                    "total_weight",
                    "the weight of all that is remembered, in samples",
                    initial=self.confidence,
                ),
            ]
        return Part("lattice", members, {"settling": self.settling}, exports={"prior": self.prior})

    def noisy_part(self, taps: Sequence[float]) -> Part:
        members = [
            Member(self.real, "signal_probability", "the chance that the last sample was signal"),
            Member("uint32_t", "rejected", "samples since one was accepted as signal"),
        ]
        return Part("noisy", members, {"taps": taps, "dropout_odds": self.dropout_odds})


def vector_parts(method: Method) -> list[Part]:
    """What turns on the vector forms in later parts. They cost flash, and Helium has no doubles."""
    return [Part("lanes")] if method.optimize == "speed" and method.precision != "float64" else []


def numeric(method: Method) -> Part:
    single = method.precision == "float32"
    unroll = method.optimize == "speed" and method.order <= _LARGEST_UNROLLED
    exports = {
        "bits_t": "uint32_t" if single else "uint64_t",
        "exponent_mask": "0x7F800000u" if single else "0x7FF0000000000000u",
        "limits": Precision(method.precision),
        "unroll": unroll,
        "short_for": f"{method.name.upper()}_SHORT_LOOP for" if unroll else "for",
    }
    return Part("numeric", holes={"roots": True}, exports=exports)
