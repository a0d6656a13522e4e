"""`generate`: a spec in, C on disk."""

import os
from pathlib import Path

from ._checks.selftest import known_answer
from ._codegen import output, packages, render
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
    check_spec(spec)
    files = render.library(spec, known_answer(spec) if selftest else None)
    if package is not None:
        files = packages.arrange(package, spec, files, selftest)
    return output.write(spec, directory, files)
