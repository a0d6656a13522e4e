"""Build generated C, and compare it with the reference bit for bit."""

import argparse

from . import common


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", metavar="DIR", help="what `generate` wrote")
    parser.add_argument("--input", metavar="FILE", help="a recording to run as well")
    common.add_column_flag(parser)
    common.add_target_flag(parser, "run on this emulated core or chip", "host")
    common.add_method_flag(parser)
    common.add_compiler_flags(parser)
    common.add_json_flag(parser)


def run(options: argparse.Namespace) -> int:
    from .. import verify

    result = verify(
        options.directory,
        input=common.read_input(options.input, options),
        target=options.target,
        cc=options.cc,
        cflags=options.cflags,
    )
    common.show(result, options.json)
    return 0 if result.ok else 1
