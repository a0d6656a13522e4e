"""Reads generated C for the sizes of its types, and each function's variables and calls.

It knows the plain C that the templates use, and no more. Every branch of an #if is read. Sizes are
those of a 32-bit core with natural alignment.
"""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*|\\\n", re.DOTALL)
_DIRECTIVE = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_CONSTANT = re.compile(r"^[ \t]*#\s*define\s+(\w+)[ \t]+(.+)", re.MULTILINE)
_TOKEN = re.compile(r"\w+|<<|>>|\S")
_SIZED = re.compile(r"(?:u?int|float)(\d+)(?:x(\d+))?(?:x(\d))?_t")  # with Arm's vector types
_PLAIN = {"bool": 1, "char": 1, "short": 2, "int": 4, "float": 4, "size_t": 4, "double": 8}
_PLAIN |= {"unsigned": 4, "signed": 4, "long": 8}  # `long` ends `long long` too
_POINTER = 4
_CLOSING = {"(": ")", "[": "]", "{": "}"}

Tokens = list[str]


class Layout(NamedTuple):
    size: int
    alignment: int
    scalar: bool = True  # it can live in a register


class Function(NamedTuple):
    variables: list[Layout]  # with its parameters
    calls: set[str]
    noinline: bool = False


def uncommented(text: str) -> str:
    """With each macro on one line."""
    return _COMMENT.sub(" ", text)


def file_scope(text: str) -> Iterator[Tokens]:
    """Each declaration and function, of a text with no comments."""
    return _items(_TOKEN.findall(_DIRECTIVE.sub("", text)))


class Program:
    def __init__(self, text: str) -> None:
        text = uncommented(text)
        self._constants = {name: _TOKEN.findall(value) for name, value in _CONSTANT.findall(text)}
        self.types = {name: Layout(size, size) for name, size in _PLAIN.items()}
        self.functions: dict[str, Function] = {}
        for item in file_scope(text):
            if "enum" in item[:2]:
                self._read_enum(item)
            elif item[0] == "typedef":
                self._read_typedef(item)
            elif item[-1] == "}":
                self._read_function(item)

    def _read_enum(self, item: Tokens) -> None:
        value = ["0"]
        for name, *given in _split(item[item.index("{") + 1 : item.index("}")]):
            self._constants[name] = value = given[1:] or value
            value = [name, "+", "1"]
        if item[0] == "typedef":
            self.types[item[-2]] = self.types["int"]

    def _read_typedef(self, item: Tokens) -> None:
        if "?" not in item:  # which would make it an assertion
            for name, layout in self._declarations(item[1:]):
                if "vector_size" in item:
                    start = item.index("vector_size") + 1
                    layout = layout._replace(size=self._value(item[start : _after(item, start)]))
                self.types[name] = layout

    def _read_function(self, item: Tokens) -> None:
        opening = max(at for at, word in _outermost(item) if word == "(")
        name, rest = item[opening - 1], item[opening:]
        variables = [layout for _, layout in self._declarations(rest)]
        other = self.functions.get(name, Function([], set()))  # its twin in another branch
        calls = {word for word, after in itertools.pairwise(rest) if after == "("}
        larger = max(variables, other.variables, key=lambda each: sum(x.size for x in each))
        noinline = any("noinline" in self._constants.get(x, [x]) for x in item[: opening - 1])
        self.functions[name] = Function(larger, calls | other.calls, noinline)

    def _declarations(self, tokens: Tokens) -> Iterator[tuple[str, Layout]]:
        """All the variables or members in a stretch of code, but for static ones."""
        at = 0
        while at < len(tokens):
            word, at = tokens[at], at + 1
            if word == "static":
                at = tokens.index(";", at)
            elif word in ("struct", "union"):
                if "{" not in tokens[at : at + 2]:
                    raise ValueError(f"name {word} {tokens[at]} with a typedef, and use that")
                start = tokens.index("{", at)
                at = _after(tokens, start)
                members = [each for _, each in self._declarations(tokens[start + 1 : at - 1])]
                yield from self._declarators(_joined(members, word == "union"), tokens, at)
            elif base := self._type(word):
                yield from self._declarators(base, tokens, at)

    def _declarators(self, base: Layout, tokens: Tokens, at: int) -> Iterator[tuple[str, Layout]]:
        """The names that follow a type. A cast has none."""
        layout = base
        while tokens[at] in ("*", "const", "volatile", "restrict"):
            layout = Layout(_POINTER, _POINTER) if tokens[at] == "*" else layout
            at += 1
        name, at = tokens[at], at + 1
        if not name.isidentifier() or self._type(name):
            return
        while tokens[at] == "[":
            start, at = at, _after(tokens, at)
            length = self._value(tokens[start + 1 : at - 1])
            layout = Layout(length * layout.size, layout.alignment, scalar=False)
        yield name, layout
        while tokens[at] not in ",;)":
            at = _after(tokens, at)
        if tokens[at] == ",":
            yield from self._declarators(base, tokens, at + 1)

    def _type(self, word: str) -> Layout | None:
        if word not in self.types and (sized := _SIZED.fullmatch(word)):
            size = math.prod(int(each) for each in sized.groups("1")) // 8
            return Layout(size, min(size, 8))
        return self.types.get(word)

    def _value(self, expression: Tokens) -> int:
        """An integer constant expression, of sums, products and shifts."""
        words = []
        for word in expression:
            if word in self._constants:
                words.append(str(self._value(self._constants[word])))
            elif number := re.fullmatch(r"(\d+|0x[\da-f]+)[ul]*", word, re.IGNORECASE):
                words.append(number[1])
            elif word in ("+", "-", "*", "/", "%", "<<", ">>", "(", ")"):
                words.append(word.replace("/", "//"))
            elif self._type(word) is None or "sizeof" in expression:  # a cast changes nothing
                raise ValueError(f"cannot work out the length {' '.join(expression)}")
        return int(eval("".join(words).replace("()", "")))


def _joined(members: list[Layout], overlaid: bool) -> Layout:
    size, alignment = 0, max(each.alignment for each in members)
    for each in members:
        size = max(size, each.size) if overlaid else size + -size % each.alignment + each.size
    return Layout(size + -size % alignment, alignment, all(each.scalar for each in members))


def _after(tokens: Tokens, at: int) -> int:
    """The index after a token, or after the bracket that closes it."""
    closing, at = _CLOSING.get(tokens[at]), at + 1
    while closing and tokens[at] != closing:
        at = _after(tokens, at) if tokens[at] in _CLOSING else at + 1
    return at + bool(closing)


def _outermost(tokens: Tokens) -> Iterator[tuple[int, str]]:
    """The tokens that are inside no bracket."""
    at = 0
    while at < len(tokens):
        yield at, tokens[at]
        at = _after(tokens, at)


def _split(tokens: Tokens) -> list[Tokens]:
    commas = [at for at, word in _outermost(tokens) if word == ","]
    pairs = zip([-1, *commas], [*commas, len(tokens)], strict=True)
    return [tokens[start + 1 : end] for start, end in pairs if end > start + 1]


def _items(tokens: Tokens) -> Iterator[Tokens]:
    """Each declaration and function at file scope."""
    start = at = 0
    while at < len(tokens):
        if tokens[at] == "extern" and tokens[at + 1] == '"':  # extern "C" {
            start = at = at + 5
        elif tokens[at] == "}":
            start = at = at + 1
        else:
            ends = tokens[at] == ";" or tokens[at - 1 : at + 1] == [")", "{"]
            at = _after(tokens, at)
            if ends:
                yield tokens[start:at]
                start = at
