"""The specs that `tune` tries, and what each costs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._codegen.layout import state_size
from .._signals import Signal
from .._spec import Spec, resolve
from .._spec.methods import METHODS
from .loss import Loss

_SMALL_ORDERS = (1, 2, 4, 8, 16)
_RLS = {"forgetting": (0.99, 0.998, 0.9998)}
_LMS = {"step_size": (0.01, 0.05, 0.2)}
_GRID: dict[str, tuple[tuple[int, ...], dict[str, tuple[Any, ...]]]] = {
    "lattice": (
        (1, 2, 3, 4, 6, 8, 10, 12, 16, 24, 32, 48, 64),
        {"forgetting": (0.95, 0.98, 0.99, 0.995, 0.998, 0.9995)},
    ),
    "kalman-rls": (_SMALL_ORDERS[1:], _RLS),
    "tracker": (_SMALL_ORDERS[1:], {"drift": (1e-8, 1e-6, 1e-4)}),
    "kalman-lms": (_SMALL_ORDERS, _LMS),
    "rls": (_SMALL_ORDERS[1:], _RLS),
    "lms": (_SMALL_ORDERS, _LMS),
    "packet": ((16, 32), {"pitch": (0, 180, 360)}),
}


def grid(base: Spec, max_delay: int | None) -> Iterator[Spec]:
    """Each has the longest delay allowed, which costs next to nothing and never hurts."""
    for method, (orders, options) in _GRID.items():
        ((option, values),) = options.items()
        for order in orders:
            longest = order - 1 if "delay" in METHODS[method].options else 0
            delay = longest if max_delay is None else min(longest, max_delay)
            for value in values:
                yield replace(base, method=method, order=order, delay=delay, **{option: value})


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
