"""Gives a source file's private names its filter's prefix, so that several can be one unit.

Templates are rendered for a filter called `STAND_IN`. So a name is public if a template built it
from the filter's name, and a private NOISE_ORDER stays apart from that of a filter called `noise`.
"""

import functools
import re
from collections.abc import Callable, Collection, Iterator, Mapping

from .._errors import GapmendError

STAND_IN = "zqfilter"

_TOKEN = re.compile(
    r"""(?P<skipped> /\*.*?\*/ | //[^\n]* | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*'
                   | \#\s*(?:include|error|pragma)[^\n]* | \#\s*\w+ )
      | \.?\d[\w.]* | \w+ | -> | \S""",
    re.DOTALL | re.VERBOSE,
)
_DIRECTIVE = re.compile(r"^[ \t]*#(?:\\\n|.)*", re.MULTILINE)
_MACRO = re.compile(r"^[ \t]*#\s*define\s+(\w+)", re.MULTILINE)
_PROTOTYPE = re.compile(r"^static [^=;{]*\);", re.MULTILINE)
_TAGGED = ("struct", "union", "enum")


def named(text: str, name: str) -> str:
    """With the filter's name in place of the stand-in."""
    forms = {STAND_IN: name, STAND_IN.upper(): name.upper()}
    return re.sub("|".join(forms), lambda found: forms[found[0]], text)


def check_defined_once(sections: Mapping[str, str]) -> None:
    """A compiler only warns of a macro that is defined again, and then computes something else."""
    homes: dict[str, str] = {}
    for section, text in sections.items():
        for each in sorted(defined(text)):
            if homes.setdefault(each, section) != section:
                raise GapmendError(
                    f"the C defines {each} twice, in {homes[each]} and in {section}; rename one"
                )


@functools.lru_cache(maxsize=512)
def defined(text: str) -> frozenset[str]:
    return frozenset([*private_names(_PROTOTYPE.sub("", text)), *_MACRO.findall(text)])


@functools.lru_cache(maxsize=128)
def with_prefix(source: str, name: str) -> str:
    """Private names become `name_thing_` and `NAME_THING_`. No public name ends so."""
    words = set(re.findall(r"\w+", source))
    public = {word for word in words if word.lower().startswith(STAND_IN)}
    hiding = words & {named(word, name) for word in public}  # a local would hide a public name
    private = (defined(source) | hiding) - public

    def prefixed(word: str) -> str:
        return f"{STAND_IN.upper() if word.isupper() else STAND_IN}_{word}_"

    return named(renamed(source, private, prefixed), name)


def renamed(source: str, names: Collection[str], new: Callable[[str], str]) -> str:
    """Members that are spelt like one of the names stay as they are."""
    pieces, done = [], 0
    for token, before, after, within in _walk(source):
        declares_member = within[-1:] in (["struct"], ["union"]) and after in ";[,:"
        if token[0] in names and before not in (".", "->") and not declares_member:
            pieces += [source[done : token.start()], new(token[0])]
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
