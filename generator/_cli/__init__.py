"""The `gapmend` command. Each subcommand parses, calls the library and prints.

A subcommand's module has a docstring for its help, `arguments(parser)` and `run(options)`.
`run` imports what it calls, so that `--help` loads little.
"""

import argparse
import importlib
import io
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from .._errors import GapmendError, print_warnings_plainly
from .._methods.own import load_method
from .._version import VERSION

_COMMANDS = ("generate", "verify", "profile", "fill", "evaluate", "tune", "fit", "new", "demo")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see `{self.prog} --help`\n")


def build_parser() -> argparse.ArgumentParser:
    # No abbreviations: a new flag would break a script that relied on one.
    parser = _Parser(
        prog="gapmend",
        description="Fill in lost samples, in files or on a microcontroller.",
        epilog="Exit status: 0 success, 1 a check failed, 2 bad usage or input.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"gapmend {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in _COMMANDS:
        module = importlib.import_module(f".{name}", __name__)
        text = module.__doc__
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        module.arguments(command)
        command.set_defaults(run=module.run, own_methods=())
    return parser


def script() -> int:
    """The installed command. Being told to stop unwinds it, so that it leaves no drafts behind."""
    for name in "SIGTERM", "SIGHUP", "SIGBREAK":
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as `nohup` sets it
            signal.signal(number, _stop)
    print_warnings_plainly()
    return main()


def _stop(number: int, _: object) -> NoReturn:
    signal.signal(number, signal.SIG_IGN)  # a closing terminal sends it twice
    sys.exit(128 + number)


def _load_methods(folders: list[str]) -> list[str]:
    names = [load_method(each) for each in folders]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise GapmendError(f"two methods are named {twice}, after their folders; rename one")
    return names


def main(argv: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:  # a console may lack the letters of a path or a column
        if isinstance(stream, io.TextIOWrapper) and stream.errors != "backslashreplace":
            stream.reconfigure(errors="backslashreplace")
    options = build_parser().parse_args(argv)
    try:
        options.own_methods = _load_methods(getattr(options, "method_dir", []))
        return int(options.run(options))
    except BrokenPipeError:
        return 0
    except (GapmendError, OSError) as error:
        print(f"gapmend {options.command}: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
