"""Counts the instructions of each call to a step function, on an emulated core."""

import re
from typing import Any, NamedTuple

import numpy as np
import unicorn
from numpy.typing import NDArray

from .._engines.base import Flags, Samples
from .._engines.c import CEngine
from .._engines.emulator import Emulator

_SOFT_DIVISION = re.compile(r"__aeabi_[fd]div|__div[sd]f3")
_CHUNK = 250  # samples a call, which bounds the list of blocks


class Counts(NamedTuple):
    instructions: NDArray[np.int64]  # for each sample
    divisions: NDArray[np.int64]


class Counter:
    """Hooks basic blocks, which is far quicker than hooking instructions, and decodes each once.

    An instruction that an IT block skips is counted, since the core spends time on it.
    """

    def __init__(self, emulator: Emulator, engine: CEngine) -> None:
        self._emulator = emulator
        self._engine = engine
        functions = emulator.image.functions
        self._entry = functions[f"{engine.spec.name}_step"].start
        self._driver = functions["gapmend__steps"]
        self._dividers = {v.start for k, v in functions.items() if _SOFT_DIVISION.fullmatch(k)}
        self._entry_stack = 0
        emulator.paint_stack()

    @property
    def stack(self) -> int:
        """The most that any counted call has used, in bytes."""
        return self._entry_stack - self._emulator.deepest_stack()

    def count(self, samples: Samples, present: Flags) -> Counts:
        """Run a signal from a fresh state."""
        self._engine.reset()
        blocks: list[int] = []

        def note(core: Any, address: int, size: int, _: None) -> None:
            blocks.append(address << 16 | size)
            if not self._entry_stack and address == self._entry:
                self._entry_stack = self._emulator.stack_pointer()

        core = self._emulator.core
        hook = core.hook_add(unicorn.UC_HOOK_BLOCK, note)
        core.ctl_flush_tb()  # code translated before now has no hook in it
        parts = []
        for start in range(0, len(samples), _CHUNK):
            part = slice(start, start + _CHUNK)
            chunk, flags = self._engine.given(samples[part], present[part])
            out = np.empty_like(chunk)
            self._emulator.call("gapmend__steps", self._engine.state, chunk, flags, out, len(out))
            parts.append(self._per_call(np.array(blocks)))
            blocks.clear()
        core.hook_del(hook)
        return Counts(*np.concatenate(parts).T)

    def _per_call(self, blocks: NDArray[np.int64]) -> NDArray[np.int64]:
        distinct, index = np.unique(blocks, return_inverse=True)
        costs = np.array([self._cost(block >> 16, block & 0xFFFF) for block in distinct.tolist()])
        return np.add.reduceat(costs[index], np.flatnonzero(blocks >> 16 == self._entry))

    def _cost(self, address: int, size: int) -> tuple[int, int]:
        if address in self._driver:
            return 0, 0
        code = np.frombuffer(self._emulator.core.mem_read(address, size + 2), "<u2").tolist()
        instructions, divisions, at = 0, int(address in self._dividers), 0
        while at < size // 2:
            first, second = code[at], code[at + 1]
            if self._emulator.image.target.arm:
                wide = first >= 0xE800
                divides = first & 0xFFB0 == 0xEE80 and second & 0x0E50 == 0x0A00  # VDIV
            else:
                wide = first & 3 == 3
                divides = first & 0x7F == 0x53 and second >> 11 == 3  # FDIV
            instructions += 1
            divisions += divides
            at += 1 + wide
        return instructions, divisions
