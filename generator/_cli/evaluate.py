"""Lose samples of a recording on purpose, and compare fills."""

import argparse

from . import common


def arguments(parser: argparse.ArgumentParser) -> None:
    common.add_recording_flags(parser)
    parser.add_argument(
        "--compare", action="append", default=[], metavar="FILE", help="a further spec file; repeat"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw a picture: .png, .svg or .pdf")
    parser.add_argument(
        "--report", metavar="FILE", help="write a page (.html) that plays and shows each fill"
    )
    common.add_json_flag(parser)
    common.add_loss_flags(parser, several=True)
    common.add_spec_flags(parser)


def run(options: argparse.Namespace) -> int:
    from .. import Spec, evaluate
    from .._evaluate.original import load_original

    specs = [common.spec_from(options), *map(Spec.load, options.compare)]
    result = evaluate(
        load_original(options.file, options.rate, options.column),
        [spec for spec in specs if spec] or None,
        plot=options.plot,
        report=options.report,
        **common.loss_from(options),
    )
    common.show(result, options.json)
    if options.report and not options.json:
        print(f"Wrote {options.report}. Open it in a browser.")
    return 0
