"""Cross-compiles the generated C into an image that the emulator can load."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import require
from .._spec import Spec
from . import build
from .c import PROBE, with_probe
from .image import FLASH, Image
from .targets import find_target

if TYPE_CHECKING:
    from .emulator import Emulator

_LINKER_SCRIPT = f"""
SECTIONS {{
    . = {FLASH};
    .text : {{ *(.text*) }}
    .rodata : {{ *(.rodata* .srodata* .sdata2*) }}
    .data : {{ *(.data* .sdata* .bss* .sbss*) }}
    /DISCARD/ : {{ *(.ARM.exidx* .ARM.extab* .eh_frame*) }}
}}
"""


def emulate(
    spec: Spec, files: Mapping[str, bytes], name: str, cc: str | None, cflags: str | None
) -> "Emulator":
    image = cross_compile(spec, files, name, cc, build.split_words(cflags or ""))
    from .emulator import Emulator

    return Emulator(image)


def cross_compile(
    spec: Spec, files: Mapping[str, bytes], name: str, cc: str | None, cflags: Sequence[str]
) -> Image:
    target = find_target(name)
    require("targets", "unicorn", "elftools", *([] if cc else ["ziglang"]))
    from elftools.elf.elffile import ELFFile

    compiler = build.find_compiler(cc) if cc else list(build.ZIG)
    level = "-Os" if spec.optimize == "size" else "-O2"
    command = build.command_line(compiler, cflags, level)
    shown = [Path(command[0]).name, *command[1:]] if cc else ["zig cc", *command[len(build.ZIG) :]]
    command += [*(target.gcc if cc else target.zig).split(), "-ffreestanding"]

    files = with_probe(spec, files) | {"link.ld": _LINKER_SCRIPT.encode()}
    objects = {
        f"{index}.o": build.build([*command, "-c", source], files, ".o")
        for index, source in enumerate([f"{spec.name}.c", PROBE])
    }
    sizes, kept = [], []
    for path in objects.values():
        with path.open("rb") as file:
            elf = ELFFile(file)
            sizes.append(_flash_size(elf))
            kept += [f"-Wl,-u,{each.name}" for each in _functions(elf, "STB_GLOBAL")]
    link = ["-T", "link.ld", "-Wl,-e,gapmend__sizes", "-Wl,--gc-sections", *kept, *objects]
    link += ["-nostdlib", "-lgcc"] if cc else ["-g"]  # without it, zig strips the symbols
    files |= {key: path.read_bytes() for key, path in objects.items()}
    with build.build([*command, *link], files, ".elf").open("rb") as file:
        elf = ELFFile(file)
        segments = [(each["p_vaddr"], each.data()) for each in elf.iter_segments("PT_LOAD")]
        functions = {
            each.name: range(each["st_value"] & ~1, (each["st_value"] & ~1) + each["st_size"])
            for each in _functions(elf, "STB_GLOBAL", "STB_WEAK", "STB_LOCAL")
        }
        runtime = max(_flash_size(elf) - sum(sizes), 0)
    return Image(target, " ".join(shown), segments, functions, sizes[0], runtime)


def _functions(elf: Any, *bindings: str) -> list[Any]:
    symbols = elf.get_section_by_name(".symtab").iter_symbols()
    return [
        each
        for each in symbols
        if each["st_info"]["type"] == "STT_FUNC" and each["st_info"]["bind"] in bindings
    ]


def _flash_size(elf: Any) -> int:
    wanted = (".text", ".rodata", ".srodata", ".sdata", ".data")
    return sum(each["sh_size"] for each in elf.iter_sections() if each.name.startswith(wanted))
