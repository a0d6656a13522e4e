"""Writes the report's file."""

import os
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import jinja2

from ..._atomic import write_text
from ..._errors import GapmendError
from ..._spec.storage import check_replaceable
from .content import Section


def check_report(place: str | os.PathLike[str]) -> None:
    """Refuse now, before any long work, what could not be written after it."""
    path = Path(place)
    if path.suffix.lower() not in (".html", ".htm"):
        raise GapmendError(f"cannot write a report to {path}; end the name in .html")
    check_replaceable(path)


def write_report(place: str | os.PathLike[str], sections: Sequence[Section]) -> None:
    def read(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    check_report(place)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(read("page.html.j2"))
    text = template.render(sections=sections, style=read("page.css"), script=read("page.js"))
    write_text(place, text.encode(errors="replace").decode())  # a file's name may not be Unicode
