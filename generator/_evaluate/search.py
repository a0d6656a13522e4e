"""The specs that `tune` tries, and what each costs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._codegen.state import state_size
from .._methods import METHODS
from .._methods.options import DELAY
from .._signals import Signal
from .._spec import Spec, resolve
from .loss import Loss


def trials(base: Spec, max_delay: int | None, packet: int) -> Iterator[list[Spec]]:
    """Groups of specs of one cost.

    Each has the longest delay allowed, which costs next to nothing and never hurts.
    """
    for name, method in METHODS.items():
        for trial in method.trials(packet):
            specs = [replace(base, method=name, **changes) for changes in trial]
            longest = specs[0].order - 1 if DELAY in method.options else 0
            delay = longest if max_delay is None else min(longest, max_delay)
            yield [replace(spec, delay=delay) for spec in specs]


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

    counts: list[float] = []
    for spec in specs:
        files = {name: text.encode() for name, text in library(spec).items()}
        emulator = emulate(spec, files, target, None, None)
        engine = CEngine(spec, emulator)
        # Emulation is slow, so a costly spec gets a short run, with a typical share lost.
        length = max(min(int(3e6 / (counts[-1] if counts else 1)), 4000), 200, 4 * loss.packet)
        draws = [loss.lost(length, pattern) for pattern in range(50)]
        lost = min(draws, key=lambda draw: abs(draw.mean() - loss.rate))
        samples = np.resize(truth[np.isfinite(truth)], length).astype(engine.dtype)
        counts.append(float(Counter(emulator, engine).count(samples, ~lost).instructions.mean()))
        if limit is not None and counts[-1] > limit:
            break
    return counts
