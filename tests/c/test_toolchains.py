"""Builds follow the user's compiler, flags and system, and are never stale."""

import os
import platform
import re
import shutil
from pathlib import Path

import pytest

import gapmend
from firmware.tools import run
from gapmend import GapmendError, Spec
from gapmend._codegen.output import find_libraries
from gapmend._engines import compilers
from gapmend._engines.c import PROBE, with_probe
from gapmend._engines.compilers import ZIG, find_compiler, host_compiler
from gapmend._engines.host import shared_library
from support import needs_targets, needs_tools

SMALL = Spec(2, method="lms", optimize="size")


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.delenv("CFLAGS", raising=False)
    gapmend.generate(SMALL, "out")


def script(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def built_by(compiler):
    (library,) = find_libraries("out")
    return shared_library(library.spec, library.texts(), compiler)


@pytest.mark.parametrize("way", ["-include", "-I", "@", "CC", "script", "CPATH", "#include"])
def test_a_changed_file_outside_the_folder_is_seen(way, monkeypatch):
    header, source = Path("my headers/board.h"), Path("out/gapmend.c")
    header.parent.mkdir()
    Path("flags").write_text(f'-include "{header}"')
    if way in ("-I", "CPATH", "#include"):
        named = header.absolute() if way == "#include" else header.name
        source.write_text(f'#include "{named}"\n{source.read_text()}')
    settings = {
        "-include": ("CFLAGS", f'-include "{header}"'),
        "-I": ("CFLAGS", '-I"my headers"'),
        "@": ("CFLAGS", "@flags"),
        "CC": ("CC", "cc @flags"),
        "script": ("CC", str(script(Path("bin/wrapper"), 'exec cc @flags "$@"'))),
        "CPATH": ("CPATH", "my headers"),
        "#include": ("CFLAGS", ""),
    }
    monkeypatch.setenv(*settings[way])
    header.write_text("")
    compiler = host_compiler().with_flags(os.environ.get("CFLAGS", ""))
    built_by(compiler)
    header.write_text("#error it has changed\n")
    with pytest.raises(GapmendError, match="it has changed"):
        built_by(compiler)


@pytest.mark.fresh_interpreter
def test_verify_gives_no_stale_ok():
    Path("board.h").write_text("")
    assert gapmend.verify("out", cflags="-include board.h").ok
    Path("board.h").write_text("#include <stdint.h>\n#undef UINT32_MAX\n#define UINT32_MAX 2u\n")
    assert gapmend.verify("out", cflags="-include board.h").differing


def test_a_plain_build_is_reused(monkeypatch):
    first = built_by(host_compiler())
    monkeypatch.setattr("gapmend._engines.build.run", None)
    assert built_by(host_compiler()) == first


@needs_targets
@needs_tools("clang")
@pytest.mark.parametrize("target", ["cortex-m0plus", "cortex-m4f", "rv32imafc"])
def test_clang_is_given_the_target(target):
    result = gapmend.verify("out", target=target, cc="clang")
    assert result.ok, result


@needs_targets
@pytest.mark.parametrize(
    ("cc", "target", "message"),
    [
        pytest.param("gcc", "rv32imac", "gcc builds for .*, not", marks=needs_tools("gcc")),
        pytest.param("clang -target x86_64-linux", "cortex-m4f", "X86_64, not for cortex-m4f"),
        pytest.param("clang -mbig-endian", "cortex-m4f", "big-endian ARM, not"),
        pytest.param("clang -flto", "cortex-m4f", "no ELF file"),
    ],
)
@needs_tools("clang")
def test_code_for_another_machine_is_not_blamed_on_the_c(cc, target, message):
    with pytest.raises(GapmendError, match=message):
        gapmend.verify("out", target=target, cc=cc)


@pytest.mark.parametrize("form", ["{}", "{} -DX", '"{}" -DX'])
def test_a_compilers_path_may_hold_spaces(form, tmp_path):
    program = script(tmp_path / "Program Files" / "Ann's tools" / "my cc", 'exec cc "$@"')
    compiler = find_compiler(form.format(program))
    assert compiler.program == (str(program), *["-DX"] * ("-DX" in form))
    assert built_by(compiler).is_file()


def test_windows_flags_keep_their_backslashes(monkeypatch):
    monkeypatch.setattr(compilers, "SYSTEM", "win32")
    words = compilers.split_words(r'-I"C:\My Files\inc" /IC:\Users\O' + "'Neil")
    assert words == [r"-IC:\My Files\inc", r"/IC:\Users\O'Neil"]


@needs_targets
def test_zig_is_chosen_where_the_systems_compiler_may_not_work(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: f"/usr/bin/{name}")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(compilers, "SYSTEM", "win32")
    assert host_compiler() == ZIG
    monkeypatch.setattr(compilers, "SYSTEM", "darwin")
    script(tmp_path / "xcode-select", "exit 2")
    assert host_compiler() == ZIG
    script(tmp_path / "xcode-select", "exit 0")
    assert host_compiler().program == ("/usr/bin/cc",)


def check_exports(path):
    """What a loader would find, against what a native build defines."""
    if path.suffix == ".dll":
        listed = run("llvm-readobj", "--coff-exports", path).stdout.decode()
    else:
        listed = run("llvm-objdump", "--macho", "--exports-trie", path).stdout.decode()
    (library,) = find_libraries("out")
    Path("out", PROBE).write_bytes(with_probe(SMALL, library.texts())[PROBE])
    run("cc", "-c", library.source, f"out/{PROBE}")
    wanted = re.findall(r" T _?(\w+)", run("llvm-nm", "gapmend.o", "_probe.o").stdout.decode())
    assert len(wanted) > 10
    assert set(re.findall(r"\b_?(gapmend_\w+)$", listed, re.MULTILINE)) == set(wanted)


reads_exports = needs_tools("llvm-readobj", "llvm-objdump", "llvm-nm")


@needs_targets
@reads_exports
@pytest.mark.parametrize(
    ("system", "target"), [("win32", "x86_64-windows-gnu"), ("darwin", "aarch64-macos")]
)
def test_zig_exports_every_call(system, target, monkeypatch):
    monkeypatch.setattr(compilers, "SYSTEM", system)
    check_exports(built_by(ZIG.with_flags(f"-target {target}")))


@reads_exports
@needs_tools("clang", "lld-link")
@pytest.mark.parametrize("dialect", ["clang", "cl"])
def test_microsofts_linker_exports_every_call(dialect, tmp_path, monkeypatch):
    """Clang and lld stand in for Microsoft's tools. Their C library is not here."""
    monkeypatch.setattr(compilers, "SYSTEM", "win32")
    Path("stub.c").write_text(
        '#pragma comment(linker, "/ENTRY:start")\nint _fltused;\nint start(void) { return 1; }\n'
    )
    clang = "clang --target=x86_64-pc-windows-msvc -fuse-ld=lld -Werror stub.c"
    if dialect == "cl":
        # It would take a Unix path that starts as one of its flags does for that flag.
        monkeypatch.setattr("gapmend._engines.build._cache", Path)
        monkeypatch.setattr("tempfile.mkdtemp", lambda *_: Path("b").mkdir() or "b")
        text = f'exec {clang} --driver-mode=cl /Zl /GS- /clang:-ffreestanding "$@"'
        compiler = find_compiler(str(script(tmp_path / "cl.exe", text)))
        assert compiler.describe() == "cl.exe /O2 /fp:strict"
    else:
        compiler = find_compiler(f"{clang} -nostdlib -ffreestanding")
    check_exports(built_by(compiler))


def test_a_loaded_dll_need_not_be_replaced(tmp_path, monkeypatch):
    def in_use(*_):
        raise PermissionError

    compiler = host_compiler().with_flags("-O1")
    first = built_by(compiler)
    monkeypatch.setattr(Path, "replace", in_use)
    assert built_by(compiler) == first
    with pytest.raises(PermissionError):
        built_by(compiler.with_flags("-O0"))


@pytest.mark.parametrize("name", ["aux", "Con", "nul", "prn", "COM1", "lpt9"])
def test_a_devices_name_is_refused_on_windows_alone(name, monkeypatch):
    spec = Spec(1, name=name)
    assert gapmend.generate(spec, "here")[0].is_file()
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    with pytest.raises(GapmendError, match="for a device"):
        gapmend.generate(spec, "there")
    assert gapmend.generate(Spec(1, name=f"{name}x"), "there")
    assert gapmend.fill([1.0, None], spec)[1] == 1


@needs_tools("avr-gcc")
def test_float64_on_avr_says_what_to_do():
    source = gapmend.generate(Spec(2, precision="float64"), "out")[1]
    done = run("avr-gcc", "-mmcu=atmega328p", "-fsyntax-only", source, check=False)
    assert "generate this filter with precision float32" in done.stderr.decode().split("error:")[1]
