"""Runs the C beside the reference, and finds where their bits differ."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._engines.base import Samples
from .._engines.c import CEngine
from .._engines.reference import ReferenceEngine
from .._signals import synthetic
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


def compare_case(tally: Tally, case: Case, reference: ReferenceEngine, c: CEngine) -> Samples:
    """Alternates between `_step` and `_process`. Returns the reference's output."""
    with np.errstate(over="ignore"):
        samples = np.ascontiguousarray(case.samples, c.dtype)
    reference.reset()
    c.reset()
    outputs = np.empty_like(samples)
    for turn, block in enumerate(_blocks(len(samples))):
        given = samples[block], case.present[block]
        expected = reference.trace(*given)
        outputs[block] = expected[:, 0]
        found = c.trace(*given) if turn % 2 else c.process(*given)[:, np.newaxis]
        for column, what in enumerate(("output", "deviation", "dropout")[: found.shape[1]]):
            where = f"{case.name}, {what} at sample {{}}"
            tally.check(where, block.start, expected[:, column], found[:, column])
        after = f"after sample {block.stop - 1}"
        for what in ("coefficients", "reflection", "flush"):
            wanted, got = getattr(reference, what)(), getattr(c, what)()
            tally.check(f"{case.name}, {what}[{{}}] {after}", 0, wanted, got)
        gaps = (np.array(engine.status()[:1]) for engine in (reference, c))
        tally.check(f"{case.name}, gap {after}", 0, *gaps)
    tally.samples += len(samples)
    return outputs


def to_int16(values: Samples) -> NDArray[np.int16]:
    """Round half away from zero, and saturate."""
    limited = np.clip(values.astype(np.float64), -32768, 32767)
    return np.asarray(np.trunc(2 * limited) - np.trunc(limited), np.int16)


def compare_block_calls(tally: Tally, reference: ReferenceEngine, c: CEngine) -> None:
    """The 16-bit and interleaved calls, in place, and with each NULL that they allow."""
    length = 300 + 2 * c.spec.order
    loud = np.stack([to_int16(gain * synthetic(3 * length)) for gain in (2e5, -9e3)], axis=1)
    present = np.random.default_rng(1).random(loud.shape) > 0.3
    present[:length], present[length + 20 : length + 40] = True, False
    parts = [(0, length), (length, length + 20), (length + 20, length + 40), (length + 40, None)]
    expected = np.empty(loud.shape, c.dtype)
    for channel in range(2):
        reference.reset()
        samples = loud[:, channel].astype(c.dtype)
        expected[:, channel] = reference.process(samples, present[:, channel].copy())

    for suffix, channels in itertools.product(("", "_i16"), (1, 2)):
        buffer = loud[:, :channels].astype(np.int16 if suffix else c.dtype, order="C")
        flags = present[:, :channels].copy()
        c.reset()
        states = np.tile(c.state, channels)
        for turn, part in enumerate(itertools.starmap(slice, parts)):
            out = buffer[part]
            given = (None if turn == 2 else out, None if turn in (0, 2) else flags[part])
            if channels == 1:
                c.call(f"process{suffix}", *given, out, len(out))
            else:
                c.machine.call(f"gapmend__frames{suffix}", states, channels, *given, out, len(out))
        wanted = to_int16(expected[:, :channels]) if suffix else expected[:, :channels]
        call = f"process{'_frames' if channels > 1 else ''}{suffix}"
        tally.check(f"{call}, output at sample {{}}", 0, wanted.ravel(), buffer.ravel())
        tally.samples += buffer.size
