"""Each package's example runs in the stack that the package gives it, or stops its build."""

import re

import numpy as np
import pytest

from firmware.tools import HERE, run
from gapmend import Spec, generate
from gapmend._engines.image import FLASH, Image
from gapmend._engines.targets import TARGETS
from gapmend._errors import BrokenCodeError
from support import needs_targets, needs_tools

pytestmark = [needs_targets, needs_tools("arm-none-eabi-gcc", "arm-none-eabi-g++")]
CORE = TARGETS["cortex-m4f"]
GCC = ["arm-none-eabi-gcc", *CORE.gcc.split(), "-Og", "-ffreestanding", "-ffp-contract=off"]
VOICE = Spec.preset("speech-16k")
#: Where each example is, its entry point, and the file that sets its stack.
EXAMPLES = {
    "zephyr": ("example/src/main.c", "main", "example/prj.conf"),
    "esp-idf": ("examples/basic/main/main.c", "app_main", "examples/basic/sdkconfig.defaults"),
    "arduino": ("examples/FillGaps/FillGaps.ino", "setup", None),
}


def build(folder, package, *flags, check=True):
    path, entry, _ = EXAMPLES[package]
    example = [f'-DSKETCH="{folder / path}"'] if package == "arduino" else [folder / path]
    folders = [f"-I{x}" for x in (HERE / "mocks/libc", folder / "include", folder / "src")]
    sources = [HERE / "boards/example_host.cpp", *example, folder / "src/gapmend.c"]
    link = ["-fno-exceptions", "-nostdlib", f"-Wl,-Ttext={FLASH:#x},-e,run_example", "-lgcc"]
    given = [*folders, *flags, f"-DENTRY={entry}", *sources, *link]
    return run(*GCC, *given, "-o", folder / "example.elf", check=check)


def load(folder, stack):
    """An emulator with only that much stack, and nothing mapped below it."""
    from elftools.elf.elffile import ELFFile

    from gapmend._engines.emulator import Emulator

    with (folder / "example.elf").open("rb") as file:
        elf = ELFFile(file)
        segments = [(each["p_vaddr"], each.data()) for each in elf.iter_segments("PT_LOAD")]
        symbols = elf.get_section_by_name(".symtab").iter_symbols()
        functions = {x.name: range(x["st_value"] & ~1, x["st_value"] + 1) for x in symbols}
    emulator = Emulator(Image(CORE, "", segments, functions, 0, 0), stack)
    emulator.core.mem_protect(FLASH, 1 << 20)  # the example has variables
    return emulator


def answer(emulator, function):
    log = np.zeros(9, np.int32)
    emulator.call(function, log)
    return log.tolist()


@pytest.mark.parametrize(
    ("package", "board"),
    [("zephyr", ""), ("esp-idf", ""), ("arduino", "ESP32"), ("arduino", "ARDUINO_NRF52_ADAFRUIT")],
)
def test_the_example_runs_in_its_stack(package, board, tmp_path):
    generate(VOICE, tmp_path, package=package, selftest=True)
    if package == "arduino":
        build(tmp_path, package, f"-D{board}")
        stack = answer(load(tmp_path, 1024), "loop_stack")[0]
    else:
        text = (tmp_path / EXAMPLES[package][2]).read_text()
        (key, size), *_ = re.findall(r"^(CONFIG_\w+_STACK_SIZE)=(\d+)$", text, re.MULTILINE)
        build(tmp_path, package, f"-D{key}={size}")
        stack = int(size)
    passed, *pairs = answer(load(tmp_path, stack), "run_example")
    assert passed == 1
    assert pairs[::2] == [-588, 951, 0, -951]  # what was lost
    with pytest.raises(BrokenCodeError, match="crashed"):
        answer(load(tmp_path, 2560), "run_example")


@pytest.mark.parametrize(
    ("package", "board"),
    [
        ("zephyr", "CONFIG_MAIN_STACK_SIZE=2560"),
        ("esp-idf", "CONFIG_ESP_MAIN_TASK_STACK_SIZE=3584"),
        ("arduino", "ESP8266"),
        ("arduino", "RAMSTART=0x100 -DRAMEND=0x8FF"),
    ],
)
def test_too_small_a_stack_stops_the_build(package, board, tmp_path):
    advised = Spec.preset("speech-8k-steady") if board == "ESP8266" else Spec(2, method="lms")
    for spec, stops in ((VOICE, True), (advised, False)):
        generate(spec, tmp_path, package=package)
        done = build(tmp_path, package, "-fsyntax-only", *f"-D{board}".split(), check=False)
        assert bool(done.returncode) == stops
        assert bool(re.search(rb"error: .*too (small|little)", done.stderr)) == stops
