"""Turns the concealers' arithmetic calls into operators, wherever that is all that they are.

The concealers have one source for float and fixed point, which writes `multiply(a, b)`. In fixed
point that is a function with a shift in it. In float it becomes `a * b` here.
"""

import re

#: A call that is an operator, a cast, or (as "") just its argument.
_FLOAT = {
    "multiply": "*",
    "multiply_small": "*",
    "multiply_decay": "*",
    "multiply_samples": "*",
    "normalised": "*",
    "scaled": "*",
    "to_interface": "*",
    "divide": "/",
    "narrow": "",
    "widen": "",
    "saturate": "",
    "as_sample": "",
}
_FIXED = {"flush_tiny": "", "as_sample": "(int16_t)"}

_COMMENT_OR_CALL = re.compile(r"/\*.*?\*/|(?<![\w.>])(\w+)\(", re.DOTALL)
_INNERMOST = re.compile(r"\([^()]*\)|\[[^][]*\]")
_STARTS_EXPRESSION = re.compile(r"(?:[(\[,]|[^=!<>]=|\breturn)\s*$")


def with_operators(source: str, real: str, integer: bool) -> str:
    return _lowered(source, _FIXED if integer else _FLOAT | {"from_int": f"({real})"})


def _lowered(text: str, meanings: dict[str, str]) -> str:
    done, at = "", 0
    while found := _COMMENT_OR_CALL.search(text, at):
        if found[1] not in meanings:
            done, at = done + text[at : found.end()], found.end()
            continue
        done += text[at : found.start()]
        arguments, at = _arguments(text, found.end())
        expression = _expression(meanings[found[1]], [_lowered(x, meanings) for x in arguments])
        starts = not done or _STARTS_EXPRESSION.search(done[-80:])
        stands_alone = starts and text[at : at + 1] in ("", *");],")
        done += expression if stands_alone else _bracketed(expression)
    return done + text[at:]


def _arguments(text: str, start: int) -> tuple[list[str], int]:
    """Those of the call whose bracket opens just before `start`, and where the call ends."""
    arguments, depth, at = [], 0, start
    while depth >= 0:
        depth += (text[at] in "([") - (text[at] in ")]")
        if depth < 0 or (depth == 0 and text[at] == ","):
            arguments.append(" ".join(text[start:at].split()))
            start = at + 1
        at += 1
    return arguments, at


def _expression(meaning: str, arguments: list[str]) -> str:
    if len(arguments) == 1:
        return meaning + _bracketed(arguments[0]) if meaning else arguments[0]
    left, right = arguments
    chained = meaning == "*" and _operators(left) == {"*"}  # C multiplies from the left
    return f"{left if chained else _bracketed(left)} {meaning} {_bracketed(right)}"


def _bracketed(expression: str) -> str:
    return f"({expression})" if _operators(expression) else expression


def _operators(expression: str) -> set[str]:
    """The binary operators outside all brackets. Templates put a space on each side of one."""
    while _INNERMOST.search(expression):
        expression = _INNERMOST.sub("", expression)
    return set(re.findall(r" ([^\w\s]+) ", expression))
