"""What the harnesses need to know of the generated C: its functions, and who calls whom."""

import re
from typing import NamedTuple

_FUNCTION = re.compile(r"^(\w[\w *]*?)(\w+)\(([^)]*)\)\n\{\n(.*?)^\}", re.MULTILINE | re.DOTALL)
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)


class Argument(NamedTuple):
    c_type: str  # of an array, its element's
    name: str
    given: bool  # an array that is only read, and may be NULL
    length: str  # in C; empty for a scalar


class Function(NamedTuple):
    result: str
    name: str
    parameters: str
    body: str

    @property
    def declaration(self) -> str:
        return f"{self.result} {self.name}({self.parameters})"

    @property
    def code(self) -> str:
        return _COMMENT.sub("", self.body)

    @property
    def opening(self) -> str:
        return f"{self.name}({self.parameters})\n{{\n"

    @property
    def is_private(self) -> bool:
        return self.name.endswith("_")

    @property
    def names(self) -> list[str]:
        return ["state", *(each.name for each in self.arguments)]

    @property
    def arguments(self) -> list[Argument]:
        """Those after the state, with the lengths that the header promises."""
        found = re.findall(r",\s*(const )?(\w+) (\*?)(\w+)", self.parameters)
        names = [name for *_, name in found]
        block = "channels * frames" if "frames" in names else "count"
        lengths = {"a": "GAPMEND_ORDER", "k": "GAPMEND_ORDER", "next": "ahead"}
        lengths |= dict.fromkeys(["in", "present", "out"], block)
        if "_flush" in self.name:
            lengths["out"] = "GAPMEND_DELAY"
        return [
            Argument(c_type, name, bool(const), lengths[name] if star else "")
            for const, c_type, star, name in found
        ]

    def calls(self, names: set[str]) -> bool:
        return not names.isdisjoint(re.findall(r"(\w+)\(", self.code))

    def only_passes_the_state_on(self) -> bool:
        """Every mention of it is the first argument of a public call."""
        rest = re.sub(r"\bgapmend_\w*[^\W_]\((state|&states\[channel\])[,)]", "", self.code)
        return rest != self.code and not re.search(r"\bstates?\b", rest)


def functions(text: str) -> list[Function]:
    found = _FUNCTION.findall(text)
    return [Function(result.strip(), *rest) for result, *rest in found]


def leading_to(pattern: str, among: list[Function]) -> list[str]:
    """The functions whose bodies match, and all that call them."""
    names = {each.name for each in among if re.search(pattern, each.code)}
    while more := {each.name for each in among if each.calls(names)} - names:
        names |= more
    return sorted(names)
