"""A spec in, the text of each file out. `inputs.py` says what the templates may read."""

import functools
from dataclasses import replace
from typing import Any

import jinja2

from .._methods import locate
from .._methods.own import Own
from .._spec import Spec, resolve
from .._spec.storage import to_text
from . import inputs, literals
from .forms import without_unused_forms
from .operators import with_operators
from .own import own_code
from .prefix import STAND_IN, check_defined_once, named, with_prefix
from .scan import Program
from .stack import stack_bound
from .wrap import wrapped

_ENDS = ("receiver", "sender")


def library(spec: Spec, answer: object = None) -> dict[str, str]:
    """`answer` is what the self-test must reach, if there is to be one."""
    unnamed = replace(spec, name=STAND_IN)
    method = resolve(unnamed)
    common = inputs.common(method) | {"selftest": answer}
    if isinstance(method, Own):
        common["own_code"] = own_code(method)
    sections = {
        part.name: _text(f"{locate(part.name)}.c.j2", inputs.merged(common, inputs.own(part)))
        for part in inputs.sections(method)
    }
    if method.bridges and not isinstance(method, Own):  # the concealers
        for name in (part.name for part in method.parts()):
            sections[name] = with_operators(sections[name], method.real, method.format.integer)
    if answer:
        sections["selftest"] = _text("selftest.c.j2", common)
    source = without_unused_forms(_text("source.c.j2", common | {"sections": sections}))
    draft = _draft_header(common)
    figures = {"stack_bytes": stack_bound(draft + source), "sizes": _sizes(unnamed, draft)}
    header = named(_text("header.h.j2", common | figures), spec.name)
    check_defined_once(sections)
    code = with_prefix(source, spec.name)
    check_defined_once({"the header": header, "the source": code})
    return {
        f"{spec.name}.h": wrapped(header),
        f"{spec.name}.c": wrapped(code),
        f"{spec.name}.toml": to_text(resolve(spec).given),
    }


def link_sizes(spec: Spec) -> dict[str, int]:
    """The bytes of the "receiver" and the "sender" on a 32-bit core, of those that it has."""
    return _sizes(spec, _draft_header(inputs.common(resolve(spec)) | {"selftest": None}))


def _draft_header(common: dict[str, Any]) -> str:
    """Without the figures that are worked out from its own text."""
    return _text("header.h.j2", common | {"stack_bytes": 0, "sizes": dict.fromkeys(_ENDS, 0)})


def _sizes(spec: Spec, header: str) -> dict[str, int]:
    types = Program(header).types if spec.packet_size else {}
    names = {end: f"{spec.name}_{end}_t" for end in _ENDS}
    return {end: types[name].size for end, name in names.items() if name in types}


def render(template: str, spec: Spec, **extra: Any) -> str:
    """A template that belongs to no part."""
    return _text(template, inputs.merged(inputs.common(resolve(spec)), extra))


def _text(template: str, values: dict[str, Any]) -> str:
    environment = _environment(values["precision"], values["track_offset"])
    return environment.get_template(template).render(values)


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
        literal=functools.partial(literals.literal, precision),
        table=functools.partial(literals.table, precision),
        centred=lambda sample: f"({sample} - state->offset)" if track_offset else sample,
    )
    return environment
