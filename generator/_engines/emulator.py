"""Runs a cross-compiled image in Unicorn."""

import numpy as np
import unicorn
from unicorn import arm_const, riscv_const

from .._errors import BrokenCodeError
from .c import Argument
from .image import FLASH, Image

_RETURN = FLASH - 0x100  # a call ends when it comes back here
_RAM = 0x20000000
_RAM_SIZE = 16 << 20
_STACK_SIZE = 64 << 10
_STACK_TOP = _RAM + _STACK_SIZE - 64  # room above for arguments
_PAINT = 0xC5


class Emulator:
    def __init__(self, image: Image) -> None:
        self.image = image
        self.description = image.description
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
        self.core.mem_map(_RAM, _RAM_SIZE, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        for address, data in image.segments:
            if address >= 0x1000:
                self.core.mem_write(address, data)

    def call(self, function: str, *arguments: Argument) -> None:
        if function not in self.image.functions:
            raise BrokenCodeError(f"the C does not define {function}")
        arrays = {id(each): each for each in arguments if isinstance(each, np.ndarray)}
        places, free = {}, _RAM + _STACK_SIZE
        for key, array in arrays.items():
            places[key] = free
            self.core.mem_write(free, array.tobytes())
            free += array.nbytes + -array.nbytes % 16
        words = [each if isinstance(each, int) else places.get(id(each), 0) for each in arguments]
        for register, word in zip(self._arguments, words, strict=False):
            self.core.reg_write(register, word)
        self.core.mem_write(_STACK_TOP, np.array(words[len(self._arguments) :], "<u4").tobytes())

        thumb = int(self.image.target.arm)
        self.core.reg_write(self._stack, _STACK_TOP)
        self.core.reg_write(self._link, _RETURN | thumb)
        try:
            self.core.emu_start(self.image.functions[function].start | thumb, _RETURN)
        except unicorn.UcError as error:
            raise BrokenCodeError(f"{function} crashed on the emulated core: {error}") from None
        for key, array in arrays.items():
            if array.flags.writeable and array.size:
                data = self.core.mem_read(places[key], array.nbytes)
                array[...] = np.frombuffer(data, array.dtype).reshape(array.shape)

    def stack_pointer(self) -> int:
        return int(self.core.reg_read(self._stack))

    def paint_stack(self) -> None:
        self.core.mem_write(_RAM, bytes([_PAINT]) * (_STACK_TOP - _RAM))

    def deepest_stack(self) -> int:
        """The lowest address written since the stack was painted."""
        stack = bytes(self.core.mem_read(_RAM, _STACK_TOP - _RAM))
        return (_STACK_TOP - len(stack.lstrip(bytes([_PAINT])))) & ~3
