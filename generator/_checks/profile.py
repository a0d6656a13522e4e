"""`profile`: what the C on disk costs on an emulated core."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._codegen.memory import declared_stack
from .._codegen.output import Library, find_libraries
from .._engines.c import CEngine
from .._engines.chips import find_core
from .._engines.cross import emulate
from .._engines.link import CReceiver
from .._errors import GapmendError
from .._files import load_signal
from .._methods import FIXED
from .._signals import check_burst, check_count, synthetic
from .._spec import Spec, resolve
from .._streaming.counts import as_counts
from .backlog import Backlog
from .interleaved import Interleaving, by_both_ends
from .report import Profile
from .verdict import judged, longest_call
from .workloads import Asked, Runs, by_packet, by_player, by_receiver, by_sample, excerpt, made_up

if TYPE_CHECKING:
    from .counter import Counter

__all__ = ["Profile", "measure", "profile"]

_LONGEST_PACKET = 4096
_SOFT_FLOAT = re.compile(r"__aeabi_[fd]mul|__mul[sd]f3")
_DIVISION_CYCLES = 14  # a Cortex-M4's VDIV.F32
_XTENSA = 0.7, 1.3  # times the cycles of the nearest core's pipeline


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
    buffer: int | None = None,
    burst: float | None = None,
) -> Profile:
    """Measure the C in `directory` on `target`, over `input` (samples or a path) or a test signal.

    `target` is a core or a chip, and a chip brings its default `clock`. `clock` and `rate` are in
    Hz. `loss` defaults to 0.3, or to the input's own gaps if it has any. With `packet`, that many
    samples go in each call, and are lost together. A method that is made for packets is always
    measured so. A spec with a receiver is measured through it, with all its channels, and
    behind its sender if it interleaves. With a player, `packet` is the frames in each call of
    NAME_play.

    `buffer` is the frames that your output queue holds, such as all the DMA buffers together.
    Without it, each call must end before the next is due. `burst` is the mean number of packets
    that are lost in a row; by default each is lost independently.
    """
    library, *others = find_libraries(directory)
    if others:
        raise GapmendError(f"{directory} holds several filters; give the path of one's .toml file")
    target, chip = find_core(target)
    if loss is not None and not 0 <= loss <= 1:
        raise GapmendError(f"loss must be from 0 to 1, not {loss}")
    if clock is not None and rate is None:
        raise GapmendError("the load needs both the clock and the sample rate; give both")
    if not all(0 < hertz < math.inf for hertz in (clock, rate) if hertz is not None):
        raise GapmendError("clock and rate must be positive, in Hz")
    if packet is not None and not 0 < check_count("packet", packet) <= _LONGEST_PACKET:
        raise GapmendError(f"packet must be from 1 to {_LONGEST_PACKET} samples, not {packet}")
    if buffer is not None and not check_count("buffer", buffer):
        raise GapmendError("buffer must be the frames that your output queue holds, not 0")
    if buffer is not None and rate is None:
        raise GapmendError("a buffer's time depends on the sample rate; give the rate too")
    if burst is not None:
        check_burst(burst, loss or 0)
    clock = clock or (1e6 * chip.megahertz if chip else None)

    engine, counter, runs, ends = measure(library, target, input, loss, packet, cc, cflags, burst)
    from .cycles import TIMINGS

    spec, image, size = library.spec, counter.image, runs.packet or 1
    low, high = _XTENSA if chip and chip.xtensa else TIMINGS[target][1:]
    receiver = CReceiver(spec, engine.machine).state.nbytes if spec.packet_size else None
    stack = max(counter.stack, declared_stack(library.header.read_text(errors="replace")))

    def load(instructions: float, divisions: float) -> float | None:
        cycles = instructions + (_DIVISION_CYCLES - 1) * divisions
        return float(cycles * rate / clock / size) if clock and rate else None

    mean, worst, bridged = runs.usual.mean(axis=1), _worst(runs.all), _worst(runs.bridged)
    mean_cycles = float(low * mean[2] / size), float(high * mean[2] / size)
    worst_cycles = math.ceil(low * worst[2]), math.ceil(high * worst[2])
    found = Profile(
        name=spec.name,
        target=target,
        compiler=image.description,
        flash_bytes=image.code_size,
        runtime_bytes=image.runtime_size,
        state_bytes=engine.state_size,
        stack_bytes=counter.stack,
        loss=runs.loss,
        mean_instructions=float(mean[0] / size),
        mean_divisions=float(mean[1] / size),
        worst_instructions=worst[0],
        worst_divisions=worst[1],
        mean_load=load(*mean[:2]),
        worst_load=load(*worst[:2]),
        packet=runs.packet,
        mean_packet_instructions=float(mean[0]) if runs.packet else None,
        worst_bridged_instructions=bridged[0] if bridged else None,
        worst_bridged_load=load(*bridged[:2]) if bridged else None,
        advice=_advice(spec, image.functions),
        mean_cycles=mean_cycles[1],
        worst_cycles=worst_cycles[1],
        worst_bridged_cycles=math.ceil(high * bridged[2]) if bridged else None,
        mean_cycles_range=mean_cycles if low < high else None,
        worst_cycles_range=worst_cycles if low < high else None,
        call=runs.call,
        chip=chip.name if chip else None,
        clock=clock,
        receiver_bytes=receiver,
        buffer=None if buffer is None else int(buffer),
        ram_bytes=(receiver or engine.state_size) + stack,
    )
    if ends:
        found = replace(
            found,
            worst_lost=ends.most_lost,
            outage_cycles=max(math.ceil(high * ends.outage), found.worst_cycles),
            sender_cycles=high * ends.send / (spec.packet_size or 1),
            sender_bytes=ends.sender_bytes,
        )

    def longest(share: float) -> int:
        if ends and share != runs.link.loss:
            return math.ceil(high * ends.worst(share))
        return longest_call(found)

    return judged(found, spec, chip, Backlog(runs, high, longest, rate) if rate else None)


def measure(
    library: Library,
    target: str,
    input: Any = None,
    loss: float | None = None,
    packet: int | None = None,
    cc: str | None = None,
    cflags: str | None = None,
    burst: float | None = None,
) -> tuple[CEngine, "Counter", Runs, Interleaving | None]:
    """Build the C, and count the calls that its user would make."""
    spec, method = library.spec, resolve(library.spec)
    packet = (
        packet or spec.packet_size or (method.usual_packet if method.usual_packet > 1 else None)
    )
    if input is None:
        longest = max(packet or 1, (spec.packet_size or 1) if spec.latency else 1)
        signal = made_up(spec, synthetic(max(4000, 2 * method.memory, 20 * longest)))
    else:
        signal = load_signal(input)
    signal = excerpt(as_counts(signal) if method.format.integer else signal)

    emulator = emulate(spec, library.texts(), target, cc, cflags)
    from .counter import Counter

    engine = CEngine(spec, emulator)
    counter, asked = Counter(emulator, engine), Asked(loss, burst)
    if packet is None:
        return engine, counter, by_sample(counter, engine, signal, asked), None
    if spec.interleave and (spec.latency or packet == spec.packet_size):
        return engine, counter, *by_both_ends(counter, engine, signal, asked, packet)
    workload = by_receiver if packet == spec.packet_size else by_packet
    workload = by_player if spec.latency else workload
    return engine, counter, workload(counter, engine, signal, asked, packet), None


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
