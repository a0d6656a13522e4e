"""Cross-compiles the generated C into an image that the emulator can load."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._codegen.packages import optimisation_level
from .._errors import GapmendError, require
from .._spec import Spec
from .build import build
from .c import PROBE, with_probe
from .compilers import ZIG, Compiler, find_compiler
from .image import FLASH, Image
from .qemu import Board, find_qemu, monitor_source
from .targets import Target, find_target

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
) -> "Emulator | Board":
    if find_target(name).board:
        find_qemu(name)
        return Board(cross_compile(spec, files, name, cc, cflags or ""))
    image = cross_compile(spec, files, name, cc, cflags or "")
    from .emulator import Emulator

    return Emulator(image)


def cross_compile(
    spec: Spec, files: Mapping[str, bytes], name: str, cc: str | None, cflags: str
) -> Image:
    target = find_target(name)
    require("targets", "unicorn", "capstone", "elftools", *([] if cc else ["ziglang"]))
    compiler = (find_compiler(cc) if cc else ZIG).with_flags(cflags)
    level = optimisation_level(spec)
    family = _family(compiler)
    core = _core_flags(compiler, family, target, name)

    files = with_probe(spec, files) | {"link.ld": _LINKER_SCRIPT.encode()}
    sources = [f"{spec.name}.c", PROBE]
    if target.board:
        sources.append("_monitor.c")
        files["_monitor.c"] = monitor_source(spec)
    objects = {
        f"{index}.o": build(compiler, [*core, "-c", source], files, ".o", level)
        for index, source in enumerate(sources)
    }
    sizes, kept = [], []
    for path in objects.values():
        elf = _read_elf(path, compiler, target, name)
        sizes.append(_flash_size(elf))
        kept += [f"-Wl,-u,{each.name}" for each in _functions(elf, "STB_GLOBAL")]

    linker = compiler
    if family == "clang":  # which seldom comes with a linker and software floats for these cores
        require("targets", "ziglang")
        linker, core = ZIG, _core_flags(ZIG, "zig", target, name)  # so zig reuses its runtime
    link = ["-T", "link.ld", "-Wl,-e,gapmend__sizes", "-Wl,--gc-sections", *kept, *objects]
    link += ["-g"] if linker.is_zig else ["-nostdlib", "-lgcc"]  # or zig strips the symbols
    files |= {key: path.read_bytes() for key, path in objects.items()}
    elf = _read_elf(build(linker, [*core, *link], files, ".elf", level), linker, target, name)
    segments = [(each["p_vaddr"], each.data()) for each in elf.iter_segments("PT_LOAD")]
    functions = {
        each.name: range(each["st_value"] & ~1, (each["st_value"] & ~1) + each["st_size"])
        for each in _functions(elf, "STB_GLOBAL", "STB_WEAK", "STB_LOCAL")
    }
    runtime = max(_flash_size(elf) - sum(sizes), 0)
    return Image(target, compiler.describe(level), segments, functions, sizes[0], runtime)


def _family(compiler: Compiler) -> str:
    if compiler.is_zig:
        return "zig"
    return "clang" if "clang version" in compiler.answer("--version") else "gcc"


def _core_flags(compiler: Compiler, family: str, target: Target, name: str) -> list[str]:
    flags = [*(target.zig if family == "zig" else target.gcc).split(), "-ffreestanding"]
    if compiler.is_msvc:
        raise _wrong_machine(compiler, "Windows", name)
    if family == "gcc":
        machine = compiler.answer("-dumpmachine")
        if machine and not machine.startswith("arm" if target.arm else "riscv"):
            raise _wrong_machine(compiler, machine, name)
    aimed = any(word.startswith(("--target=", "-target")) for word in compiler.command())
    if family == "clang" and not aimed:
        flags.append("--target=arm-none-eabi" if target.arm else "--target=riscv32-unknown-elf")
    return flags


def _read_elf(path: Path, compiler: Compiler, target: Target, name: str) -> Any:
    from elftools.elf.elffile import ELFFile

    data = path.read_bytes()
    if not data.startswith(b"\x7fELF"):
        raise GapmendError(
            f"{compiler.describe()} wrote no ELF file for {name}; leave out -flto, or --cc"
        )
    elf = ELFFile(io.BytesIO(data))
    machine = elf["e_machine"].removeprefix("EM_")
    if (machine, elf.elfclass, elf.little_endian) != ("ARM" if target.arm else "RISCV", 32, True):
        order = "little" if elf.little_endian else "big"
        raise _wrong_machine(compiler, f"{elf.elfclass}-bit {order}-endian {machine}", name)
    return elf


def _wrong_machine(compiler: Compiler, machine: str, name: str) -> GapmendError:
    return GapmendError(
        f"{Path(compiler.program[0]).name} builds for {machine}, not for {name};"
        " name a cross-compiler, or leave out --cc"
    )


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
