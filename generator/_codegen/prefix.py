"""Gives a source file's private names its filter's prefix, so that several can be one unit."""

import functools
import re
from collections.abc import Iterator

_TOKEN = re.compile(
    r"""(?P<skipped> /\*.*?\*/ | //[^\n]* | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*'
                   | \#\s*(?:include|error|pragma)[^\n]* | \#\s*\w+ )
      | \.?\d[\w.]* | \w+ | -> | \S""",
    re.DOTALL | re.VERBOSE,
)
_DIRECTIVE = re.compile(r"^[ \t]*#(?:\\\n|.)*", re.MULTILINE)
_MACRO = re.compile(r"^[ \t]*#\s*define\s+(\w+)", re.MULTILINE)
_TAGGED = ("struct", "union", "enum")


@functools.lru_cache(maxsize=128)
def with_prefix(source: str, name: str) -> str:
    """Private names become `name_thing_` and `NAME_THING_`. No public name ends so."""
    macros = {each for each in _MACRO.findall(source) if not each.startswith(f"{name.upper()}_")}
    private = private_names(source) | macros
    pieces, done = [], 0
    for token, before, after, within in _walk(source):
        declares_member = within[-1:] in (["struct"], ["union"]) and after in ";[,:"
        if token[0] in private and before not in (".", "->") and not declares_member:
            prefix = name.upper() if token[0].isupper() else name
            pieces += [source[done : token.start()], f"{prefix}_{token[0]}_"]
            done = token.end()
    return "".join([*pieces, source[done:]])


def private_names(source: str) -> set[str]:
    """The static functions and constants, types, tags and enumerators at file scope."""
    names = set()
    private = initialising = False
    for token, before, after, within in _walk(_DIRECTIVE.sub("", source)):
        word = token[0]
        if within:
            if within == ["enum"] and before in "{," and word.isidentifier():
                names.add(word)
        elif word in ("static", "typedef"):
            private = True
        elif word in "=,":
            initialising = word == "="
        elif word == ";" or (word == "{" and before == ")"):
            private = initialising = False
        elif word.isidentifier():
            is_tag = before in _TAGGED and after == "{"
            is_declared = word != "__attribute__" and after in (*"([=,;", "__attribute__")
            if is_tag or (private and not initialising and is_declared):
                names.add(word)
    return names


def _walk(source: str) -> Iterator[tuple[re.Match[str], str, str, list[str]]]:
    """Each token of code, its neighbours, and the brackets around it, with their keywords."""
    tokens = [token for token in _TOKEN.finditer(source) if not token["skipped"]]
    words = [";", ";", *(token[0] for token in tokens), ";"]
    within: list[str] = []
    for i, token in enumerate(tokens):
        earlier, before, word, after = words[i : i + 4]
        yield token, before, after, within
        if word == "{":
            within.append(next((each for each in (before, earlier) if each in _TAGGED), word))
        elif word in "([":
            within.append(word)
        elif word in ")]}":
            within.pop()
