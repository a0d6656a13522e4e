"""The vector forms give the reference's bits. Every parity test on an x86 host runs SSE2's."""

import platform
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import gapmend
from gapmend import Spec
from gapmend._checks.cases import Case
from gapmend._checks.compare import Tally, compare_case
from gapmend._codegen.output import find_libraries
from gapmend._codegen.render import library
from gapmend._engines.c import CEngine
from gapmend._engines.cross import emulate
from gapmend._engines.reference import ReferenceEngine
from gapmend._signals import synthetic
from gapmend._spec import resolve
from support import EVERY_METHOD, needs_qemu, needs_targets, needs_tools, plant

GCC = "arm-none-eabi-gcc"
#: With 1344 samples, the steering just fits in the long model's rows.
SPECS = EVERY_METHOD | {"audio": Spec(5, method="audio", history=1344, track_offset=False)}


def awkward_cases(spec, seed=0):
    """Lengths that fill no vector, the widest differences, and values that Helium would flush."""
    random = np.random.default_rng(seed)
    memory = resolve(spec).memory
    lengths = [memory + 1, 1, 301, 23, 9, 66, 40, 7, 260, 515, 290]
    present = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)
    time = np.arange(len(present))
    voice = synthetic(len(time), seed=seed)
    signals = {"a voice": voice, "a bright tone": np.sin(1.3 * time) + 0.1 * voice}
    if spec.precision == "fixed":
        signals = {name: np.round(16_000 * x) for name, x in signals.items()}
        signals["full-scale noise"] = random.choice([-32768.0, 32767.0], len(time))
    else:
        faint = np.where(
            time % memory < 20, 1, random.choice([1e-21, 1e-39], 2)[time // memory % 2]
        )
        signals["a faint tail"] = signals["a bright tone"] * faint
        signals["both zeros"] = np.where(voice > 0, voice, random.choice([0.0, -0.0], len(time)))
        signals["a subnormal floor"] = np.maximum(voice, 1e-40)
    for name, signal in signals.items():
        yield Case(name, signal, present, aheads=tuple(random.permutation([0, 5, 22, 43, 256])))


def first_difference(spec, machine, seed=0):
    tally = Tally()
    for case in awkward_cases(spec, seed):
        compare_case(tally, case, ReferenceEngine(spec), CEngine(spec, machine))
    return tally.first


@needs_targets
@needs_qemu
@needs_tools(GCC, "clang")
@pytest.mark.parametrize(
    ("name", "target", "cc"),
    [  # tests/c/test_targets.py builds with zig's Clang
        ("audio", "cortex-m55", GCC),
        ("pattern", "cortex-m55", GCC),
        ("speech", "cortex-m55", "clang"),
        ("fixed-pattern", "cortex-m55", "clang"),
        ("fixed-speech", "cortex-m55", GCC),
        ("fixed-pattern", "cortex-m4f", GCC),
        ("fixed-speech", "cortex-m4f", "clang"),
    ],
)
def test_awkward_cases(name, target, cc):
    files = {file: text.encode() for file, text in library(SPECS[name]).items()}
    machine = emulate(SPECS[name], files, target, cc, "-Wall -Wextra -Wconversion -Werror")
    assert first_difference(SPECS[name], machine) is None


@needs_targets
@pytest.mark.parametrize(
    ("name", "target", "old", "new"),
    [
        pytest.param(
            "pattern", "cortex-m55", "%q[slope], %q[level]", "%q[slope], %q[d]", marks=needs_qemu
        ),
        ("fixed-pattern", "cortex-m4f", "smmulr", "smmul"),
    ],
)
def test_verify_finds_a_planted_fault_unless_the_forms_are_off(tmp_path, name, target, old, new):
    _, source, _ = gapmend.generate(replace(SPECS[name], history=256, fade=20), tmp_path)
    plant(source, old, new)
    assert gapmend.verify(tmp_path, target=target).differing
    (its,) = find_libraries(tmp_path)
    machine = emulate(its.spec, its.texts(), target, None, "-DGAPMEND_NO_SIMD")
    assert first_difference(its.spec, machine) is None


@needs_targets
@needs_qemu
@needs_tools(GCC)
@pytest.mark.parametrize(("cc", "changes"), [(GCC, {}), (None, {"coefficients": (0.5,)})])
def test_a_block_that_meets_a_subnormal_is_learnt_again_without_helium(cc, changes):
    spec = Spec(5, 0.9375, block=8, track_offset=False, **changes)
    time = np.arange(700)
    pulses = np.where(time % 41 == 0, 1, 1e-39 * synthetic(700))
    cases = Case("a voice", synthetic(700), time % 9 != 7), Case("pulses", pulses, time >= 0)

    def differs(source):
        files = {file: text.encode() for file, text in (library(spec) | source).items()}
        # GCC would put parts of the portable C on Helium too, with no such care.
        flags = "-Wall -Wextra -Wconversion -Werror -fno-tree-vectorize"
        machine = emulate(spec, files, "cortex-m55", cc, flags)
        tally = Tally()
        for case in cases:
            compare_case(tally, case, ReferenceEngine(spec), CEngine(spec, machine))
        return tally.first is not None

    assert not differs({})
    assert differs({"gapmend.c": library(spec)["gapmend.c"].replace("= 0x88u", "= 0u")})


_START = """#include "gapmend.c"
static gapmend_t state;
void _start(void)
{
    const long failed = !gapmend_selftest(&state);
    __asm__ volatile("mov x0, %0; mov x8, #93; svc #0" : : "r"(failed) : "x0", "x8");
}
"""


@pytest.mark.skipif(platform.system() != "Linux", reason="QEMU's user mode needs Linux")
@needs_tools("clang", "ld.lld", "qemu-aarch64")
@pytest.mark.parametrize("name", ["speech", "pattern"])
def test_neon_passes_the_self_test_until_a_fault_is_planted(tmp_path, name):
    def status():
        flags = "--target=aarch64-linux-gnu -O2 -ffp-contract=off -ffreestanding -nostdlib -static"
        command = ["clang", *flags.split(), "-fuse-ld=lld", "start.c", "-o", "test"]
        subprocess.run(command, cwd=tmp_path, check=True)
        return subprocess.run(["qemu-aarch64", "test"], cwd=tmp_path).returncode

    _, source, _ = gapmend.generate(SPECS[name], tmp_path, selftest=True)
    (tmp_path / "start.c").write_text(_START)
    assert status() == 0
    plant(source, "return values * factor;", "return values * factor * 0.99f;")
    assert status() == 1


@pytest.mark.parametrize("changes", [{"optimize": "size"}, {"precision": "float64"}])
@pytest.mark.parametrize("preset", ["audio-48k", "heartbeat"])
def test_forms_that_cannot_be_used_are_left_out(preset, changes):
    def forms(spec):
        return re.findall("HELIUM|LANES|NO_SIMD", library(spec)["gapmend.c"])

    assert forms(Spec.preset(preset))
    assert not forms(Spec.preset(preset, **changes))
