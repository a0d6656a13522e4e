"""Why a spec is refused."""

import numbers
import re
from dataclasses import Field
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import GapmendError, shown
from .methods import LIMITED_OPTIONS, METHODS
from .settings import reflection_of

if TYPE_CHECKING:
    from .spec import Spec

_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl concept
    const const_cast consteval constexpr constinit continue co_await co_return co_yield decltype
    default delete do double dynamic_cast else enum explicit export extern false float for friend
    goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq
    private protected public register reinterpret_cast requires restrict return short signed sizeof
    static static_assert static_cast struct switch template this thread_local throw true try typedef
    typeid typename typeof typeof_unqual union unsigned using virtual void volatile while xor xor_eq
"""
# NAME_t would be a standard type, or NAME.h would hide a standard header.
_TAKEN = re.compile(
    r"u?int(_least|_fast)?\d+|u?int(ptr|max)|s?size|ptrdiff|wchar|wint|char\d+|max_align|time|clock"
    r"|l{0,2}div|fpos|off|mode|pid|key|dev|id|timer|std(int|def|bool|io|lib|arg)|math|strings?|limits"
    r"|assert|ctype|errno|signal|locale|complex|features|inttypes|arduino",
    re.IGNORECASE,
)


def clean(option: "Field[Any]", value: Any) -> Any:
    """The value as a plain Python object of the option's kind, or an error."""
    name, kind, allowed = option.name, option.metadata["kind"], option.metadata["allowed"]
    if value is None and option.default is None:
        return None
    if kind is bool:
        if not isinstance(value, bool | np.bool_):
            raise GapmendError(f"{name} must be true or false, not {shown(value)}")
        return bool(value)
    if kind is str:
        if not isinstance(value, str) or (allowed and value not in allowed):
            wanted = f"one of {', '.join(allowed)}" if allowed else "text"
            raise GapmendError(f"{name} must be {wanted}, not {shown(value)}")
        return str(value)
    if kind is tuple:
        values = value.tolist() if isinstance(value, np.ndarray) else value
        if not isinstance(values, list | tuple):
            raise GapmendError(f"{name} must be a list of numbers, not {shown(value)}")
        return tuple(_number(f"each of {name}", float, each, allowed) for each in values) or None
    return _number(name, kind, value, allowed)


def _number(name: str, kind: type, value: Any, allowed: tuple[float, float]) -> Any:
    least, most = allowed
    family: Any = numbers.Integral if kind is int else numbers.Real
    if isinstance(value, bool) or not isinstance(value, family) or not least <= value <= most:
        wanted = "a whole number" if kind is int else "a number"
        raise GapmendError(
            f"{name} must be {wanted} from {least:g} to {most:g}, not {shown(value)}"
        )
    return kind(value)


def check_together(spec: "Spec", changes: dict[str, Any]) -> None:
    _check_name(spec.name)
    for option, lack in LIMITED_OPTIONS.items():
        if option in changes and option not in METHODS[spec.method].options:
            takers = ", ".join(name for name, each in METHODS.items() if option in each.options)
            raise GapmendError(
                f"method {spec.method} {lack}; leave {option} out, or use one of: {takers}"
            )
    if spec.delay >= spec.order:
        raise GapmendError(
            f"delay must be less than order ({spec.order}), not {spec.delay}:"
            " only that many samples are held; raise order or lower delay"
        )
    if spec.dropout_rate is not None and spec.noise is None:
        raise GapmendError("dropout_rate needs noise, which is what a dropout reads as; set noise")
    if not spec.normalised and spec.step_size is None:
        raise GapmendError("a plain LMS step depends on the signal's power; set step_size")
    if spec.normalised and (spec.step_size or 0) >= 2:
        raise GapmendError("a normalised LMS diverges with step_size of 2 or more; lower it")
    if spec.pitch and spec.pitch < 16:
        raise GapmendError(f"pitch must be 0 (none) or at least 16 samples, not {spec.pitch}")
    _check_model(spec)
    if spec.method == "robust":
        _check_robust(spec)


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise GapmendError(
            f"name {name!r} is not a usable C identifier;"
            " use a letter, then up to 39 letters, digits or underscores"
        )
    if name in _KEYWORDS.split():
        raise GapmendError(f"name {name!r} is a C or C++ keyword; choose another")
    if _TAKEN.fullmatch(name):
        raise GapmendError(f"name {name!r} clashes with a standard type or header; choose another")


def _check_model(spec: "Spec") -> None:
    identifier = METHODS[spec.method].identifier
    if spec.coefficients is None:
        if spec.confidence is not None and identifier == "lattice":
            raise GapmendError("a lattice's confidence is in its coefficients; set coefficients")
        return
    if len(spec.coefficients) > spec.order:
        raise GapmendError(
            f"{len(spec.coefficients)} coefficients do not fit order {spec.order}; raise order"
        )
    if identifier in ("lattice", "fixed"):
        reflection = np.abs(reflection_of(spec.coefficients))
        if not np.all(reflection < 1 - np.finfo(spec.precision).eps):
            raise GapmendError(
                f"coefficients are not a stable model, which method {spec.method} needs;"
                " move the poles inside the unit circle"
            )


def _check_robust(spec: "Spec") -> None:
    if spec.coefficients is None or spec.excitation is None or spec.noise is None:
        raise GapmendError(
            "method robust needs coefficients, excitation and noise; `gapmend fit` estimates them"
        )
    if not 1e-6 <= spec.excitation / spec.noise <= 1e6:
        raise GapmendError("excitation and noise must be within a factor of 1e6; adjust noise")
    needed = len(spec.moving_average or ()) + spec.delay + 1
    if spec.order < needed:
        raise GapmendError(f"this moving_average and delay need an order of {needed}; raise order")
