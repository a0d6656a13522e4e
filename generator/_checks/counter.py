"""Counts the instructions and cycles of each call on an emulated core."""

import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._engines.base import Flags, Samples
from .._engines.c import Argument, CEngine
from .._engines.emulator import Emulator
from .._engines.qemu import Board
from .._engines.targets import TARGETS
from .._signals import to_whole
from .cycles import TIMINGS, count_cycles, count_divisions, decode

_SOFT_DIVISION = re.compile(r"__aeabi_([fd]|u?[il])div(mod)?|__u?(div|mod|divmod)[sd][fi][34]")
_CHUNK = 250  # samples a call, which bounds the list of blocks
_ONE_CALL = np.zeros(1, np.intp)

Call: TypeAlias = tuple[str, *tuple[Argument, ...]]  # a function's name, and its arguments


class Counts(NamedTuple):
    instructions: NDArray[np.int64]  # for each call
    divisions: NDArray[np.int64]  # of floats and of integers
    cycles: NDArray[np.int64]  # by the pipeline that `TIMINGS` gives the core


class Counter:
    """Hooks basic blocks, which is far quicker than hooking instructions, and decodes each once.

    An instruction that an IT block skips is counted, since the core spends time on it.
    """

    def __init__(self, emulator: Emulator | Board, engine: CEngine) -> None:
        self._emulator = emulator
        self._engine = engine
        self.image = emulator.image
        functions = emulator.image.functions
        self._entry = functions[f"{engine.spec.name}_step"].start
        self._driver = functions["gapmend__steps"]
        self._dividers = [v.start for k, v in functions.items() if _SOFT_DIVISION.fullmatch(k)]
        self._helpers = [v for k, v in functions.items() if re.match(r"_|compiler_rt\.", k)]
        (target,) = (name for name, each in TARGETS.items() if each == emulator.image.target)
        self._pipeline = TIMINGS[target].pipeline
        self._longest = np.zeros(0, np.int64), np.zeros(0, np.int64)  # its blocks, and their cycles
        self._costs: dict[int, tuple[int, int, int, bool]] = {}
        emulator.paint_stack()

    @property
    def stack(self) -> int:
        """The most that any counted call has used, in bytes."""
        return self._emulator.entry_stack - self._emulator.deepest_stack()

    def count(self, samples: Samples, present: Flags) -> Counts:
        """Run a signal from a fresh state, through NAME_step."""
        self._engine.reset()
        parts = []
        with self._emulator.tracing(self._entry) as blocks:
            for start in range(0, len(samples), _CHUNK):
                part = slice(start, start + _CHUNK)
                chunk, flags = self._engine.given(samples[part], present[part])
                given = (self._engine.state, chunk, flags, np.empty_like(chunk), len(chunk))
                self._emulator.call("gapmend__steps", *given)
                calls = np.flatnonzero(np.array(blocks) >> 16 == self._entry)
                parts.append(self._taken(blocks, calls))
        return Counts(*np.concatenate(parts).T)

    def count_packets(self, packets: Samples, arrived: Flags, bridged: bool = False) -> Counts:
        """Run rows of counts from a fresh state, through the 16-bit block calls."""
        self._engine.reset()
        words = to_whole(np.nan_to_num(packets), "int16")
        size = words.shape[1]
        state, out = self._engine.state, np.empty(size, np.int16)

        def call(n: int) -> Call:
            if bridged and not arrived[n] and arrived[n + 1 : n + 2].any():
                return "gapmend__bridge_i16", state, out, size, words[n + 1], size
            packet = words[n] if arrived[n] else None
            return f"{self._engine.spec.name}_process_i16", state, packet, None, out, size

        return self.count_turns([call(n)] for n in range(len(words)))

    def count_turns(self, turns: Iterable[Iterable[Call]]) -> Counts:
        """Make the calls of each turn, and count them as one."""
        totals = []
        with self._emulator.tracing(None) as blocks:
            for turn in turns:
                for function, *arguments in turn:
                    self._emulator.call(function, *arguments)
                totals.append(self._taken(blocks)[0])
        return Counts(*np.array(totals).T)

    def hot_spots(self) -> dict[str, int]:
        """The cycles of each function in the longest call so far, most first."""
        addresses, cycles = self._longest
        spent = {
            name: int(cycles[(addresses >= each.start) & (addresses < each.stop)].sum())
            for name, each in self._emulator.image.functions.items()
        }
        return {name: spent[name] for name in sorted(spent, key=lambda x: -spent[x]) if spent[name]}

    def _taken(self, blocks: list[int], calls: NDArray[np.intp] = _ONE_CALL) -> NDArray[np.int64]:
        """A row of `Counts` for each call, given the index of its first block. Empties the list."""
        run = np.array(blocks)
        blocks.clear()
        distinct, index = np.unique(run, return_inverse=True)
        for block in set(distinct.tolist()) - self._costs.keys():
            self._costs[block] = self._cost(block >> 16, block & 0xFFFF)
        costs = np.array([self._costs[block] for block in distinct.tolist()])[index]
        instructions, divisions, cycles, in_helper = costs.T
        addresses, following = run >> 16, np.append(run[1:] >> 16, 0)
        branches = (following != addresses + (run & 0xFFFF)) & (instructions > 0)
        cycles += self._pipeline.refill * branches
        divisions += np.isin(following, self._dividers) & (in_helper == 0)

        totals: NDArray[np.int64] = np.add.reduceat(costs[:, :3], calls)
        longest = int(np.argmax(totals[:, 2]))
        if totals[longest, 2] > self._longest[1].sum():
            part = slice(*np.append(calls, len(run))[longest : longest + 2])
            self._longest = addresses[part], cycles[part]
        return totals

    def _cost(self, address: int, size: int) -> tuple[int, int, int, bool]:
        """A block's instructions, divisions and cycles, and whether a compiler's helper has it."""
        if address in self._driver:
            return 0, 0, 0, False
        code = self._emulator.read(address, size)
        block = list(decode(code, self._emulator.image.target.arm))
        in_helper = any(address in each for each in self._helpers)
        divisions = 0 if in_helper else count_divisions(block)  # there, the call is what counts
        return len(block), divisions, count_cycles(block, self._pipeline), in_helper
