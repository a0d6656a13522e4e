"""Write the C for a spec."""

import argparse

from .._codegen.packages import PACKAGES
from .common import add_spec_flags, spec_from


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s --preset NAME [--name NAME] [--packet-size N] -o DIR [more flags]"
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="where to write")
    parser.add_argument(
        "--package",
        choices=PACKAGES,
        help="add build files and an example; wasm is an npm package, for a web page",
    )
    parser.add_argument("--selftest", action="store_true", help="add NAME_selftest, for the board")
    add_spec_flags(parser)


def run(options: argparse.Namespace) -> int:
    from .. import Spec, generate

    spec = spec_from(options) or Spec()
    paths = generate(spec, options.output, package=options.package, selftest=options.selftest)
    print(*paths, sep="\n")
    return 0
