"""Start a method of your own: a folder with its Python, its C template and a test."""

import argparse
import os
import shlex
from pathlib import Path

import gapmend.templates

from .._atomic import write_text
from .._errors import GapmendError
from .._methods.own import check_method_name


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", metavar="DIR", help="a new folder, whose name is the method's")


def run(options: argparse.Namespace) -> int:
    folder = Path(options.directory)
    check_method_name(Path(os.path.abspath(folder)).name)  # noqa: PTH100
    starter = Path(gapmend.templates.__file__).parent / "own" / "starter"
    files = {folder / source.stem: source for source in sorted(starter.glob("*.j2"))}
    if taken := next(filter(os.path.lexists, files), None):
        raise GapmendError(f"{taken} exists already; choose another folder")
    for path, source in files.items():
        write_text(path, source.read_text(encoding="utf-8"))
        print(path)
    flag = f"--method-dir {shlex.quote(str(folder))}"
    print(f"Next: gapmend generate {flag} -o out && gapmend verify out {flag}")
    return 0
