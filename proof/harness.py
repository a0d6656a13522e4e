"""From a spec to the programs whose freedom from alarms is the proof."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from gapmend import Spec
from gapmend._codegen import inputs, render
from gapmend._methods import Member
from gapmend._spec import resolve
from proof import source
from proof.hints import kept_apart, with_hints

LONGEST = 4096  # the most samples in one call
MOST_WRITTEN = 12  # frames; write is proved for a receiver that holds no more than this
FEW = 2  # up to this many, buffers are of exactly the size promised

_TABLE = re.compile(r"(\w+) (\w+)\[(\d+)\]\[(\d+)\];")
_INTERLEAVING = re.compile(r"(\w+) (ring|came)\[\d+\];")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


class Obligation(NamedTuple):
    name: str
    files: dict[str, str]  # main.c, and what it includes
    ends: int  # how many ends it must reach, or it might hold of nothing
    unroll: int  # the longest loop to follow turn by turn
    apart: list[str]  # the functions that must keep their cases apart
    trusted: list[str]  # those that another obligation covers
    left_out: Sequence[str] = ()  # calls that it should cover, and cannot


def obligations(spec: Spec, edit: Callable[[str], str] = str) -> Iterator[Obligation]:
    """`edit` changes the source first."""
    files = render.library(spec)
    header, code = files["gapmend.h"], edit(files["gapmend.c"])
    method = resolve(spec)
    context = inputs.common(method) | {"sections": [x.name for x in inputs.sections(method)]}
    for part in inputs.sections(method):  # the invariant speaks of them all
        context = inputs.own(part) | context
    has_ages = any(member.name == "ages" for member in context["members"])
    context |= {"longest": LONGEST, "has_ages": has_ages}

    everything = source.functions(header + code)
    public = [x for x in everything if not x.is_private and "gapmend_t *state" in x.parameters]
    wrappers = [x for x in public if x.only_passes_the_state_on()]
    direct = [x for x in public if x not in wrappers and x.name != "gapmend_init"]

    def obligation(name: str, ends: int, unroll: int, header: str, **holes: Any) -> Obligation:
        main = _TEMPLATES.get_template(f"{name}.c.j2").render(context | holes)
        texts = {"main.c": main, "gapmend.h": with_hints(header), "gapmend.c": with_hints(code)}
        trusted = [x.name for x in holes.get("trusted", ())]
        if "rounded_(" in main and name != "rounding":
            trusted.append("gapmend_rounded_")
        own = [x.name for x in source.functions(main) if x.name != "main"]
        return Obligation(name, texts, ends, unroll, kept_apart(name, everything) + own, trusted)

    yield obligation("init", 1, context["state_size"], header)
    # Block calls that work on the state themselves tie their indices to each other in more ways
    # than cases can follow. All that is built on them is then unproved too.
    blocks = [x for x in direct if "count" in x.names]
    cases = _cases([x for x in direct if x not in blocks])
    separated = _with_separate_members(header, code, context["members"])
    unroll = max(spec.order, context.get("kept", 0)) + 1
    state = obligation("state", len(cases), unroll, separated, cases=cases)
    beyond = ["the receiver with a player"] if spec.latency else []  # likewise
    beyond += ["the interleaved receiver's quick path"] * context["has_run"]
    yield state._replace(left_out=[x.name.removeprefix("gapmend_") for x in blocks] + beyond)
    if blocks:
        return
    cases = _cases(wrappers)
    yield obligation("wrappers", len(cases), FEW + 1, header, cases=cases, trusted=direct)
    if not context["integer"]:
        yield obligation("rounding", 1, 0, header, edges=_edges())
    trusted = [x for x in public if not x.result.startswith("static")]
    rings_apart = _INTERLEAVING.sub(r"\1 *\2;", header) if spec.interleave else header
    if spec.interleave:
        yield obligation("sender", 1, 2**20, rings_apart, trusted=trusted)
    if spec.packet_size and not beyond:
        has_write = not spec.interleave
        context["takes_writes"] = has_write and context["room"] * spec.packet_size <= MOST_WRITTEN
        yield obligation("receiver_init", 1, 2**20, header, trusted=trusted)
        tables = [(name, c_type, int(n), int(m)) for c_type, name, n, m in _TABLE.findall(header)]
        unroll = spec.packet_size * spec.channels
        separated = _TABLE.sub(r"\1 *\2[\3];", rings_apart)
        holes = {"trusted": trusted, "tables": tables}
        receiver = obligation("receiver", 5, unroll, separated, writes=False, **holes)
        yield receiver._replace(left_out=["write"] * (has_write and not context["takes_writes"]))
        if context["takes_writes"]:
            flag_bytes = -(-spec.packet_size // 8)
            writes = obligation("receiver", 2, flag_bytes, separated, writes=True, **holes)
            yield writes._replace(name="write")


def _cases(calls: list[source.Function]) -> list[tuple[source.Function, int]]:
    """Each call, and the most that its counts may be. Intervals cannot multiply two counts."""
    blocks = [call for call in calls if "count" in call.names]
    return [(call, FEW) for call in calls] + [(call, LONGEST) for call in blocks]


def _with_separate_members(header: str, code: str, members: Sequence[Member]) -> str:
    """Each array of the state becomes a pointer, which the C reads in the same way."""
    if re.search(r"sizeof\W*state->", code):
        raise ValueError("the size of a member would become that of a pointer")
    for each in members:
        if each.length:
            header = header.replace(f" {each.declaration}", f" {each.c_type} *{each.name};", 1)
    return header


def _edges() -> list[int]:
    """From 2**31 down towards 0, in steps of a quarter of the way already come."""
    edges, room = [], 0
    while room < 2**31:
        edges.append(2**31 - room)
        room += max(room // 4, 1)
    return edges
