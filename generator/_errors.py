"""What bad input raises."""

import importlib.util
import warnings


class GapmendError(ValueError):
    """Bad input or a missing tool. The message is one line, naming the cause and the cure."""


class BrokenCodeError(GapmendError):
    """The C does not build, lacks part of its interface, or crashed."""


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # Python refuses to spell enormous integers
        return "something that large"
    return text if len(text) <= 60 else text[:57] + "..."


def print_warnings_plainly() -> None:
    """For a process of our own, whose user has no use for the line that warned."""
    warnings.formatwarning = lambda message, *_, **__: f"gapmend: {message}\n"


def require(extra: str, *modules: str) -> None:
    if not all(importlib.util.find_spec(module) for module in modules):
        raise GapmendError(
            f"this needs the `{extra}` extra; in gapmend's checkout, run: pip install '.[{extra}]'"
        )
