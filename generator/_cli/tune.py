"""Find the best spec for a recording, within your limits, and write it to a file."""

import argparse
import shlex
import sys
from pathlib import Path

from .._methods.formats import FORMATS
from .._methods.receiver import RECEIVER
from .._spec.storage import check_replaceable
from . import common

_UNCOMPILED = (
    "Searching. The Python reference is edited or not compiled, so this takes several minutes,"
    " and far longer for an edited method; `make install` compiles it."
)


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [--packet-size N] [--loss Q] [--max-ram BYTES] [more flags]"
    common.add_recording_flags(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="the spec file (default: NAME.toml)")
    parser.add_argument("--name", default="gapmend", help="prefix of the C files and functions")
    parser.add_argument(
        "--precision", default="float32", choices=FORMATS, help="the arithmetic (default: float32)"
    )
    common.add_json_flag(parser)
    limits = parser.add_argument_group("limits")
    limits.add_argument(
        "--max-delay", type=int, metavar="N", help="in samples, interleaving included"
    )
    limits.add_argument(
        "--max-ram", type=int, metavar="BYTES", help="of the state, or of the whole receiver"
    )
    limits.add_argument(
        "--max-instructions", type=float, metavar="N", help="a sample, on average; needs --target"
    )
    common.add_target_flag(limits, "count instructions on this core or chip")
    common.add_loss_flags(parser, several=False)
    about = "With --packet-size, the spec has a receiver, and --max-ram counts all of it."
    receiver = parser.add_argument_group("receiver", about)
    common.add_option_flags(receiver, (each for each in RECEIVER if each.name != "interleave"))
    receiver.add_argument(
        "--interleave",
        type=int,
        nargs="?",
        const=True,
        metavar="MOST",
        help="you control the sender: let it spread frames over packets, as many as serve best",
    )


def run(options: argparse.Namespace) -> int:
    from .. import tune
    from .._engines import engine_for_search
    from .._evaluate.original import load_original

    output = Path(options.output or f"{options.name}.toml")
    check_replaceable(output)
    signal = load_original(options.file, options.rate, options.column)
    if options.engine == "auto" and engine_for_search() != "reference":
        print(_UNCOMPILED, file=sys.stderr)
    elif sys.stderr.isatty():
        print("Searching; this takes up to a minute.", file=sys.stderr)
    result = tune(
        signal,
        max_delay=options.max_delay,
        max_ram=options.max_ram,
        max_instructions=options.max_instructions,
        target=options.target,
        engine=options.engine,
        name=options.name,
        precision=options.precision,
        **common.loss_from(options),
        **common.given(options, (option.name for option in RECEIVER)),
    )
    result.spec.save(output)
    common.show(result, options.json)
    if not options.json:
        print(f"Wrote {output}. Next: gapmend generate --config {shlex.quote(str(output))} -o out")
    return 0
