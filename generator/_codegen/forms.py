"""Drops the vector forms that a spec's C can never use, so that nobody has to review them."""

import re

#: The macros that `vector/lanes.c.j2` may define. Templates test each with a plain #ifdef.
FEATURES = ("HELIUM", "LANES", "DSP", "ARM_INTEGER")
_BRANCHES = {"#ifdef": "vector", "#ifndef": "portable"}


def without_unused_forms(source: str) -> str:
    absent = [x for x in FEATURES if not re.search(rf"^#define {x}\b", source, re.MULTILINE)]
    kept: list[str] = []
    nest: list[str] = []  # for each open #if: "other", or the branch of one that is dropped
    for line in source.splitlines(keepends=True):
        word, *rest = line.split() or [""]
        if word.startswith("#if"):
            nest.append(_BRANCHES[word] if word in _BRANCHES and rest[0] in absent else "other")
        is_dropped = word.startswith(("#if", "#else", "#endif")) and nest[-1] != "other"
        if not is_dropped and "vector" not in nest:
            kept.append(line)
        if word == "#else" and is_dropped:
            nest[-1] = "portable" if nest[-1] == "vector" else "vector"
        elif word == "#endif":
            nest.pop()
    return re.sub(r"\n{3,}", "\n\n", "".join(kept))
