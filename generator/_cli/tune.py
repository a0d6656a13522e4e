"""Find the best spec for a recording, within your limits, and write it to a file."""

import argparse
import shlex
import sys
from pathlib import Path

from .._engines.targets import TARGETS
from .._methods.formats import FORMATS
from .._spec.storage import check_replaceable
from . import common


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a recording or log")
    common.add_column_flag(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="the spec file (default: NAME.toml)")
    parser.add_argument("--name", default="gapmend", help="prefix of the C files and functions")
    parser.add_argument("--precision", default="float32", choices=FORMATS)
    common.add_json_flag(parser)
    limits = parser.add_argument_group("limits")
    limits.add_argument("--max-delay", type=int, metavar="N", help="in samples")
    limits.add_argument("--max-ram", type=int, metavar="BYTES", help="of the state")
    limits.add_argument(
        "--max-instructions", type=float, metavar="N", help="a sample, on average; needs --target"
    )
    limits.add_argument("--target", choices=TARGETS, help="count instructions on this core")
    common.add_loss_flags(parser, several=False)


def run(options: argparse.Namespace) -> int:
    from .. import tune

    output = Path(options.output or f"{options.name}.toml")
    check_replaceable(output)
    signal = common.read_input(options.file, options)
    if sys.stderr.isatty():
        print("Searching; this takes up to a minute.", file=sys.stderr)
    result = tune(
        signal,
        max_delay=options.max_delay,
        max_ram=options.max_ram,
        max_instructions=options.max_instructions,
        target=options.target,
        name=options.name,
        precision=options.precision,
        **common.loss_from(options),
    )
    result.spec.save(output)
    common.show(result, options.json)
    if not options.json:
        print(f"Wrote {output}. Next: gapmend generate --config {shlex.quote(str(output))} -o out")
    return 0
