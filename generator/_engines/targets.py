"""The cores that can be emulated, and how zig and GCC build for each."""

from typing import NamedTuple

from .._errors import GapmendError


class Target(NamedTuple):
    arm: bool
    model: str  # the emulator's name for the core
    zig: str
    gcc: str
    fpu: bool = True  # without one, each float operation is a call to a helper
    board: str = ""  # QEMU's name for a board with the core, where Unicorn lacks it


TARGETS = {
    "cortex-m0plus": Target(
        True,
        "CORTEX_M0",
        "-target thumb-freestanding-eabi -mcpu=cortex_m0plus",
        "-mthumb -mcpu=cortex-m0plus -mfloat-abi=soft",
        fpu=False,
    ),
    "cortex-m3": Target(
        True,
        "CORTEX_M3",
        "-target thumb-freestanding-eabi -mcpu=cortex_m3",
        "-mthumb -mcpu=cortex-m3 -mfloat-abi=soft",
        fpu=False,
    ),
    "cortex-m4f": Target(
        True,
        "CORTEX_M4",
        "-target thumb-freestanding-eabihf -mcpu=cortex_m4+vfp4d16sp",
        "-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16",
    ),
    "cortex-m7": Target(
        True,
        "CORTEX_M7",
        "-target thumb-freestanding-eabihf -mcpu=cortex_m7+fp_armv8d16",
        "-mthumb -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16",
    ),
    "cortex-m33": Target(
        True,
        "CORTEX_M33",
        "-target thumb-freestanding-eabihf -mcpu=cortex_m33+fp_armv8d16sp+dsp",
        "-mthumb -mcpu=cortex-m33 -mfloat-abi=hard -mfpu=fpv5-sp-d16",
    ),
    "cortex-m55": Target(
        True,
        "cortex-m55",
        "-target thumb-freestanding-eabihf -mcpu=cortex_m55+mve_fp+fp_armv8d16",
        "-mthumb -mcpu=cortex-m55 -mfloat-abi=hard",
        board="mps3-an547",
    ),
    "rv32imac": Target(
        False,
        "SIFIVE_E31",
        "-target riscv32-freestanding-none -mcpu=generic_rv32+m+a+c",
        "-march=rv32imac -mabi=ilp32",
        fpu=False,
    ),
    "rv32imafc": Target(
        False,
        "SIFIVE_U34",
        "-target riscv32-freestanding-none -mcpu=generic_rv32+m+a+f+c -mabi=ilp32f",
        "-march=rv32imafc -mabi=ilp32f",
    ),
}


def find_target(name: str) -> Target:
    if name not in TARGETS:
        raise GapmendError(f"unknown target {name!r}; choose from {', '.join(TARGETS)}")
    return TARGETS[name]
