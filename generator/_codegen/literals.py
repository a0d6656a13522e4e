"""Numbers and tables, spelt as C."""

import textwrap
from collections.abc import Iterable, Sequence

import numpy as np

from .._methods.formats import FORMATS


def literal(precision: str, value: float) -> str:
    """The shortest C literal that reads back as the same number."""
    if FORMATS[precision].integer:
        return str(round(value * FORMATS[precision].unit))
    number = np.dtype(precision).type(value)
    plain = number == 0 or 1e-4 <= abs(number) < 1e6
    spell = np.format_float_positional if plain else np.format_float_scientific
    return spell(number, trim="0") + ("f" if precision == "float32" else "")


def table(precision: str, values: Sequence[float], length: int) -> str:
    padded = [*values, *[0.0] * (length - len(values))]
    return braced(literal(precision, value) for value in padded)


def braced(literals: Iterable[str]) -> str:
    text = ", ".join(literals)
    if len(text) < 50:
        return f"{{{text}}}"
    lines = textwrap.wrap(text, 92, break_on_hyphens=False)
    return "{\n" + "".join(f"    {line}\n" for line in lines) + "}"
