"""Counts the instructions of each call, by the sample or by the packet, on an emulated core."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import unicorn
from numpy.typing import NDArray

from .._engines.base import Flags, Samples
from .._engines.c import CEngine
from .._engines.emulator import Emulator
from .._signals import to_whole

_SOFT_DIVISION = re.compile(r"__aeabi_[fd]div|__div[sd]f3")
_CHUNK = 250  # samples a call, which bounds the list of blocks


class Counts(NamedTuple):
    instructions: NDArray[np.int64]  # for each call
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
        self._costs: dict[int, tuple[int, int]] = {}
        emulator.paint_stack()

    @property
    def stack(self) -> int:
        """The most that any counted call has used, in bytes."""
        return self._entry_stack - self._emulator.deepest_stack()

    @contextmanager
    def _watching(self, entry: int | None) -> Iterator[list[int]]:
        """The list of blocks that run. The stack is measured from `entry`, or the first block."""
        blocks: list[int] = []

        def note(core: Any, address: int, size: int, _: None) -> None:
            blocks.append(address << 16 | size)
            if not self._entry_stack and entry in (address, None):
                self._entry_stack = self._emulator.stack_pointer()

        core = self._emulator.core
        hook = core.hook_add(unicorn.UC_HOOK_BLOCK, note)
        core.ctl_flush_tb()  # code translated before now has no hook in it
        yield blocks
        core.hook_del(hook)

    def count(self, samples: Samples, present: Flags) -> Counts:
        """Run a signal from a fresh state, through NAME_step."""
        self._engine.reset()
        parts = []
        with self._watching(self._entry) as blocks:
            for start in range(0, len(samples), _CHUNK):
                part = slice(start, start + _CHUNK)
                chunk, flags = self._engine.given(samples[part], present[part])
                given = (self._engine.state, chunk, flags, np.empty_like(chunk), len(chunk))
                self._emulator.call("gapmend__steps", *given)
                calls = np.flatnonzero(np.array(blocks) >> 16 == self._entry)
                parts.append(np.add.reduceat(self._taken(blocks), calls))
        return Counts(*np.concatenate(parts).T)

    def count_packets(self, packets: Samples, arrived: Flags, bridged: bool = False) -> Counts:
        """Run rows of counts from a fresh state, through the 16-bit block calls."""
        self._engine.reset()
        words = to_whole(np.nan_to_num(packets), "int16")
        size = words.shape[1]
        out, totals = np.empty(size, np.int16), []
        with self._watching(None) as blocks:
            for n, packet in enumerate(words):
                if bridged and not arrived[n] and arrived[n + 1 : n + 2].any():
                    given = (self._engine.state, out, size, words[n + 1], size)
                    self._emulator.call("gapmend__bridge_i16", *given)
                else:
                    self._engine.call(
                        "process_i16", packet if arrived[n] else None, None, out, size
                    )
                totals.append(self._taken(blocks).sum(axis=0))
        return Counts(*np.array(totals).T)

    def _taken(self, blocks: list[int]) -> NDArray[np.int64]:
        """The instructions and divisions of each block. Empties the list."""
        distinct, index = np.unique(blocks, return_inverse=True)
        blocks.clear()
        for block in set(distinct.tolist()) - self._costs.keys():
            self._costs[block] = self._cost(block >> 16, block & 0xFFFF)
        return np.asarray(np.array([self._costs[block] for block in distinct.tolist()])[index])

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
