"""Which family's folder a part is in. No two parts have one name, so a name is enough."""

import functools
from pathlib import Path

import gapmend.templates


def locate(part: str) -> str:
    """As "family/part", in both the reference and the templates."""
    return f"{_families()[part]}/{part}"


def module_of(part: str) -> str:
    """The full name of a part's reference module. A part that is C alone has no such module."""
    return f"gapmend.reference.{_families()[part]}.{part}"


@functools.cache
def _families() -> dict[str, str]:
    paths = Path(gapmend.templates.__file__).parent.glob("*/*.c.j2")
    return {path.name.removesuffix(".c.j2"): path.parent.name for path in paths}
