"""Breaks the long lines of generated C. A template cannot, since it does not know its prefix."""

import re
import textwrap
from collections.abc import Iterator

WIDTH = 100
_STEP = "    "
_TRAILING_COMMENT = re.compile(r"(.*\S) +(/\*(?:(?!/\*).)*\*/)")
#: Where a line may break, from the best place to the worst. An operator starts the new line.
_BREAKS = [r"(?<=;) ", r"(?<=,) ", r" (?=[?:] )", r" (?=\|\| )", r" (?=&& )", r" (?=[<>=!]=? )"]
_BREAKS += [r" (?=[-+|&^] )", r" (?=[*/%] |<< |>> )", r"(?<==) "]
_DEFINITION = re.compile(r"(#define \w+) (.*)")
_ASSIGNMENT = re.compile(r" [-+*/|&]?= ")


def wrapped(source: str) -> str:
    lines: list[str] = []
    in_comment = False
    for line in source.split("\n"):
        continued = line.endswith("\\") or (bool(lines) and lines[-1].endswith("\\"))
        if len(line) <= WIDTH or continued:
            lines.append(line)
        elif in_comment or line.lstrip().startswith("/*"):
            lines += _comment(line)
        else:
            lines += _code(line)
        if "/*" in line or "*/" in line:
            in_comment = line.rfind("/*") > line.rfind("*/")
    return "\n".join(lines)


def _indent(line: str) -> str:
    return line[: len(line) - len(line.lstrip())]


def _comment(line: str) -> list[str]:
    margin = _indent(line) + (" * " if line.lstrip().startswith("/*") else "* ")
    glued = line.replace(" */", "\0*/")  # so that the end does not stand alone
    pieces = textwrap.wrap(
        glued, WIDTH, subsequent_indent=margin, break_long_words=False, break_on_hyphens=False
    )
    return [piece.replace("\0", " ") for piece in pieces]


def _code(line: str) -> list[str]:
    indent = _indent(line)
    if "//" not in line and (found := _TRAILING_COMMENT.fullmatch(line)):
        code, comment = found.groups()
        if code.endswith("{"):  # it speaks of the block
            return [*_code(code), *_comment(indent + _STEP + comment)]
        return [*_comment(indent + comment), *_code(code)]
    if len(line) > WIDTH and (found := _DEFINITION.fullmatch(line)):
        return [f"{found[1]} \\", _STEP + found[2]]
    if "/*" in line or "//" in line or '"' in line or line.lstrip().startswith("#"):
        return [line]
    lines = []
    while len(line) > WIDTH and (places := list(_places(line))):
        *_, at = max(places)
        lines.append(line[:at])
        line = indent + _STEP * (1 + line.endswith("{")) + line[at + 1 :]
    return [*lines, line]


def _places(line: str) -> Iterator[tuple[bool, int, int, int]]:
    """Each space at which a break leaves a line that fits, after what ranks it: more is better."""
    assignment = _ASSIGNMENT.search(line)
    for rank, pattern in enumerate(_BREAKS):
        for found in re.finditer(pattern, line[: WIDTH + 1 + len(" && ")]):
            at = found.start()
            head = line[:at]
            if at <= WIDTH and len(head.strip()) > 2 * len(_STEP):
                depth = sum(map(head.count, "([")) - sum(map(head.count, ")]"))
                if assignment and at == assignment.end() - 1:
                    depth += 1  # an operator outside all brackets is better
                rest_fits = len(_indent(line)) + 2 * len(_STEP) + len(line) - at <= WIDTH
                yield rest_fits or at > WIDTH // 2, -depth, -rank, at
