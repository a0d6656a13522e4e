"""Runs a cross-compiled image in Unicorn."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import unicorn
from unicorn import arm_const, riscv_const

from .._errors import BrokenCodeError
from .c import Argument
from .image import FLASH, Image
from .recorder import Blocks, recording

_RETURN = FLASH - 0x100  # a call ends when it comes back here
_STACK = 0x20000000  # its lowest address. Nothing is mapped below, so an overflow is a crash.
STACK_SIZE = 4 << 20  # more than any legal spec needs
_DATA = 0x30000000  # the arrays that a call is given
_PAGE = 4096
_PAINT = 0xC5


class Emulator:
    def __init__(self, image: Image, stack_size: int = STACK_SIZE) -> None:
        self.image = image
        self.description = image.description
        self.entry_stack = 0  # the stack pointer where tracing began
        if image.target.arm:
            # UC_MODE_MCLASS would force a Cortex-M33, whatever model is set.
            self.core = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
            self.core.ctl_set_cpu_model(getattr(arm_const, f"UC_CPU_ARM_{image.target.model}"))
            self._arguments = [arm_const.UC_ARM_REG_R0 + i for i in range(4)]
            self._stack, self._link = arm_const.UC_ARM_REG_SP, arm_const.UC_ARM_REG_LR
        else:
            self.core = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
            model = getattr(riscv_const, f"UC_CPU_RISCV32_{image.target.model}")
            self.core.ctl_set_cpu_model(model)
            status = riscv_const.UC_RISCV_REG_MSTATUS
            self.core.reg_write(status, self.core.reg_read(status) | 0x6000)  # turn on the FPU
            self._arguments = [riscv_const.UC_RISCV_REG_A0 + i for i in range(8)]
            self._stack, self._link = riscv_const.UC_RISCV_REG_SP, riscv_const.UC_RISCV_REG_RA
        self.core.mem_map(0x1000, 4 << 20, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        self._stack_top = _STACK + stack_size
        self._map_ram(_STACK, stack_size + _PAGE)  # with room above for arguments
        self._data_size = self._map_ram(_DATA, 1 << 20)
        for address, data in image.segments:
            if address >= 0x1000:
                self.core.mem_write(address, data)

    def _map_ram(self, address: int, size: int) -> int:
        size += -size % _PAGE
        self.core.mem_map(address, size, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        return size

    def call(self, function: str, *arguments: Argument) -> None:
        if function not in self.image.functions:
            raise BrokenCodeError(f"the C does not define {function}")
        arrays = {id(each): each for each in arguments if isinstance(each, np.ndarray)}
        needed = sum(array.nbytes + 16 for array in arrays.values())
        if needed > self._data_size:
            self.core.mem_unmap(_DATA, self._data_size)
            self._data_size = self._map_ram(_DATA, 2 * needed)
        places, free = {}, _DATA
        for key, array in arrays.items():
            places[key] = free
            self.core.mem_write(free, array.tobytes())
            free += array.nbytes + -array.nbytes % 16
        words = [each if isinstance(each, int) else places.get(id(each), 0) for each in arguments]
        for register, word in zip(self._arguments, words, strict=False):
            self.core.reg_write(register, word)
        on_stack = np.array(words[len(self._arguments) :], "<u4")
        self.core.mem_write(self._stack_top, on_stack.tobytes())

        thumb = int(self.image.target.arm)
        self.core.reg_write(self._stack, self._stack_top)
        self.core.reg_write(self._link, _RETURN | thumb)
        try:
            self.core.emu_start(self.image.functions[function].start | thumb, _RETURN)
        except unicorn.UcError as error:
            raise BrokenCodeError(f"{function} crashed on the emulated core: {error}") from None
        for key, array in arrays.items():
            if array.flags.writeable and array.size:
                data = self.core.mem_read(places[key], array.nbytes)
                array[...] = np.frombuffer(data, array.dtype).reshape(array.shape)

    def read(self, address: int, size: int) -> bytes:
        return bytes(self.core.mem_read(address, size))

    @contextmanager
    def tracing(self, entry: int | None) -> Iterator[Blocks]:
        """Records the blocks that run. The stack is measured from `entry`, or the first block."""

        def note_stack(*_: Any) -> None:
            self.entry_stack = self.entry_stack or self.stack_pointer()

        with recording(self.core) as blocks:
            if entry is None:
                self.entry_stack = self.entry_stack or self._stack_top
                yield blocks
            else:
                hook = self.core.hook_add(unicorn.UC_HOOK_BLOCK, note_stack, begin=entry, end=entry)
                yield blocks
                self.core.hook_del(hook)

    def stack_pointer(self) -> int:
        return int(self.core.reg_read(self._stack))

    def paint_stack(self) -> None:
        self.core.mem_write(_STACK, bytes([_PAINT]) * (self._stack_top - _STACK))

    def deepest_stack(self) -> int:
        """The lowest address written since the stack was painted."""
        stack = bytes(self.core.mem_read(_STACK, self._stack_top - _STACK))
        return (self._stack_top - len(stack.lstrip(bytes([_PAINT])))) & ~3
