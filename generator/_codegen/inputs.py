"""What a template may read. A name with two sources is an error.

Every template reads `common`: the spec's options, the names below, and the `exports` of the
method's parts. A part's template also reads `own`: that part's `holes`, and the upper-case
constants of the reference module of the same name. No other template sees those.
"""

import functools
import importlib.util
from collections.abc import Mapping
from typing import Any

from gapmend.reference.concealers import arithmetic
from gapmend.reference.fixed import fixed_arithmetic

from .._methods import Method, Part, module_of
from .._methods.formats import FORMATS
from .._methods.options import ORDER
from .._methods.receiver import receiver_parts, sender_parts
from .._version import VERSION
from . import state
from .literals import braced, literal

#: What these names are where no part exports them.
_UNLESS_EXPORTED = {
    "short_for": "for",
    "remarks": [],
    "inline_bridge": False,
    "has_run": False,
    "hot": "",
}


def merged(*sources: Mapping[str, Any]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for source in sources:
        if clashes := sorted(result.keys() & source.keys()):
            raise ValueError(f"a template's input has two sources: {', '.join(clashes)}")
        result |= source
    return result


def sections(method: Method) -> list[Part]:
    """The parts of the source file, in order: the method's, and those that any method may have."""
    aliases = [Part("aliases")] if method.format.integer else []
    return sender_parts(method) + method.parts() + aliases + receiver_parts(method)


def common(method: Method) -> dict[str, Any]:
    exports = (part.exports for part in sections(method))
    ours = _general(method), _numbers(method.precision)
    return _UNLESS_EXPORTED | merged(method.values, *ours, *exports)


def own(part: Part) -> dict[str, Any]:
    name = module_of(part.name)
    folder = name.rpartition(".")[0]
    if not (importlib.util.find_spec(folder) and importlib.util.find_spec(name)):
        return dict(part.holes)  # the part is C alone
    members = vars(importlib.import_module(name))
    return merged(part.holes, {key: value for key, value in members.items() if key.isupper()})


def _general(method: Method) -> dict[str, Any]:
    upper, zero = method.name.upper(), literal(method.precision, 0)
    return {
        "integer": method.format.integer,
        "takes_order": ORDER in method.options,
        "bridges": method.bridges,
        "plans": method.plans,
        "sample_t": method.format.sample_t,
        "denoises": method.denoises,
        "fades_in": method.fades_in,
        "release": VERSION,
        "NAME": upper,
        "ORDER": f"{upper}_ORDER",
        "DELAY": f"{upper}_DELAY",
        "state_t": f"{method.name}_t",
        "real": method.real,
        "zero": zero,
        "half": literal(method.precision, 0.5),
        "one": literal(method.precision, 1),
        "offset": "state->offset" if method.track_offset else zero,
        "members": state.members(method),
        "state_size": state.state_size(method),
    }


def _numbers(precision: str) -> dict[str, Any]:
    """Constants as the concealers' arithmetic has them."""
    integer = FORMATS[precision].integer
    math = (fixed_arithmetic if integer else arithmetic).Arithmetic(precision)
    spell: Any = str if integer else functools.partial(literal, precision)
    named = {-1: "-ONE", 0.5: "HALF", 1: "ONE", 2: "(2 * ONE)"} if integer else {}
    return {
        "number": lambda value: named.get(value) or spell(math.number(value)),
        "q18_table": lambda values: braced(str(round(each * 2**18)) for each in values),
        "normalised_table": lambda values: braced(map(spell, math.table(values))),
        "epsilon": spell(math.epsilon),
        "denormal_guard": spell(math.denormal_guard),
    }
