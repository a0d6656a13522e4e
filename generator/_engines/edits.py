"""Finds the edits to the reference and the templates since the two were last seen to agree.

`make examples` checks that they do, and records their digests in c_out/sources.txt. Until then the
C cannot stand in for an edited reference: a short trial might miss what the edit changes.
"""

import contextlib
import functools
import re
import time
import warnings
from pathlib import Path

import gapmend.reference
import gapmend.templates

from .._methods import Method
from .._methods.own import LOADED, PYTHON, TEMPLATE
from .._version import IMPORTED_AT
from .digests import digest, meaning

REFERENCE = Path(gapmend.reference.__file__).parent
TEMPLATES = Path(gapmend.templates.__file__).parent
RECORD = REFERENCE.parent / "c_out" / "sources.txt"
_USES = re.compile(r'^from \.[.\w]*?(\w+) import|\{%-? (?:include|import|from) "\w+/(\w+)', re.M)


@functools.cache
def sources() -> dict[str, Path]:
    """By file name."""
    paths = [*REFERENCE.glob("*/[a-z]*.py"), *TEMPLATES.glob("*/*.c.j2")]
    return {x.name: x for x in sorted(paths) if x.parent.name != "packages"}


def in_link(name: str) -> bool:
    return sources()[name].parent.name == "link"


@functools.cache
def recorded() -> dict[str, list[str]]:
    """The digests of each file's text, and of its meaning."""
    lines = RECORD.read_text(encoding="utf-8").splitlines() if RECORD.is_file() else []
    rows = (line.split() for line in lines if not line.startswith("#"))
    return {row[0]: row[1:] for row in rows if len(row) == 3}


@functools.cache
def digests() -> dict[str, list[str]]:
    """The same, as the files are now. Parsing is slow, so only a changed text is parsed."""
    found = {}
    for name, path in sources().items():
        text, known = digest(path.read_text(encoding="utf-8")), recorded().get(name, [])
        found[name] = known if text in known[:1] else [text, meaning(path)]
    return found


@functools.cache
def edited() -> list[str]:
    return [name for name, now in digests().items() if now[1:] != recorded().get(name, [])[1:]]


def edited_in(method: Method) -> list[str]:
    """Those of the edited files that a method is made from."""
    if not edited():
        return []
    classes = [method.reference(), *method.tools()]
    parts = [*(part.name for part in method.parts()), *(each.split(".")[0] for each in classes)]
    if method.packet_size:
        parts += [name.split(".")[0] for name in sources() if in_link(name)]
    for part in parts:  # which grows
        parts += _uses(part).difference(parts)
    return [name for name in edited() if name.split(".")[0] in parts]


@functools.cache
def _uses(part: str) -> frozenset[str]:
    paths = filter(None, map(sources().get, (f"{part}.py", f"{part}.c.j2")))
    texts = (path.read_text(encoding="utf-8") for path in paths)
    return frozenset("".join(found) for text in texts for found in _USES.findall(text))


def tell_of_unread_edits(method: str) -> None:
    """Sources are read once, so a notebook would go on with the old code."""
    if code := LOADED.get(method):
        paths = [code.folder / PYTHON, code.folder / TEMPLATE]
        since, remedy = code.loaded_at, "call gapmend.load_method again"
    else:
        paths, since, remedy = list(sources().values()), IMPORTED_AT, "restart Python"
    for path in paths:
        with contextlib.suppress(OSError):
            if since < (saved := path.stat().st_mtime) <= time.time():
                when = time.strftime("%H:%M:%S", time.localtime(saved))
                say_once(f"{path} was saved at {when}, and its older text may still run; {remedy}")


def listed(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


@functools.cache
def say_once(message: str) -> None:
    warnings.warn(message, stacklevel=3)
