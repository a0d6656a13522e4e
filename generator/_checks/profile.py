"""`profile`: what the C on disk costs on an emulated core."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gapmend.reference.level import RANGE_BLOCK

from .._codegen.output import Library, find_libraries
from .._engines.base import Flags
from .._engines.c import CEngine
from .._engines.cross import emulate
from .._errors import GapmendError
from .._files import load_signal
from .._filling.stream import as_counts
from .._signals import Signal, synthetic
from .._spec import Spec
from .cases import bursts

_LONGEST_RUN = 20_000
_DIVISION_CYCLES = 14  # a Cortex-M4's VDIV.F32


@dataclass(frozen=True)
class Profile:
    """Counts are for one call of NAME_step. Instructions are not cycles."""

    name: str
    target: str
    compiler: str
    flash_bytes: int
    runtime_bytes: int  # the compiler's own helpers, such as software floats
    state_bytes: int
    stack_bytes: int
    loss: float
    mean_instructions: float
    mean_divisions: float
    worst_instructions: int
    worst_divisions: int
    mean_load: float | None  # a share of the CPU, given a clock and a rate
    worst_load: float | None

    def __str__(self) -> str:
        lines = [
            f"{self.name} on {self.target} ({self.compiler})",
            f"flash  {self.flash_bytes:7} bytes, and {self.runtime_bytes} of compiler helpers",
            f"state  {self.state_bytes:7} bytes",
            f"stack  {self.stack_bytes:7} bytes",
            f"mean   {self.mean_instructions:7.0f} instructions a sample at {self.loss:.0%} loss,"
            f" with {self.mean_divisions:.1f} divisions",
            f"worst  {self.worst_instructions:7} instructions in one call,"
            f" with {self.worst_divisions} divisions",
        ]
        if self.mean_load is not None:
            lines.append(
                f"load   {self.mean_load:7.1%} of the CPU or more; the worst call takes"
                f" {self.worst_load:.0%} of a sample's time"
            )
        lines.append(
            "Instructions are not cycles: loads, branches, divisions and wait states add more."
        )
        return "\n".join(lines)


def profile(
    directory: str | os.PathLike[str],
    target: str,
    *,
    input: Any = None,
    loss: float | None = None,
    clock: float | None = None,
    rate: float | None = None,
    cc: str | None = None,
    cflags: str | None = None,
) -> Profile:
    """Measure the C in `directory` on `target`, over `input` (samples or a path) or a test signal.

    `loss` defaults to 0.3, or to the input's own gaps if it has any. `clock` and `rate` are in Hz.
    """
    library, *others = find_libraries(directory)
    if others:
        raise GapmendError(f"{directory} holds several filters; give the path of one's .toml file")
    if loss is not None and not 0 <= loss <= 1:
        raise GapmendError(f"loss must be from 0 to 1, not {loss}")
    if (clock is None) != (rate is None):
        raise GapmendError("the load needs both the clock and the sample rate; give both")
    if not all(0 < hertz < math.inf for hertz in (clock, rate) if hertz is not None):
        raise GapmendError("clock and rate must be positive, in Hz")
    signal = _made_up(library.spec, synthetic(4000)) if input is None else load_signal(input)
    signal = _excerpt(as_counts(signal) if library.spec.precision == "fixed" else signal)
    present = np.isfinite(signal)
    if loss is not None or present.all():
        present &= np.random.default_rng(0).random(len(signal)) >= (0.3 if loss is None else loss)
    share = rate / clock if clock and rate else None
    return _measure(library, target, signal, present, share, cc, cflags)


def _made_up(spec: Spec, signal: Signal) -> Signal:
    return np.round(16_000 * signal) if spec.precision == "fixed" else signal


def _excerpt(signal: Signal) -> Signal:
    """A long recording is cut down to evenly spaced pieces, since emulation is slow."""
    if not len(signal):
        raise GapmendError("the input has no samples")
    if len(signal) <= _LONGEST_RUN:
        return signal
    return np.concatenate([piece[: _LONGEST_RUN // 10] for piece in np.array_split(signal, 10)])


def _measure(
    library: Library,
    target: str,
    signal: Signal,
    present: Flags,
    share: float | None,
    cc: str | None,
    cflags: str | None,
) -> Profile:
    spec = library.spec
    emulator = emulate(spec, library.texts(), target, cc, cflags)
    from .counter import Counter

    engine = CEngine(spec, emulator)
    counter = Counter(emulator, engine)
    usual = counter.count(signal.astype(engine.dtype), present)
    hard = ((_made_up(spec, x), p) for x, p in _hard_cases(spec))
    runs = [usual, *(counter.count(x.astype(engine.dtype), p) for x, p in hard)]
    instructions, divisions = np.concatenate(runs, axis=1)
    worst = np.argmax(instructions)

    def load(instructions: float, divisions: float) -> float | None:
        return share and float(share * (instructions + (_DIVISION_CYCLES - 1) * divisions))

    return Profile(
        name=spec.name,
        target=target,
        compiler=emulator.description,
        flash_bytes=emulator.image.code_size,
        runtime_bytes=emulator.image.runtime_size,
        state_bytes=engine.state_size,
        stack_bytes=counter.stack,
        loss=float(1 - present.mean()),
        mean_instructions=float(usual.instructions.mean()),
        mean_divisions=float(usual.divisions.mean()),
        worst_instructions=int(instructions[worst]),
        worst_divisions=int(divisions[worst]),
        mean_load=load(usual.instructions.mean(), usual.divisions.mean()),
        worst_load=load(instructions[worst], divisions[worst]),
    )


def _hard_cases(spec: Spec) -> Iterator[tuple[Signal, Flags]]:
    """Gaps that fill the covariance and the lattice's queue, and end as all else falls due."""
    order = spec.order
    scale = 50 * spec.noise if spec.noise else 1.0

    def rising(length: int) -> Signal:
        return scale * synthetic(length) * np.linspace(0.1, 1, length) ** 2

    for lost in {max(order - 1, 1), order, order + 1}:
        length = 4 * (lost + 1) + 1
        yield rising(length), bursts(length, lost, 1)
    # One sample ends a full gap and a block of the range, sets a new peak and wraps the ring.
    lost = order + -(RANGE_BLOCK - 1) % order
    present = bursts(RANGE_BLOCK + lost + 2 * order, lost, RANGE_BLOCK - 1)
    signal = rising(len(present))
    signal[RANGE_BLOCK - 1 + lost] = 2 * scale
    yield signal, present
