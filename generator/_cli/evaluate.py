"""Lose samples of a recording on purpose, and compare fills."""

import argparse
import runpy
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from .._errors import GapmendError, shown
from .._spec import Spec
from . import common

_FIRST_SAMPLES = 8000  # over all channels: a second of the lattice's source, on three patterns
_FIRST_PACKETS, _LEAST_FIRST = 40, 1000
_WORTH_A_LOOK = 4  # so the first look adds at most a quarter to the time
_PATIENCE_SECONDS = 8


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
    parser.add_argument(
        "--excerpt",
        type=int,
        metavar="N",
        help="score only the N samples in a row that change most, for a quick answer",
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
    fillers = [each for each in specs if each]
    original = load_original(options.file, options.rate, options.column)
    scored = partial(evaluate, specs=fillers or None, engine=options.engine)
    scored = partial(scored, **common.loss_from(options))
    if options.excerpt is not None:
        if options.excerpt < 1:
            raise GapmendError(f"--excerpt must be a number of samples, not {options.excerpt}")
        original = original.liveliest(options.excerpt)
    elif not (options.json or options.arrivals):
        _first_look(original, fillers or [Spec()], options, scored)
    result = scored(original, plot=options.plot, report=options.report)
    common.show(result, options.json)
    if options.report and not options.json:
        print(f"Wrote {options.report}. Open it in a browser.")
    return 0


def _first_look(
    original: Any, fillers: list[Any], options: argparse.Namespace, scored: Callable[[Any], Any]
) -> None:
    """Where Python source makes the whole recording slow, an excerpt is scored first."""
    from .._engines import runs_as_source

    specs = [each for each in fillers if isinstance(each, Spec)]
    packet = max([options.packet or 1, *(each.packet_size or 1 for each in specs)])
    length = max(_FIRST_SAMPLES // len(original.channels), _FIRST_PACKETS * packet, _LEAST_FIRST)
    times = len(original.samples) // length
    if times < _WORTH_A_LOOK or not any(runs_as_source(x, options.engine) for x in specs):
        return
    started = time.monotonic()
    try:
        table = scored(original.liveliest(length))
    except GapmendError:  # the whole recording raises it again, if it is not the excerpt's fault
        return
    if times * (time.monotonic() - started) > _PATIENCE_SECONDS:
        print(f"A first look, as with --excerpt {length}:", table, sep="\n", file=sys.stderr)
        print(f"Now the whole recording, which is {times} times as long.\n", file=sys.stderr)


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
    function = partial(names[name])
    vars(function)["__name__"] = name  # the label, also of a lambda or a callable object
    return function
