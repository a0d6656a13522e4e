"""The members of the C state, and so its size."""

from typing import NamedTuple

from gapmend.reference.pitch import SHORTEST_SHARE

from .._spec import Settings

_SIZES = {"double": 8, "float": 4, "uint32_t": 4, "int": 4, "unsigned char": 1, "bool": 1}


class Member(NamedTuple):
    c_type: str
    name: str
    comment: str
    length: int = 0  # 0 for a scalar
    initial: float | str | None = None  # a value, or C for element i; otherwise zero

    @property
    def declaration(self) -> str:
        return f"{self.c_type} {self.name}{f'[{self.length}]' if self.length else ''};"


def real_type(precision: str) -> str:
    return "float" if precision == "float32" else "double"


def members(settings: Settings) -> list[Member]:
    """Scalars first, where short offsets reach them, and then arrays from small to large."""
    predictor = _concealer if settings.family == "packet" else _predictor
    found = [*_common(settings), *_identifier(settings), *predictor(settings)]
    return sorted(found, key=lambda member: (member.length * _SIZES[member.c_type] > 32,
                                             member.length > settings.order,
                                             _SIZES[member.c_type]))  # fmt: skip


def state_size(settings: Settings) -> int:
    """In bytes, with a 32-bit int and natural alignment."""
    size = 0
    for member in members(settings):
        each = _SIZES[member.c_type]
        size += -size % each + each * (member.length or 1)
    return size + -size % _SIZES[real_type(settings.precision)]


def _common(settings: Settings) -> list[Member]:
    real = real_type(settings.precision)
    found = [
        Member("uint32_t", "gap", "samples lost in a row"),
        Member("int", "left", "in this block; 0 before the first sample"),
        Member(real, "low", "least sample in this block"),
        Member(real, "high", "greatest sample in this block"),
        Member(real, "floor", "least output allowed"),
        Member(real, "ceiling", "greatest output allowed"),
    ]
    if settings.track_offset:
        found.append(Member(real, "offset", "running mean of received samples"))
    if settings.family != "denoising":
        found.append(Member(real, "variance", "running mean of squared errors"))
    return found


def _identifier(settings: Settings) -> list[Member]:
    real, order = real_type(settings.precision), settings.order
    if settings.identifier == "fixed":
        return []
    if settings.identifier == "lattice":
        return _lattice(settings)
    initial = "initial[i]" if settings.coefficients else None
    found = [Member(real, "coefficients", "a: the model", order, initial)]
    if settings.identifier != "lms":
        found += [
            Member(real, "diagonal", "D, of the uncertainty of a", order),
            Member(real, "upper", "U, of the same, packed", max(order * (order - 1) // 2, 1)),
            Member(real, "growth", "forgetting owed", initial=1.0)
            if settings.identifier == "rls"
            else Member("int", "turn", "the coefficient that drifted last"),
        ]
    return found


def _lattice(settings: Settings) -> list[Member]:
    real, order = real_type(settings.precision), settings.order
    initial = "prior[i]" if settings.prior else None
    found = [
        Member(real, "backward", "b: last backward error into each stage", order),
        Member(real, "correlation", "C: numerator of k", order),
        Member(real, "energy", "D: denominator of k", order),
        Member(real, "reflection", "k: the model", order, initial),
    ]
    if settings.prior:
        found += [
            Member(real, "prior_weight", "of the starting model", initial=settings.confidence),
            Member(real, "total_weight", "of all that is remembered", initial=settings.confidence),
        ]
    if settings.family != "packet":
        found += [
            Member(real, "coefficients", "a: the model in direct form", order),
            Member("bool", "fresh", "a is up to date"),
            Member("int", "pending", "samples that the lattice has not seen"),
        ]
    return found


def _predictor(settings: Settings) -> list[Member]:
    real, order = real_type(settings.precision), settings.order
    noisy = settings.family in ("denoising", "robust")
    found = [Member(real, "ring", "recent samples", order)]
    if settings.sliding:
        found = [
            Member(real, "ring", "recent samples, and a spare half", 2 * order - 1),
            Member("int", "head", "where the newest is"),
        ]
    if settings.predictor == "kalman":
        found += [
            Member(real, "covariance", "P: of uncertain samples, packed", order * (order + 1) // 2),
            Member("unsigned char", "ages", "of uncertain samples", order),
            Member("int", "count", "of uncertain samples"),
        ]
    if noisy:
        found += [
            Member(real, "belief", "that the last sample was signal"),
            Member("uint32_t", "doubt", "samples since one was believed"),
        ]
    if settings.family == "denoising":
        found.append(Member(real, "excitation", "its variance, over the noise's", initial=1.0))
    return found


def _concealer(settings: Settings) -> list[Member]:
    real, lags = real_type(settings.precision), settings.pitch + 2
    found = [
        Member(real, "synthesis", "b, of the synthesis filter", settings.order),
        Member("int", "blend", "samples of cross-fade to come"),
        Member("int", "blend_length", "of the whole cross-fade"),
        Member(real, "life", "samples until silence"),
    ]
    if settings.pitch:
        found += [
            Member(real, "history", "recent output: a ring, stored twice over", 2 * lags),
            Member("int", "head", "its next slot"),
            Member(real, "mismatch", "of the output with itself, by lag", lags),
            Member(real, "power", "of the output, on the same scale"),
            Member(
                "int", "lag", "of least mismatch", initial=str(settings.pitch // SHORTEST_SHARE)
            ),
            Member(real, "fraction", "of a sample, to add to the lag"),
            Member(real, "periodicity", "from 0 to 1"),
            Member(real, "glide", "the period's relative change in a sample"),
            Member(real, "period", "in this gap"),
            Member(real, "period_change", "in each sample of this gap"),
            Member(real, "gain", "from one period of this gap to the next"),
        ]
    return found
