"""Common chips, which `--target` takes as well as the names of cores."""

import re
from typing import NamedTuple

from .._errors import GapmendError
from .targets import TARGETS


class Chip(NamedTuple):
    name: str
    target: str
    megahertz: int  # as its SDK sets it by default, or for an STM32, as its maker's boards run it
    ram_kilobytes: int  # all that it has for data
    most_megahertz: int | None = None  # where its maker allows more
    static_kilobytes: int | None = None  # the most that one static variable can have, where less
    xtensa: bool = False  # its cycles cannot be counted, and `target` is only the nearest core


_CHIPS = (
    Chip("nRF52832", "cortex-m4f", 64, 64),
    Chip("nRF52840", "cortex-m4f", 64, 256),
    # Its application core. Zephyr sets 64 KB aside, to share with the network core.
    Chip("nRF5340", "cortex-m33", 64, 512, most_megahertz=128, static_kilobytes=448),
    Chip("nRF54L15", "cortex-m33", 128, 256),
    Chip("STM32F103", "cortex-m3", 72, 20),  # the C8 and CB
    Chip("STM32F4", "cortex-m4f", 168, 192, static_kilobytes=128),  # the F405 and F407
    Chip("STM32F401", "cortex-m4f", 84, 64),  # the B and C; the D and E have 96 KB
    Chip("STM32F411", "cortex-m4f", 96, 128, most_megahertz=100),
    Chip("STM32G071", "cortex-m0plus", 64, 36),
    Chip("STM32L476", "cortex-m4f", 80, 128, static_kilobytes=96),
    Chip("STM32H743", "cortex-m7", 480, 992, static_kilobytes=512),
    Chip("RP2040", "cortex-m0plus", 125, 264, most_megahertz=200, static_kilobytes=256),
    Chip("RP2350", "cortex-m33", 150, 520, static_kilobytes=512),
    Chip("SAMD21", "cortex-m0plus", 48, 32),  # the G18
    Chip("SAMD51", "cortex-m4f", 120, 192),  # the J19
    # ESP-IDF's linker scripts end static data where the bootloader starts, or the ROM's data.
    Chip("ESP32-C3", "rv32imac", 160, 384, static_kilobytes=313),
    Chip("ESP32-C6", "rv32imac", 160, 512, static_kilobytes=441),
    # Its cache takes 128 KB of 768. From revision 3, it has 400 MHz and 571 KB for static data.
    Chip("ESP32-P4", "rv32imafc", 360, 640, static_kilobytes=384),
    Chip("ESP32", "rv32imafc", 160, 320, most_megahertz=240, static_kilobytes=160, xtensa=True),
    Chip("ESP32-S2", "rv32imac", 160, 320, most_megahertz=240, static_kilobytes=184, xtensa=True),
    Chip("ESP32-S3", "rv32imafc", 160, 480, most_megahertz=240, static_kilobytes=333, xtensa=True),
)
CHIPS = {chip.name.lower(): chip for chip in _CHIPS}


def spelt(name: str) -> str:
    """A core or a chip as the tables have it, whatever its case and hyphens. Others are kept."""

    def bare(text: str) -> str:
        return re.sub(r"[-_ ]", "", str(text).lower())

    return next((each for each in (*TARGETS, *CHIPS) if bare(each) == bare(name)), name)


def find_core(name: str) -> tuple[str, Chip | None]:
    """The target that a name stands for, and its chip if it named one."""
    name = spelt(name)
    if name in CHIPS:
        return CHIPS[name].target, CHIPS[name]
    if name not in TARGETS:
        chips = ", ".join(chip.name for chip in _CHIPS)
        raise GapmendError(f"unknown target {name!r}; choose from {', '.join(TARGETS)}, {chips}")
    return name, None
