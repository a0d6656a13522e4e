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
from .._spec import resolve
from .cycles import TIMINGS, count_cycles, count_divisions, decode

_SOFT_DIVISION = re.compile(r"__aeabi_([fd]|u?[il])div(mod)?|__u?(div|mod|divmod)[sd][fi][34]")
_CHUNK = 250  # samples a call, which bounds the list of blocks
_ONE_CALL = np.zeros(1, np.intp)

Call: TypeAlias = tuple[str, *tuple[Argument, ...]]  # a function's name, and its arguments


class Counts(NamedTuple):
    instructions: NDArray[np.int64]  # for each call
    divisions: NDArray[np.int64]  # of floats and of integers
    cycles: NDArray[np.int64]  # by the pipeline that `TIMINGS` gives the core


class _Block(NamedTuple):
    key: int  # its address << 16 | its size
    instructions: int
    divisions: int
    cycles: int
    end: int  # the address after it
    refill: int  # the cycles that it adds if it goes on elsewhere
    divides: bool  # whether it starts a compiler's helper that divides
    ours: bool  # whether it is outside those helpers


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
        self._most_cycles = 0
        self._table = np.zeros((len(_Block._fields), 1), np.int64)  # a column for each `_Block`
        self._columns = np.zeros(max(x.stop for x in functions.values()), np.intp)  # by address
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
                run = blocks()
                parts.append(self._totals(run, np.flatnonzero(run >> 16 == self._entry)))
        return Counts(*np.concatenate(parts).T)

    def count_packets(self, packets: Samples, arrived: Flags, bridged: bool = False) -> Counts:
        """Run rows of counts from a fresh state, through the 16-bit block calls."""
        self._engine.reset()
        words = to_whole(np.nan_to_num(packets), "int16")
        size = words.shape[1]
        state, out = self._engine.state, np.empty(size, np.int16)

        plans = bridged and resolve(self._engine.spec).plans
        came = np.flatnonzero(arrived)

        def plan(n: int) -> list[Call]:
            if not plans or arrived[n] or not arrived[n:].any():
                return []
            end = int(came[np.searchsorted(came, n)])
            return [("gapmend__plan_bridge_i16", state, (end - n) * size, words[end], size)]

        def call(n: int) -> Call:
            if bridged and not arrived[n] and arrived[n + 1 : n + 2].any():
                return "gapmend__bridge_i16", state, out, size, words[n + 1], size
            packet = words[n] if arrived[n] else None
            return f"{self._engine.spec.name}_process_i16", state, packet, None, out, size

        return self.count_turns([*plan(n), call(n)] for n in range(len(words)))

    def count_turns(self, turns: Iterable[Iterable[Call]]) -> Counts:
        """Make the calls of each turn, and count them as one."""
        totals = []
        with self._emulator.tracing(None) as blocks:
            for turn in turns:
                for function, *arguments in turn:
                    self._emulator.call(function, *arguments)
                totals.append(self._totals(blocks())[0])
        return Counts(*np.array(totals).T)

    def hot_spots(self) -> dict[str, int]:
        """The cycles of each function in the longest call so far, most first."""
        addresses, cycles = self._longest
        spent = {
            name: int(cycles[(addresses >= each.start) & (addresses < each.stop)].sum())
            for name, each in self._emulator.image.functions.items()
        }
        return {name: spent[name] for name in sorted(spent, key=lambda x: -spent[x]) if spent[name]}

    def _totals(
        self, run: NDArray[np.int64], calls: NDArray[np.intp] = _ONE_CALL
    ) -> NDArray[np.int64]:
        """A row of `Counts` for each call, given the index of its first block."""
        addresses = run >> 16
        columns = self._look_up(run, addresses)
        instructions, divisions, cycles, end, refill = (x[columns] for x in self._table[1:6])
        cycles += refill * (np.append(addresses[1:], 0) != end)
        if self._dividers:
            divides, ours = self._table[6:]
            divisions[:-1] += divides[columns[1:]] & ours[columns[:-1]]

        totals = np.stack([np.add.reduceat(x, calls) for x in (instructions, divisions, cycles)], 1)
        longest = int(np.argmax(totals[:, 2]))
        if totals[longest, 2] > self._most_cycles:
            part = slice(*np.append(calls, len(run))[longest : longest + 2])
            self._longest, self._most_cycles = (addresses[part], cycles[part]), totals[longest, 2]
        return totals

    def _look_up(self, run: NDArray[np.int64], addresses: NDArray[np.int64]) -> NDArray[np.intp]:
        """Each block's column in the table, which gains those that are new."""
        columns = self._columns.take(addresses, mode="clip")
        unknown = self._table[0][columns] != run
        if unknown.any():
            new, index = np.unique(run[unknown], return_inverse=True)
            places = self._table.shape[1] + np.arange(len(new))
            self._table = np.hstack([self._table, np.array([*map(self._block, new.tolist())]).T])
            self._columns.put(new >> 16, places, mode="clip")
            columns[unknown] = places[index]
        return columns

    def _block(self, key: int) -> _Block:
        address, size = key >> 16, key & 0xFFFF
        if address in self._driver:
            return _Block(key, 0, 0, 0, address + size, 0, False, True)
        code = list(decode(self._emulator.read(address, size), self.image.target.arm))
        ours = not any(address in each for each in self._helpers)
        return _Block(
            key,
            instructions=len(code),
            divisions=count_divisions(code) if ours else 0,  # in a helper, the call is what counts
            cycles=count_cycles(code, self._pipeline),
            end=address + size,
            refill=self._pipeline.refill if code else 0,
            divides=address in self._dividers,
            ours=ours,
        )
