"""Lose samples of a recording on purpose, and compare fills."""

import argparse
import runpy
import sys
from pathlib import Path
from typing import Any

from .._errors import GapmendError, shown
from .._spec import Spec
from . import common


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [--preset NAME] [--packet N] [--report FILE] [more flags]"
    common.add_recording_flags(parser)
    parser.add_argument(
        "--compare",
        action="append",
        default=[],
        metavar="FILE",
        help="a further spec file, or your function, as in mine.py:my_fill; repeat for more",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw a picture: .png, .svg or .pdf")
    parser.add_argument(
        "--report", metavar="FILE", help="write a page (.html) that plays and shows each fill"
    )
    common.add_json_flag(parser)
    common.add_loss_flags(parser, several=True)
    common.add_spec_flags(parser)


def run(options: argparse.Namespace) -> int:
    from .. import evaluate
    from .._evaluate.original import load_original

    specs = [common.spec_from(options, one_of_many=True), *map(_load, options.compare)]
    chosen = {each.method for each in specs if isinstance(each, Spec)}
    specs += [Spec(method=name) for name in options.own_methods if name not in chosen]
    result = evaluate(
        load_original(options.file, options.rate, options.column),
        [spec for spec in specs if spec] or None,
        engine=options.engine,
        plot=options.plot,
        report=options.report,
        **common.loss_from(options),
    )
    common.show(result, options.json)
    if options.report and not options.json:
        print(f"Wrote {options.report}. Open it in a browser.")
    return 0


def _load(word: str) -> Any:
    """A spec file, or a function of a Python file, which is run as if imported."""
    from .._evaluate.fills import described

    file, _, name = word.rpartition(":")
    if word.endswith(".py"):
        raise GapmendError(f"name the function to score, as in --compare {word}:my_fill")
    if not file.endswith(".py"):
        return Spec.load(word)
    if not Path(file).is_file():
        raise GapmendError(f"there is no file {file}, for the function {name}; check the path")
    sys.path.append(str(Path(file).resolve().parent))  # so that it can import its neighbours
    try:
        names = runpy.run_path(file, run_name=Path(file).stem)
    except (Exception, SystemExit) as error:
        raise GapmendError(f"loading {word} raised {described(error, file)}") from None
    if not callable(names.get(name)):
        raise GapmendError(f"{file} has no function {shown(name)}")
    return names[name]
