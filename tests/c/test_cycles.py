"""The cycle model, against Arm's manuals and against another emulator."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

from firmware.tools import run
from gapmend import Spec
from gapmend._codegen.render import library
from gapmend._engines.c import CEngine
from gapmend._engines.cross import emulate
from support import EVERY_METHOD, needs_targets, needs_tools, signal_for

pytestmark = needs_targets
RP2040JS = Path(sys.prefix, "node_modules", "rp2040js")


def counting(spec, target):
    from gapmend._checks.counter import Counter

    files = {name: text.encode() for name, text in library(spec).items()}
    emulator = emulate(spec, files, target, None, None)
    return emulator, Counter(emulator, CEngine(spec, emulator))


def test_sequences_on_a_cortex_m4():
    from gapmend._checks.cycles import TIMINGS, count_cycles, decode

    for meaning, code, cycles in [
        ("ldr r0,[r1]; ldr r1,[r2]", "0868 1168", 3),
        ("ldr r0,[r1]; ldr r1,[r0]", "0868 0168", 4),
        ("ldr r0,[r1,r2]; str r0,[r3,#20]", "8858 5861", 3),
        ("str r0,[r3,#20]", "5861", 1),
        ("push {r4,r5,lr}", "30b5", 4),
        ("vpush {d8,d9}", "2ded 048b", 5),
        ("sdiv r0,r0,r1", "90fb f1f0", 7),
        ("vdiv.f32 s0,s0,s1", "80ee 200a", 14),
        ("vmul.f32 s0,s0,s1; vadd.f32 s2,s2,s0", "20ee 200a 31ee 001a", 3),
        ("vmul.f32 s0,s0,s1; vadd.f32 s2,s2,s1", "20ee 200a 31ee 201a", 2),
    ]:
        block = list(decode(bytes.fromhex(code), arm=True))
        assert count_cycles(block, TIMINGS["cortex-m4f"].pipeline) == cycles, meaning


@needs_tools("node")
@pytest.mark.skipif(not RP2040JS.is_dir(), reason="run: npm install --prefix .venv rp2040js")
@pytest.mark.parametrize("spec", [EVERY_METHOD["fixed"], EVERY_METHOD["fixed-speech"], Spec(4)])
def test_the_cortex_m0plus_agrees_with_rp2040js(spec, tmp_path):
    from unicorn import arm_const

    emulator, counter = counting(spec, "cortex-m0plus")
    core, start = emulator.core, emulator.core.emu_start
    names = [*(f"R{n}" for n in range(13)), "SP", "LR"]
    call = {}

    def note_and_start(entry, end):
        registers = [core.reg_read(getattr(arm_const, f"UC_ARM_REG_{name}")) for name in names]
        data = [(registers[0], 8192), (registers[13], 16)]
        memory = [*emulator.image.segments, *((at, core.mem_read(at, n)) for at, n in data)]
        call.update(registers=[*registers, entry & ~1], memory=[(a, x.hex()) for a, x in memory])
        start(entry, end)

    core.emu_start = note_and_start
    packets = signal_for(Spec(precision="fixed"), 320).reshape(8, 40)
    ours = counter.count_packets(packets, np.isin(range(8), [5, 7], invert=True)).cycles[-1]
    (tmp_path / "call.json").write_text(json.dumps(call))
    script = Path(__file__).with_name("rp2040.cjs")
    theirs = int(run("node", script, RP2040JS, tmp_path / "call.json").stdout)
    print(f"{ours} cycles by the model, and {theirs} on rp2040js")
    assert ours == pytest.approx(theirs, rel=0.03)  # it pushes the link register for free


@pytest.mark.parametrize("target", ["cortex-m0plus", "cortex-m3", "rv32imac"])
def test_integer_divisions_are_counted_once_each(target):
    from gapmend._checks.counter import Counter

    spec = Spec(1, precision="fixed")
    files = {name: text.encode() for name, text in library(spec).items()}
    files["gapmend.c"] = b"""#include "gapmend.h"
        #define gapmend_step replaced
        %s
        #undef gapmend_step
        int16_t gapmend_step(gapmend_t *state, int16_t x, bool present)
        {
            return (int16_t)(present ? 100000 / x : ((int64_t)x << 40) / (x + 70000));
        }""" % files["gapmend.c"]
    emulator = emulate(spec, files, target, None, None)
    counts = Counter(emulator, CEngine(spec, emulator)).count(np.full(4, 7.0), np.arange(4) < 2)
    assert counts.divisions.tolist() == [1, 1, 1, 1]


def test_the_hook_in_c_counts_as_the_one_in_python(monkeypatch):
    from gapmend._engines import recorder

    def counts():
        signal = signal_for(Spec(4), 300).astype("float32")
        return np.array(counting(Spec(4), "rv32imafc")[1].count(signal, np.arange(300) % 5 > 0))

    recorder._compiled.cache_clear()  # another test may have hidden the compiler
    with monkeypatch.context() as patch:
        patch.setattr(recorder, "_in_python", None)
        quick = counts()
    monkeypatch.setattr(recorder, "_compiled", lambda: None)
    assert quick.any()
    assert np.array_equal(quick, counts())
