"""Whole firmware images, built by GCC, pass the self-test on simulated boards."""

import re
from dataclasses import replace

import pytest

from firmware.tools import HERE, run, write_library
from gapmend import Spec
from support import EVERY_METHOD, every_method, needs_tools, some_pairs

BOARDS = HERE / "boards"
STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wdouble-promotion", "-Werror"]
ARM = {
    "microbit": ["-mcpu=cortex-m0", "-Os"],
    "mps2-an386": ["-mcpu=cortex-m4", "-mfloat-abi=hard", "-O2"],
    "mps3-an547": ["-mcpu=cortex-m55", "-mfloat-abi=hard", "-O2"],
}
needs_arm = needs_tools("arm-none-eabi-gcc", "qemu-system-arm")
needs_avr = needs_tools("avr-gcc", "simavr")
needs_xtensa = needs_tools("xtensa-lx106-elf-gcc", "qemu-xtensa")
WIDE_BOARDS = [pytest.param(board, marks=needs_arm) for board in ARM]  # those with a 32-bit int
WIDE_BOARDS.append(pytest.param("xtensa", marks=needs_xtensa))
every_board = pytest.mark.parametrize("board", [*WIDE_BOARDS, pytest.param("avr", marks=needs_avr)])


def passes(board, source, *flags):
    image = source.with_suffix(".elf")
    common = [*STRICT, *flags, "-I", source.parent, source, "-o", image]
    if board == "avr":
        run("avr-gcc", "-mmcu=atmega1284p", "-Os", *common, BOARDS / "avr.c")
        done = run("simavr", "-m", "atmega1284p", "-f", "16000000", image)
    elif board == "xtensa":
        bare = ["-ffreestanding", "-nostdlib", BOARDS / "xtensa.c"]
        run("xtensa-lx106-elf-gcc", "-O2", *common, *bare, "-lgcc")
        done = run("qemu-xtensa", "-cpu", "de233_fpu", "-xtensa-abi-call0", image)
    else:
        bare = ["-ffreestanding", "-nostdlib", "-T", BOARDS / "cortex_m.ld", BOARDS / "cortex_m.c"]
        run("arm-none-eabi-gcc", *ARM[board], *common, *bare, "-lgcc")
        quiet = ["-nodefaults", "-display", "none", "-nic", "none"]
        done = run("qemu-system-arm", "-M", board, *quiet, "-semihosting", "-kernel", image)
    printed = (done.stdout + done.stderr).decode()
    verdict = re.search("self-test (passed|FAILED)", printed)
    assert verdict, printed
    return verdict[1] == "passed"


@some_pairs("spec, board", EVERY_METHOD, WIDE_BOARDS, each=1)
def test_image_passes(spec, board, tmp_path):
    assert passes(board, write_library(spec, tmp_path))


@needs_avr
@every_method
def test_image_passes_with_a_16_bit_int(spec, tmp_path):
    assert passes("avr", write_library(spec, tmp_path))


@needs_arm
def test_zephyrs_flag_avoids_unaligned_accesses(tmp_path):
    source = write_library(EVERY_METHOD["fixed-speech"], tmp_path)
    with pytest.raises(AssertionError, match="crashed"):
        passes("mps2-an386", source, "-DTRAP_UNALIGNED")
    assert passes("mps2-an386", source, "-DTRAP_UNALIGNED", "-mno-unaligned-access")


@needs_arm
@pytest.mark.parametrize("board", ["microbit", "mps3-an547"])
def test_float64_passes_in_software_and_in_hardware(board, tmp_path):
    spec = replace(EVERY_METHOD["lattice"], precision="float64", optimize="size")
    assert passes(board, write_library(spec, tmp_path))


@every_board
def test_a_changed_constant_fails(board, tmp_path):
    change = ("forgetting = 0.99f", "forgetting = 0.9900001f")
    assert not passes(board, write_library(Spec(2), tmp_path, change))


@needs_arm
def test_gcc_fuses_outside_iso_mode(tmp_path):
    source = write_library(Spec(2), tmp_path)
    assert not passes("mps2-an386", source, "-std=gnu11")
    assert passes("mps2-an386", source, "-std=gnu11", "-ffp-contract=off")


@needs_avr
def test_code_that_assumes_a_32_bit_int_fails_on_avr(tmp_path):
    change = ("const uint32_t mixed", "const unsigned mixed")
    assert not passes("avr", write_library(Spec(2), tmp_path, change))


@needs_avr
def test_float64_does_not_compile_where_double_has_32_bits(tmp_path):
    with pytest.raises(AssertionError, match="precision_check"):
        passes("avr", write_library(Spec(2, precision="float64"), tmp_path))
