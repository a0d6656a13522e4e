"""Why a spec is refused."""

import numbers
import re
from typing import Any

import numpy as np

from .._errors import GapmendError, shown
from .._methods import METHODS, OPTIONS, Method, Option
from .._methods.own import LOADED, not_loaded
from .._methods.receiver import check_receiver

KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl concept
    const const_cast consteval constexpr constinit continue co_await co_return co_yield decltype
    default delete do double dynamic_cast else enum explicit export extern false float for friend
    goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq
    private protected public register reinterpret_cast requires restrict return short signed sizeof
    static static_assert static_cast struct switch template this thread_local throw true try typedef
    typeid typename typeof typeof_unqual union unsigned using virtual void volatile while xor xor_eq
""".split()  # noqa: SIM905
# NAME_t would be a standard type, or NAME.h would hide a standard header.
_TAKEN = re.compile(
    r"u?int(_least|_fast)?\d+|u?int(ptr|max)|s?size|ptrdiff|wchar|wint|char\d+|max_align|time|clock"
    r"|l{0,2}div|fpos|off|mode|pid|key|dev|id|timer|std(int|def|bool|io|lib|arg)|math|strings?|limits"
    r"|assert|ctype|errno|signal|locale|complex|features|inttypes|arduino",
    re.IGNORECASE,
)


def clean(option: Option, value: Any) -> Any:
    """The value as a plain Python object of the option's kind, or an error."""
    name, kind, allowed = option.name, option.kind, option.allowed
    if value is None and option.default is None:
        return None
    if kind is bool:
        if not isinstance(value, bool | np.bool_):
            raise GapmendError(f"{name} must be true or false, not {shown(value)}")
        return bool(value)
    if kind is str:
        if name == "method" and isinstance(value, str) and value not in allowed:
            if value in LOADED:
                return str(value)
            raise GapmendError(
                f"method must be one of {', '.join(allowed)}, not {shown(value)};"
                f" {not_loaded(value)}"
            )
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
            f"{name} must be {wanted} from {least:.10g} to {most:.10g}, not {shown(value)}"
        )
    return kind(value)


def check_together(method: Method, changes: dict[str, Any]) -> None:
    _check_name(method.name)
    for option in map(OPTIONS.__getitem__, changes):
        takers = [name for name, each in METHODS.items() if option in each.options]
        if takers and method.method not in takers:
            raise GapmendError(
                f"method {method.method} {option.lack}; leave {option.name} out,"
                f" or use one of: {', '.join(takers)}"
            )
    method.check()
    check_receiver(method)


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise GapmendError(
            f"name {name!r} is not a usable C identifier;"
            " use a letter, then up to 39 letters, digits or underscores"
        )
    if name in KEYWORDS:
        raise GapmendError(f"name {name!r} is a C or C++ keyword; choose another")
    if _TAKEN.fullmatch(name):
        raise GapmendError(f"name {name!r} clashes with a standard type or header; choose another")
