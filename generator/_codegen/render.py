"""A spec in, the text of each file out."""

import functools
import importlib
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import jinja2
import numpy as np

from gapmend.reference.numeric import Precision

from .._spec import Settings, Spec, resolve
from .._spec.storage import to_text
from . import layout

_LARGEST_UNROLLED = 16  # above this, the step-up no longer fits a Cortex-M's float registers


def library(spec: Spec, answer: object = None) -> dict[str, str]:
    """`answer` is what the self-test must reach, if there is to be one."""
    return {
        f"{spec.name}.h": render("header.h.j2", spec, selftest=answer),
        f"{spec.name}.c": render("source.c.j2", spec, selftest=answer),
        f"{spec.name}.toml": to_text(spec),
    }


def render(template: str, spec: Spec, **extra: Any) -> str:
    environment = _environment(spec.precision, spec.track_offset)
    context = _context(spec) | extra
    if extra.get("selftest"):
        context["sections"].append("selftest")
    return environment.get_template(template).render(context)


def _sections(settings: Settings) -> list[str]:
    """The templates of the source file, each after those that it calls."""
    predictor = ["ring", "kalman"] if settings.predictor == "kalman" else ["ring"]
    adapter = "lms" if settings.identifier == "lms" else "rls"
    method = {
        "lattice": ["variance", *predictor, "lattice", "catch_up", "adaptive"],
        "direct": ["variance", *predictor, adapter, "direct", "adaptive"],
        "denoising": [*predictor, "lattice", "catch_up", "noisy"],
        "robust": ["variance", *predictor, "noisy"],
        "packet": ["variance", "lattice", *(["pitch"] if settings.pitch else []), "packet"],
    }
    return ["numeric", "level", "levinson", *method[settings.family], "mender"]


def _context(spec: Spec) -> dict[str, Any]:
    settings = resolve(spec)
    sections = _sections(settings)
    single = spec.precision == "float32"
    unroll = spec.optimize == "speed" and spec.order <= _LARGEST_UNROLLED
    constants = {
        key: value
        for section in sections
        for key, value in vars(importlib.import_module(f"gapmend.reference.{section}")).items()
        if key.isupper()
    }
    return {
        **constants,
        **asdict(settings),
        "spec": spec,
        "sections": sections,
        "name": spec.name,
        "NAME": spec.name.upper(),
        "ORDER": f"{spec.name.upper()}_ORDER",
        "DELAY": f"{spec.name.upper()}_DELAY",
        "state_t": f"{spec.name}_t",
        "real": layout.real_type(spec.precision),
        "bits_t": "uint32_t" if single else "uint64_t",
        "exponent_mask": "0x7F800000u" if single else "0x7FF0000000000000u",
        "zero": _literal(spec.precision, 0),
        "half": _literal(spec.precision, 0.5),
        "one": _literal(spec.precision, 1),
        "offset": "state->offset" if spec.track_offset else _literal(spec.precision, 0),
        "limits": Precision(spec.precision),
        "members": layout.members(settings),
        "state_size": layout.state_size(settings),
        "kalman": settings.predictor == "kalman",
        "noisy": spec.noise is not None,
        "newest": "&state->ring[state->head]" if settings.sliding else "state->ring",
        "head": "state->head + " if settings.sliding else "",
        "unroll": unroll,
        "short_for": f"{spec.name.upper()}_SHORT_LOOP for" if unroll else "for",
    }


def _literal(precision: str, value: float) -> str:
    """The shortest C literal that reads back as the same number."""
    number = np.dtype(precision).type(value)
    plain = number == 0 or 1e-4 <= abs(number) < 1e6
    spell = np.format_float_positional if plain else np.format_float_scientific
    return spell(number, trim="0") + ("f" if precision == "float32" else "")


def _table(precision: str, values: Sequence[float], length: int) -> str:
    padded = [*values, *[0.0] * (length - len(values))]
    text = ", ".join(_literal(precision, value) for value in padded)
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
