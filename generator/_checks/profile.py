"""`profile`: what the C on disk costs on an emulated core."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._codegen.output import find_libraries
from .._engines.c import CEngine
from .._engines.cross import emulate
from .._errors import GapmendError
from .._files import load_signal
from .._filling.counts import as_counts
from .._methods import FIXED
from .._signals import check_count, synthetic
from .._spec import Spec, resolve
from .workloads import by_packet, by_sample, excerpt, made_up

_LONGEST_PACKET = 4096
_SOFT_FLOAT = re.compile(r"__aeabi_[fd]mul|__mul[sd]f3")
_DIVISION_CYCLES = 14  # a Cortex-M4's VDIV.F32


@dataclass(frozen=True)
class Profile:
    """A call is of NAME_step, or with `packet` of NAME_process_i16. Instructions are not cycles."""

    name: str
    target: str
    compiler: str
    flash_bytes: int
    runtime_bytes: int  # the compiler's own helpers, such as software floats
    state_bytes: int
    stack_bytes: int
    loss: float
    mean_instructions: float  # a sample
    mean_divisions: float
    worst_instructions: int  # in one call
    worst_divisions: int
    mean_load: float | None  # a share of the CPU, given a clock and a rate
    worst_load: float | None  # of the time that one call's samples last
    packet: int | None = None
    mean_packet_instructions: float | None = None
    worst_bridged_instructions: int | None = None  # where the method can use the next packet
    worst_bridged_load: float | None = None
    advice: str | None = None
    mean_cycles: float = 0.0  # a sample
    worst_cycles: int = 0  # in one call
    worst_bridged_cycles: int | None = None

    def __str__(self) -> str:
        unit = "packet" if self.packet else "call"
        lines = [
            f"{self.name} on {self.target} ({self.compiler})",
            f"flash  {self.flash_bytes:7} bytes, and {self.runtime_bytes} of compiler helpers",
            f"state  {self.state_bytes:7} bytes",
            f"stack  {self.stack_bytes:7} bytes",
            f"mean   {self.mean_instructions:7.0f} instructions a sample at {self.loss:.0%} loss,"
            f" with {self.mean_divisions:.1f} divisions",
            f"worst  {self.worst_instructions:7} instructions in one {unit},"
            f" with {self.worst_divisions} divisions",
        ]
        if self.packet:
            mean = f"{self.mean_packet_instructions:7.0f} instructions a packet of {self.packet}"
            lines.insert(-1, f"       {mean}")
        if self.worst_bridged_instructions is not None:
            lines.append(f"       {self.worst_bridged_instructions:7} in one that is bridged")
        if self.mean_load is not None:
            bridged = self.worst_bridged_load
            lines.append(
                f"load   {self.mean_load:7.1%} of the CPU or more; the worst {unit} takes"
                f" {self.worst_load:.0%} of a {'packet' if self.packet else 'sample'}'s time"
                + (f", or {bridged:.0%} if bridged" if bridged else "")
            )
        lines.append(
            "Instructions are not cycles: loads, branches, divisions and wait states add more."
        )
        return "\n".join([*lines, self.advice] if self.advice else lines)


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
    packet: int | None = None,
) -> Profile:
    """Measure the C in `directory` on `target`, over `input` (samples or a path) or a test signal.

    `loss` defaults to 0.3, or to the input's own gaps if it has any. `clock` and `rate` are in Hz.
    With `packet`, that many samples go in each call, and are lost together. A method that is made
    for packets is always measured so.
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
    if packet is not None and not 0 < check_count("packet", packet) <= _LONGEST_PACKET:
        raise GapmendError(f"packet must be from 1 to {_LONGEST_PACKET} samples, not {packet}")
    spec, method = library.spec, resolve(library.spec)
    if packet is None and method.usual_packet > 1:
        packet = spec.packet_size or method.usual_packet
    if input is None:
        signal = made_up(spec, synthetic(max(4000, 2 * method.memory, 20 * (packet or 1))))
    else:
        signal = load_signal(input)
    signal = excerpt(as_counts(signal) if method.format.integer else signal)

    emulator = emulate(spec, library.texts(), target, cc, cflags)
    from .counter import Counter
    from .cycles import TIMINGS

    engine = CEngine(spec, emulator)
    counter = Counter(emulator, engine)
    if packet is None:
        runs = by_sample(counter, engine, signal, loss)
    else:
        runs = by_packet(counter, engine, signal, loss, packet)
    size, high = packet or 1, TIMINGS[target].high

    def load(instructions: float, divisions: float) -> float | None:
        cycles = instructions + (_DIVISION_CYCLES - 1) * divisions
        return float(cycles * rate / clock / size) if clock and rate else None

    mean, worst, bridged = runs.usual.mean(axis=1), _worst(runs.all), _worst(runs.bridged)
    return Profile(
        name=spec.name,
        target=target,
        compiler=emulator.description,
        flash_bytes=emulator.image.code_size,
        runtime_bytes=emulator.image.runtime_size,
        state_bytes=engine.state_size,
        stack_bytes=counter.stack,
        loss=runs.loss,
        mean_instructions=float(mean[0] / size),
        mean_divisions=float(mean[1] / size),
        worst_instructions=worst[0],
        worst_divisions=worst[1],
        mean_load=load(*mean[:2]),
        worst_load=load(*worst[:2]),
        packet=packet,
        mean_packet_instructions=float(mean[0]) if packet else None,
        worst_bridged_instructions=bridged[0] if bridged else None,
        worst_bridged_load=load(*bridged[:2]) if bridged else None,
        advice=_advice(spec, emulator.image.functions),
        mean_cycles=float(high * mean[2] / size),
        worst_cycles=math.ceil(high * worst[2]),
        worst_bridged_cycles=math.ceil(high * bridged[2]) if bridged else None,
    )


def _worst(runs: list[Any]) -> list[int]:
    """The instructions and divisions of the longest call, if there was any, and the most cycles."""
    if not runs:
        return []
    calls = np.concatenate(runs, axis=1)
    return [*calls[:2, np.argmax(calls[0])].tolist(), int(calls[2].max())]


def _advice(spec: Spec, functions: Iterable[str]) -> str | None:
    if not any(map(_SOFT_FLOAT.fullmatch, functions)):
        return None
    cures = []
    if spec.precision == "float64":
        cures.append('precision = "float32" suits an FPU of single precision')
    takers = "" if spec.method in FIXED else f", with method {' or '.join(FIXED)},"
    cures.append(f'precision = "fixed"{takers} needs no FPU, and is many times cheaper')
    return f"The floats are in software here: {'; '.join(cures)}."
