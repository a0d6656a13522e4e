"""A cross-compiled program, ready for the emulator to load."""

from typing import NamedTuple

from .targets import Target

FLASH = 0x10000


class Image(NamedTuple):
    target: Target
    description: str
    segments: list[tuple[int, bytes]]
    functions: dict[str, range]  # the addresses that each covers
    code_size: int  # of NAME.c alone: instructions and constants
    runtime_size: int  # of the compiler's helpers that it needs, such as software floats
