"""Runs the C beside the reference, and finds where their bits differ."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._engines.base import Flags, Samples
from .._engines.c import Argument, CEngine
from .._engines.reference import ReferenceEngine
from .._signals import runs, synthetic, to_whole
from .._spec import resolve
from .cases import Case

_BLOCK_SIZES = (1, 2, 3, 50, 7, 97, 64)
_LATE_BLOCK_SIZE = 2000  # past the first thousands of samples, the model is compared less often


@dataclass
class Tally:
    samples: int = 0
    differing: int = 0
    first: str | None = None

    def check(self, where: str, first: int, expected: Any, found: Any) -> None:
        """`where` has a {} for the index, which counts from `first`."""
        bits = f"u{expected.dtype.itemsize}"
        wrong = (expected.view(bits) != found.view(bits)) & ~(np.isnan(expected) & np.isnan(found))
        self.differing += int(wrong.sum())
        if wrong.any() and self.first is None:
            at = int(np.argmax(wrong))
            values = f"the C gives {found[at]!s}, the reference {expected[at]!s}"
            self.first = f"{where.format(first + at)}: {values}"


def _blocks(length: int) -> Iterator[slice]:
    start, sizes = 0, itertools.cycle(_BLOCK_SIZES)
    while start < length:
        stop = min(start + (next(sizes) if start < 6000 else _LATE_BLOCK_SIZE), length)
        yield slice(start, stop)
        start = stop


def _runs(present: Flags) -> Iterator[slice]:
    starts, lengths = runs(~present)
    edges = np.unique([0, *starts, *(starts + lengths), len(present)]).tolist()
    return itertools.starmap(slice, itertools.pairwise(edges))


def compare_case(tally: Tally, case: Case, reference: ReferenceEngine, c: CEngine) -> Samples:
    """Alternates between `_step` and `_process`. Returns the reference's output."""
    with np.errstate(over="ignore"):
        samples = np.ascontiguousarray(case.samples, c.dtype)
    reference.reset()
    c.reset()
    outputs = np.empty_like(samples)
    aheads = itertools.cycle(case.aheads)
    for turn, block in enumerate(_runs(case.present) if case.aheads else _blocks(len(samples))):
        given = samples[block], case.present[block]
        if case.aheads and c.complete and not case.present[block.start]:
            gap = block.stop - block.start, samples[block.stop :][: next(aheads)]
            expected, found = (each.bridge(*gap)[:, np.newaxis] for each in (reference, c))
        else:
            expected = reference.trace(*given)
            found = c.trace(*given) if turn % 2 else c.process(*given)[:, np.newaxis]
        outputs[block] = expected[:, 0]
        for column, what in enumerate(("output", "deviation", "dropout")[: found.shape[1]]):
            where = f"{case.name}, {what} at sample {{}}"
            tally.check(where, block.start, expected[:, column], found[:, column])
        after = f"after sample {block.stop - 1}"
        for what in ("coefficients", "reflection", "flush"):
            wanted, got = getattr(reference, what)(), getattr(c, what)()
            tally.check(f"{case.name}, {what}[{{}}] {after}", 0, wanted, got)
        statuses = (np.array(engine.status()) for engine in (reference, c))
        tally.check(f"{case.name}, (gap, deviation, dropout)[{{}}] {after}", 0, *statuses)
    tally.samples += len(samples)
    return outputs


def compare_block_calls(tally: Tally, reference: ReferenceEngine, c: CEngine) -> None:
    """The integer and interleaved calls, in place, and with each NULL that they allow."""
    method = resolve(c.spec)
    length, packet = 300 + 2 * c.spec.order, method.usual_packet
    loud = np.stack([to_whole(gain * synthetic(3 * length), "i2") for gain in (2e5, -9e3)], axis=1)
    present = np.random.default_rng(1).random(loud.shape) > 0.3 / packet**1.2
    present[:length], present[length + 20 : length + 40] = True, False
    parts = [(0, length), (length, length + 20), (length + 20, length + 40), (length + 40, None)]
    forms = {"": c.format.sample_dtype, "_i16": "int16", "_i32": "int32"}

    for suffix, dtype in list(forms.items())[: 2 if c.format.integer or not c.complete else 3]:
        signal = (loud.astype(dtype) << 16 if suffix == "_i32" else loud).astype(dtype)

        def wanted(values: Samples, dtype: str = dtype) -> Any:
            return to_whole(values, dtype) if dtype.startswith("int") else values

        expected = np.empty(loud.shape, c.dtype)
        for channel in (1, 0):
            reference.reset()
            samples = signal[:, channel].astype(c.dtype)
            expected[:, channel] = reference.process(samples, present[:, channel].copy())
        for channels in (2, 1):
            buffer, flags = signal[:, :channels].copy(), present[:, :channels].copy()
            c.reset()
            states = np.tile(c.state, channels)
            for turn, part in enumerate(itertools.starmap(slice, parts)):
                out = buffer[part]
                given = (None if turn == 2 else out, None if turn in (0, 2) else flags[part])
                call = "process" if channels == 1 else "frames"
                on: list[Argument] = [c.state] if channels == 1 else [states, channels]
                c.machine.call(f"gapmend__{call}{suffix}", *on, *given, out, len(out))
            where = f"process{'_frames' if channels > 1 else ''}{suffix}, output at sample {{}}"
            tally.check(where, 0, wanted(expected[:, :channels]).ravel(), buffer.ravel())
            tally.samples += buffer.size

        if not c.complete:
            continue
        held = np.zeros(c.spec.delay, dtype)
        c.machine.call(f"gapmend__flush{suffix}", c.state, held)
        tally.check(f"flush{suffix}[{{}}]", 0, wanted(reference.flush()), held)
        if suffix == "_i16":
            fill, after = np.zeros(packet, dtype), signal[:packet, 0].copy()
            c.machine.call("gapmend__bridge_i16", c.state, fill, packet, after, packet)
            bridged = reference.bridge(packet, after.astype(c.dtype))
            tally.check("bridge_i16, output at sample {}", 0, wanted(bridged), fill)
