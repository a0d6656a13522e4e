"""Tells Eva where to take cases. No hint changes what the C means."""

import re

from proof import source

#: Functions that keep a NaN from a conversion, and the argument that may be one.
_NAN_GUARDS = {"gapmend_larger_": "second", "gapmend_rounded_": "value"}

#: Functions that return how much of a list they have filled.
_LISTING = ("gapmend_rank_", "gapmend_coarse_peaks_", "gapmend_find_period_")

#: A function with such a line, or that calls one, keeps its cases apart.
_DECISIVE = {
    "state": r"state->(count|crossfade_left) =",
}

#: Two annotations, which tie what is left of a write to the place of its next frame.
_PIECES = "dynamic_split rest.count; */ ; /*@ dynamic_split rest.offset;"

#: In a function, the start of a statement, and the annotation to put before it.
_ANNOTATIONS = [
    ("headroom", r"(\w+ )?for \(", "loop unroll 15;"),
    ("read_history", r"int slot =", "split state->head;"),
    ("read_history", r"int n = 0;", "split state->full;"),
    ("coarse_peaks", r"for \(int n = 1", "dynamic_split count;"),
    ("mend_partial", r"while \(", "dynamic_split start;"),
    ("mend_partial", r"const size_t count", "split stop;"),
    ("judge_old", r"while \(", _PIECES),
    ("accept_write", r"while \(", _PIECES),
    ("consider_write", r"while \(", _PIECES),
]


def with_hints(text: str) -> str:
    for each in source.functions(text):
        body = each.body
        if name := _NAN_GUARDS.get(each.name):
            body = re.sub(rf"\(({name} [<>] [^()]+)\)", r"SURELY(\1)", body)
            body = rf"/*@ assert \is_NaN({name}) || !\is_NaN({name}); */ ;{body}"
        for name, start, annotation in _ANNOTATIONS:
            if each.name == f"gapmend_{name}_":
                comment = f"/*@ {annotation} */ {'' if annotation.startswith('loop') else '; '}"
                body = re.sub(rf"(?m)^ *(?={start})", lambda _, x=comment: x, body)
        text = text.replace(each.opening + each.body, each.opening + body)
    return text


def kept_apart(obligation: str, functions: list[source.Function]) -> list[str]:
    guards = [each.name for each in functions if each.name in (*_NAN_GUARDS, *_LISTING)]
    if obligation not in _DECISIVE:
        return guards
    return guards + source.leading_to(_DECISIVE[obligation], functions)
