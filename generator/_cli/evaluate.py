"""Lose samples of a recording on purpose, and compare fills."""

import argparse

from . import common


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a recording or log")
    common.add_column_flag(parser)
    parser.add_argument(
        "--compare", action="append", default=[], metavar="FILE", help="a further spec file; repeat"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw a picture: .png, .svg or .pdf")
    common.add_json_flag(parser)
    common.add_loss_flags(parser, several=True)
    common.add_spec_flags(parser)


def run(options: argparse.Namespace) -> int:
    from .. import Spec, evaluate

    specs = [common.spec_from(options), *map(Spec.load, options.compare)]
    result = evaluate(
        common.read_input(options.file, options),
        [spec for spec in specs if spec] or None,
        plot=options.plot,
        **common.loss_from(options),
    )
    common.show(result, options.json)
    return 0
