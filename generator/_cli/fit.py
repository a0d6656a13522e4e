"""Model a noisy recording with unmarked dropouts, and write the spec of its filter."""

import argparse
import sys
from pathlib import Path

from .._errors import GapmendError
from .._spec.storage import check_replaceable
from . import common


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE", help="the recording")
    parser.add_argument(
        "-o",
        "--output",
        metavar="SPEC",
        help="the spec file to write (default: FILE's name with .toml, in this folder);"
        " with --frame, a new folder for one spec a frame (default: only print)",
    )
    common.add_column_flag(parser)
    for flag, default, text in (
        ("--order", 12, "autoregressive coefficients (default: 12)"),
        ("--ma-order", 0, "moving-average coefficients (default: 0)"),
        ("--frame", None, "fit each N samples by themselves (default: the whole signal)"),
        ("--seed", 0, "of the search (default: 0)"),
    ):
        parser.add_argument(flag, type=int, default=default, metavar="N", help=text)
    common.add_json_flag(parser)


def run(options: argparse.Namespace) -> int:
    from .. import fit

    signal = common.read_input(options.input, options)
    choices = {"ma_order": options.ma_order, "seed": options.seed}
    if options.frame is None:
        path = Path(options.output or f"{Path(options.input).stem}.toml")
        check_replaceable(path)
        result = fit(signal, options.order, **choices)
        result.spec.save(path)
        common.show(result, options.json)
        print(f"wrote {path}", file=sys.stderr)
        return 0

    folder = Path(options.output) if options.output else None
    if folder and folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise GapmendError(f"with --frame, {folder} must be a new or empty folder; choose another")
    fits = fit(signal, options.order, frame=int(options.frame), **choices)
    frames = {index * options.frame: each for index, each in enumerate(fits)}
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        for start, each in frames.items():
            each.spec.save(folder / f"{start:09}.toml")
        print(f"wrote {len(fits)} specs in {folder}", file=sys.stderr)
    text = "\n\n".join(f"from sample {start}\n{each}" for start, each in frames.items())
    common.show(fits if options.json else text, options.json)
    return 0
