"""Flags and output that several subcommands share."""

import argparse
import json
import math
from collections.abc import Iterable
from dataclasses import asdict, fields, is_dataclass, replace
from typing import Any

from .._engines import ENGINES
from .._engines.chips import CHIPS, spelt
from .._engines.targets import TARGETS
from .._errors import GapmendError
from .._methods import OPTIONS, Option
from .._methods.receiver import RECEIVER
from .._signals import Signal
from .._spec import Spec
from .._spec.presets import OLDER_NAMES, PRESETS

_USUAL = ("name", "precision", "track_offset")


def numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(word) for word in text.replace(",", " ").split())
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 1.5,-0.7") from None


def hertz(text: str) -> float:
    plain = text.strip().lower().removesuffix("hz").strip()
    power = {"k": 1e3, "m": 1e6, "g": 1e9}.get(plain[-1:])
    return float(plain[:-1]) * power if power else float(plain)


def add_spec_flags(parser: argparse.ArgumentParser, link: bool = True) -> None:
    """The usual ones first. Without `link`, those of the receiver are taken but not listed."""
    group = parser.add_argument_group(
        "spec",
        "The settings that the C is generated from. A flag overrides the file or the preset, "
        "and those override the defaults shown.",
    )
    source = group.add_mutually_exclusive_group()
    source.add_argument("--config", metavar="FILE", help="a spec file")
    source.add_argument(
        "--preset",
        choices=[*PRESETS, *OLDER_NAMES],
        metavar="NAME",
        help=f"a measured starting point: {', '.join(PRESETS)}",
    )
    add_option_flags(group, (OPTIONS[name] for name in _USUAL))
    if link:
        add_option_flags(parser.add_argument_group("receiver, player and sender"), RECEIVER)
    else:
        add_option_flags(parser, RECEIVER, listed=False)
    group = parser.add_argument_group("the method's settings", "A preset chooses these for you.")
    add_method_flag(group)
    rest = (OPTIONS[each.name] for each in fields(Spec) if each.name not in _USUAL)
    add_option_flags(group, (option for option in rest if option not in RECEIVER))


def add_method_flag(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--method-dir",
        action="append",
        default=[],
        metavar="DIR",
        help="run the code of a method of your own, from a folder that `gapmend new` made",
    )


class _OursOrOwn(tuple[str, ...]):
    """Help lists our methods. `Spec` judges any other name, once the user's are loaded."""

    def __contains__(self, name: object) -> bool:
        return True


def add_option_flags(group: Any, options: Iterable[Option], listed: bool = True) -> None:
    """A flag that is left out gives None."""
    for option in options:
        kind, text = option.kind, option.help
        how: dict[str, Any] = {
            bool: {"action": argparse.BooleanOptionalAction},
            str: {"choices": option.allowed},
            int: {"type": int, "metavar": "N"},
            float: {"type": float, "metavar": "X"},
            tuple: {"type": numbers, "metavar": "X,Y"},
        }[kind]
        if option.name == "method":
            how |= {"choices": _OursOrOwn(option.allowed), "metavar": "NAME"}
            text += f": {', '.join(option.allowed)}"
        if option.default is not None:
            text += f" (default: {option.default})"
        group.add_argument(
            "--" + option.name.replace("_", "-"), help=text if listed else argparse.SUPPRESS, **how
        )


def spec_from(options: argparse.Namespace, one_of_many: bool = False) -> Spec | None:
    """None if no spec flag was given. `--method-dir` chooses its method, if nothing else does."""
    changes = given(options, (each.name for each in fields(Spec)))
    if options.own_methods and not (options.config or options.method):
        if not one_of_many and (options.preset or len(options.own_methods) > 1):
            raise GapmendError("the flags name more than one method; choose one with --method")
        if not options.preset:
            changes["method"] = options.own_methods[0]
    if options.config:
        return replace(Spec.load(options.config), **changes)
    if options.preset:
        return Spec.preset(options.preset, **changes)
    return Spec(**changes) if changes else None


def add_compiler_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cc", metavar="COMMAND", help="the C compiler, such as arm-none-eabi-gcc")
    parser.add_argument("--cflags", metavar="FLAGS", help="more flags, as in --cflags=-O3")


def add_target_flag(
    parser: "argparse._ActionsContainer", text: str, *more: str, required: bool = False
) -> None:
    names = [*more, *TARGETS, *CHIPS]
    text = f"{text}: {', '.join(names)}"
    parser.add_argument(
        "--target", type=spelt, choices=names, metavar="NAME", required=required, help=text
    )


def add_column_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--column",
        help="which channel of the file: a name, or a number from 1 (default: the first)",
    )


def add_recording_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a recording or log")
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        help="a channel to score: a name, or a number from 1; repeat for more (default: all)",
    )
    parser.add_argument(
        "--engine",
        choices=ENGINES,
        default="auto",
        help="run the generated C, or the Python reference (default: auto; they agree exactly)",
    )
    parser.add_argument(
        "--rate", type=hertz, metavar="HZ", help="the sample rate, such as 8k (default: the file's)"
    )


def read_input(path: str | None, options: argparse.Namespace) -> Signal | None:
    if path is None:
        return None
    from .._files import read_signal

    return read_signal(path, options.column).samples


def add_loss_flags(parser: argparse.ArgumentParser, several: bool) -> None:
    group = parser.add_argument_group("simulated loss")
    source = group.add_mutually_exclusive_group()
    source.add_argument(
        "--loss",
        type=numbers if several else float,
        metavar="Q,Q" if several else "Q",
        help="share lost, from 0 to 1 (default: 0.3)",
    )
    source.add_argument("--trace", metavar="FILE", help="replay these packets: 1 lost, 0 received")
    source.add_argument(
        "--arrivals",
        metavar="FILE",
        help="replay your link: a table of sequence numbers and arrival times, or RTP in a pcap",
    )
    group.add_argument(
        "--packet", type=int, metavar="N", help="samples lost together (default: packet size, or 1)"
    )
    group.add_argument(
        "--burst", type=float, metavar="X", help="Gilbert-Elliott: mean packets in a burst"
    )
    group.add_argument(
        "--ahead",
        type=int,
        metavar="N",
        help="samples after a gap that arrive in time to help fill it (default: packet size, or 0)",
    )
    group.add_argument("--seed", type=int, default=0, metavar="N", help="draw other losses")


def loss_from(options: argparse.Namespace) -> dict[str, Any]:
    return given(options, ("loss", "trace", "arrivals", "packet", "burst", "ahead", "seed"))


def given(options: argparse.Namespace, keys: Iterable[str]) -> dict[str, Any]:
    return {key: getattr(options, key) for key in keys if getattr(options, key) is not None}


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def show(result: Any, as_json: bool) -> None:
    print(json.dumps(_plain(result), indent=2) if as_json else result)


def _plain(value: Any) -> Any:
    """JSON has no infinity or NaN, so they become null."""
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
