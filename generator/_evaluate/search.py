"""The specs that `tune` tries, and what each costs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._codegen.state import state_size
from .._filling.counts import best_gain
from .._methods import FIXED, METHODS
from .._methods.options import DELAY
from .._signals import Signal
from .._spec import Spec, resolve
from .loss import Loss


def trials(
    name: str, precisions: Sequence[str], max_delay: int | None, packet: int
) -> Iterator[list[Spec]]:
    """Groups of specs of one cost.

    Each has the longest delay allowed, which costs next to nothing and never hurts.
    """
    for precision in precisions:
        base = Spec(name=name, precision=precision)
        for method, kind in (FIXED if precision == "fixed" else METHODS).items():
            for trial in kind.trials(packet):
                specs = [replace(base, method=method, **changes) for changes in trial]
                longest = specs[0].order - 1 if DELAY in kind.options else 0
                delay = longest if max_delay is None else min(longest, max_delay)
                yield [replace(spec, delay=delay) for spec in specs]


def family(spec: Spec) -> tuple[object, ...]:
    """Within one, a larger state means more instructions."""
    return spec.method, spec.precision, resolve(spec).values.get("block")


def state_bytes(spec: Spec) -> int:
    return state_size(resolve(spec))


def count_instructions(
    specs: list[Spec], target: str, truth: Signal, loss: Loss, limit: float | None
) -> list[float]:
    """The mean per sample, for specs of rising cost, up to the first that is over the limit."""
    from .._checks.counter import Counter
    from .._codegen.render import library
    from .._engines.c import CEngine
    from .._engines.cross import emulate

    known = truth[np.isfinite(truth)]
    whole = np.round(known * best_gain(known))
    counts: list[float] = []
    for spec in specs:
        files = {name: text.encode() for name, text in library(spec).items()}
        emulator = emulate(spec, files, target, None, None)
        engine = CEngine(spec, emulator)
        counter, method = Counter(emulator, engine), resolve(spec)
        guess = 1 if emulator.image.target.fpu or method.format.integer else 10_000
        # Emulation is slow, so a costly spec gets a short run, with a typical share lost.
        length = max(min(int(3e6 / (counts[-1] if counts else guess)), 4000), 200, 4 * loss.packet)
        length = loss.packet * int(2 / loss.rate) if method.bridges else length
        draws = [loss.lost(length, pattern) for pattern in range(50)]
        lost = min(draws, key=lambda draw: abs(draw.mean() - loss.rate))
        if method.bridges:  # its cost is that of a loss, once its history is full
            lead = method.memory // loss.packet + 1
            arrived = np.concatenate([np.ones(lead, bool), ~lost[:: loss.packet]])
            packets = np.resize(whole, (len(arrived), loss.packet))
            run = counter.count_packets(packets, arrived, loss.ahead > 0)
            counts.append(float(run.instructions[lead:].mean() / loss.packet))
        else:
            samples = np.resize(whole if method.format.integer else known, length)
            run = counter.count(samples.astype(engine.dtype), ~lost)
            counts.append(float(run.instructions.mean()))
        if limit is not None and counts[-1] > limit:
            break
    return counts
