"""`generate`: a spec in, C on disk."""

import os
from pathlib import Path

from ._checks.selftest import known_answer
from ._codegen import npm, output, packages, render
from ._engines.edits import tell_of_unread_edits
from ._engines.wasm import compile_wasm
from ._spec import Spec, check_spec


def generate(
    spec: Spec,
    directory: str | os.PathLike[str],
    *,
    package: str | None = None,
    selftest: bool = False,
) -> list[Path]:
    """Write NAME.h, NAME.c and NAME.toml, or a `package` that holds them. Returns their paths.

    If a file there was not written by gapmend, nothing is written.
    """
    tell_of_unread_edits(check_spec(spec).method)
    files = render.library(spec, known_answer(spec) if selftest else None)
    laid_out: dict[str, str | bytes] = dict(
        files if package is None else packages.arrange(package, spec, files, selftest)
    )
    if package == "wasm":
        module = compile_wasm(spec, {name: text.encode() for name, text in files.items()})
        laid_out |= npm.binaries(spec.name, module)
    return output.write(spec, directory, laid_out)
