"""`verify`: the C on disk against the reference, bit for bit."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._codegen.npm import embedded
from .._codegen.output import Library, find_libraries
from .._engines import wasm
from .._engines.base import Samples
from .._engines.c import CEngine, Machine
from .._engines.chips import find_core
from .._engines.compilers import find_compiler, host_compiler
from .._engines.reference import ReferenceEngine
from .._errors import BrokenCodeError, GapmendError
from .._files import load_signal
from .._signals import Signal, snr
from .._spec import Spec
from .._spec.storage import is_generated
from .._streaming.counts import as_counts
from .cases import Case, cases
from .compare import Tally, compare_block_calls, compare_case
from .isolate import isolated
from .limits import own_cases
from .link import compare_receivers

_USUAL_CAUSES = """\
The usual causes:
- The C is older than this gapmend, or than an edit to its source. Generate it again.
- A double in float code: 0.5 in C where 0.5f was meant, or a float64 or math.* in the Python.
- The same sum or product in another order. np.sum, np.dot and @ choose their own order.
- Integer division, or the remainder of a negative number, which C and Python do differently.
- A compiler that fuses a multiply with an add. Use -ffp-contract=off, and not -ffast-math."""


@dataclass(frozen=True)
class Verification:
    ok: bool
    names: tuple[str, ...]  # of the filters found
    target: str
    compiler: str
    samples: int
    differing: int
    first_difference: str | None
    #: How far under the signal float32's distance from float64 is, in the worst ordinary case.
    float32_distance_db: float | None
    #: The same for fixed point's distance from float64.
    fixed_distance_db: float | None = None
    #: Whether a package's .wasm was run too, which needs Node. None if there is none.
    wasm_checked: bool | None = None

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        what = f"{', '.join(self.names)} on {self.target}"
        if self.compiler:
            what += f" ({self.compiler})"
        lines = [f"{'OK' if self.ok else 'FAILED'}: {what}"]
        if self.samples:
            lines.append(f"{self.differing} values differ, over {self.samples} samples")
        if self.wasm_checked:
            lines.append("the .wasm was run as well, in Node")
        elif self.wasm_checked is False:
            lines.append("the .wasm was not checked; install Node to check it")
        if self.first_difference:
            lines.append(f"first: {self.first_difference}")
        for kind, db in ("float32", self.float32_distance_db), ("fixed", self.fixed_distance_db):
            if db is not None:
                distance = f"at least {db:.0f} dB quieter than the signal"
                lines.append(f"rounding to {kind}, against float64, adds an error {distance}")
        if self.differing:
            lines.append(_USUAL_CAUSES)
        return "\n".join(lines)


def verify(
    directory: str | os.PathLike[str],
    *,
    input: Any = None,
    target: str | None = None,
    cc: str | None = None,
    cflags: str | None = None,
) -> Verification:
    """Build the C in `directory` and run it beside the reference.

    `input` is a further signal to run: samples, or a file's path. `target` names a core or a chip.
    On this machine, `cc` and `cflags` default to $CC and $CFLAGS.
    """
    libraries = find_libraries(directory, every_copy=True)
    recording = None if input is None else load_signal(input)
    target = "host" if target in (None, "", "host") else _emulated(str(target))
    if recording is not None and any(each.spec.precision == "fixed" for each in libraries):
        recording = as_counts(recording)
    names = [library.spec.name for library in libraries]
    outcomes = []
    for library in libraries:
        job = (library, target, cc, cflags, recording)
        try:
            outcome = isolated(_check, *job) if target == "host" else _check(*job)
        except BrokenCodeError as error:
            outcome = _Outcome(Tally(first=str(error)), "", [])
        if outcome.tally.first:
            copied = names.count(library.spec.name) > 1
            where = f"{library.source} with {library.header}" if copied else library.source.name
            outcome.tally.first = f"{where}: {outcome.tally.first}"
        outcomes.append(outcome)
    modules = {_module(each): each.spec for each in libraries if _has_module(each)}
    node = wasm.find_node()
    tallies = [outcome.tally for outcome in outcomes]
    tallies += [_check_module(node, *each, recording) for each in modules.items() if node]
    first = next((tally.first for tally in tallies if tally.first), None)

    def distance(precision: str) -> float | None:
        pairs = zip(libraries, outcomes, strict=True)
        found = (x for one, its in pairs if one.spec.precision == precision for x in its.distances)
        return min(filter(np.isfinite, found), default=None)

    return Verification(
        ok=first is None,
        names=tuple(dict.fromkeys(names)),
        target=target,
        compiler=outcomes[0].compiler,
        samples=sum(tally.samples for tally in tallies),
        differing=sum(tally.differing for tally in tallies),
        first_difference=first,
        float32_distance_db=distance("float32"),
        fixed_distance_db=distance("fixed"),
        wasm_checked=node is not None if modules else None,
    )


def _emulated(name: str) -> str:
    core, chip = find_core(name)
    if chip and chip.xtensa:
        raise GapmendError(
            f"the {chip.name} has an Xtensa core, which cannot be emulated; verify on the nearest"
            f" target, {core}, and generate with --selftest to check your compiler on the board"
        )
    return core


class _Outcome(NamedTuple):
    tally: Tally
    compiler: str
    distances: list[float]


def _machine(library: Library, target: str, cc: str | None, cflags: str | None) -> Machine:
    if target != "host":
        from .._engines.cross import emulate

        return emulate(library.spec, library.texts(), target, cc, cflags)
    from .._engines.host import Host

    compiler = find_compiler(cc) if cc else host_compiler()
    flags = os.environ.get("CFLAGS", "") if cflags is None else cflags
    return Host(library.spec, library.texts(), compiler.with_flags(flags))


def _check(
    library: Library, target: str, cc: str | None, cflags: str | None, recording: Signal | None
) -> _Outcome:
    return _compare(CEngine(library.spec, _machine(library, target, cc, cflags)), recording)


def _module(library: Library) -> Path:
    """Where the package `wasm` has its binary."""
    folder = library.source.parent
    return (folder.parent if folder.name == "src" else folder) / f"{library.spec.name}.wasm"


def _has_module(library: Library) -> bool:
    """Either of the two shows it, so that damage to one cannot hide it."""
    module = _module(library)
    return is_generated(module) or is_generated(module.with_suffix(".wasm.js"))


def _check_module(node: str, module: Path, spec: Spec, recording: Signal | None) -> Tally:
    copy = module.with_suffix(".wasm.js")
    try:
        with wasm.running(node, module) as machine:
            tally = _compare(CEngine(spec, machine), recording).tally
    except BrokenCodeError as error:
        tally = Tally(first=str(error))
    if not tally.first and embedded(copy) != module.read_bytes():
        tally.first = f"{copy.name}, which JavaScript loads, lacks its bytes; generate it again"
    tally.first = tally.first and f"{module.name}: {tally.first}"
    return tally


def _compare(c: CEngine, recording: Signal | None) -> _Outcome:
    reference = ReferenceEngine(c.spec)
    tally, distances = Tally(), []
    for case in [*cases(c.spec, recording), *own_cases(c.spec)]:
        output = compare_case(tally, case, reference, c)
        if case.ordinary and not case.aheads and c.spec.precision != "float64":
            distances.append(_distance(c.spec, case, output))
    compare_block_calls(tally, reference, c)
    if c.spec.packet_size:
        compare_receivers(tally, c.spec, c.machine)
    return _Outcome(tally, c.machine.description, distances)


def _distance(spec: Spec, case: Case, output: Samples) -> float:
    with np.errstate(over="ignore"):
        samples = case.samples.astype(np.float32).astype(np.float64)
    double = ReferenceEngine(replace(spec, precision="float64"))
    return snr(double.process(samples, case.present), output)
