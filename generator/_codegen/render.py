"""A spec in, the text of each file out."""

import functools
import importlib.util
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import jinja2
import numpy as np

from gapmend.reference import arithmetic, fixed_arithmetic
from gapmend.reference.reorder import rules

from .._methods import Method
from .._methods.formats import FORMATS
from .._methods.options import ORDER
from .._methods.receiver import SAMPLE_TYPES
from .._spec import Spec, resolve
from .._spec.storage import to_text
from . import state
from .prefix import with_prefix


def library(spec: Spec, answer: object = None) -> dict[str, str]:
    """`answer` is what the self-test must reach, if there is to be one."""
    return {
        f"{spec.name}.h": render("header.h.j2", spec, selftest=answer),
        f"{spec.name}.c": with_prefix(render("source.c.j2", spec, selftest=answer), spec.name),
        f"{spec.name}.toml": to_text(resolve(spec).given),
    }


def render(template: str, spec: Spec, **extra: Any) -> str:
    environment = _environment(spec.precision, spec.track_offset)
    context = _context(spec) | extra
    if extra.get("selftest"):
        context["sections"].append("selftest")
    return environment.get_template(template).render(context)


def _context(spec: Spec) -> dict[str, Any]:
    method = resolve(spec)
    parts = method.parts()
    # The arithmetic's long sums have templates of their own, and no module.
    names = (f"gapmend.reference.{part.name}" for part in parts)
    modules = map(importlib.import_module, filter(importlib.util.find_spec, names))
    return {
        "short_for": "for",
        "remarks": [],
        "inline_bridge": False,
        **{key: x for module in modules for key, x in vars(module).items() if key.isupper()},
        **method.values,
        **{key: value for part in parts for key, value in part.holes.items()},
        **_receiver(method),
        **_numbers(spec.precision),
        "sections": [part.name for part in parts] + _further_sections(method),
        "integer": method.format.integer,
        "takes_order": ORDER in method.options,
        "bridges": method.bridges,
        "sample_t": method.format.sample_t,
        "denoises": method.denoises,
        "fades_in": method.fades_in,
        "NAME": spec.name.upper(),
        "ORDER": f"{spec.name.upper()}_ORDER",
        "DELAY": f"{spec.name.upper()}_DELAY",
        "state_t": f"{spec.name}_t",
        "real": method.real,
        "zero": _literal(spec.precision, 0),
        "half": _literal(spec.precision, 0.5),
        "one": _literal(spec.precision, 1),
        "offset": "state->offset" if spec.track_offset else _literal(spec.precision, 0),
        "members": state.members(method),
        "state_size": state.state_size(method),
    }


def _further_sections(method: Method) -> list[str]:
    """Those that are the same for every method."""
    aliases = ["aliases"] if method.format.integer else []
    return aliases + (["reorder", "receiver"] if method.packet_size else [])


def _numbers(precision: str) -> dict[str, Any]:
    """Constants as the concealers' arithmetic has them."""
    integer = FORMATS[precision].integer
    math = (fixed_arithmetic if integer else arithmetic).Arithmetic(precision)
    spell: Any = str if integer else functools.partial(_literal, precision)
    return {
        "number": lambda value: spell(math.number(value)),
        "waves": lambda values: _braced(map(spell, math.waves(values))),
        "guard": spell(math.guard),
        "whisper": spell(math.whisper),
    }


def _receiver(method: Method) -> dict[str, Any]:
    if not method.packet_size:
        return {}
    return {
        "rules": rules(method.sequence_wrap, method.depth),
        "value_t": SAMPLE_TYPES[method.sample_type],
        "keeps_originals": (method.sample_type, method.precision) == ("int32", "float32"),
        "receiver_t": f"{method.name}_receiver_t",
    }


def _literal(precision: str, value: float) -> str:
    """The shortest C literal that reads back as the same number."""
    if FORMATS[precision].integer:
        return str(round(value * FORMATS[precision].unit))
    number = np.dtype(precision).type(value)
    plain = number == 0 or 1e-4 <= abs(number) < 1e6
    spell = np.format_float_positional if plain else np.format_float_scientific
    return spell(number, trim="0") + ("f" if precision == "float32" else "")


def _table(precision: str, values: Sequence[float], length: int) -> str:
    padded = [*values, *[0.0] * (length - len(values))]
    return _braced(_literal(precision, value) for value in padded)


def _braced(literals: Iterable[str]) -> str:
    text = ", ".join(literals)
    if len(text) < 50:
        return f"{{{text}}}"
    lines = textwrap.wrap(text, 92, break_on_hyphens=False)
    return "{\n" + "".join(f"    {line}\n" for line in lines) + "}"


@functools.cache
def _environment(precision: str, track_offset: bool) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gapmend.templates", ""),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        literal=functools.partial(_literal, precision),
        table=functools.partial(_table, precision),
        centred=lambda sample: f"({sample} - state->offset)" if track_offset else sample,
    )
    return environment
