"""The C on emulated cores. Instruction counts are exact, so their budgets can be tests."""

import importlib.util
import json
from dataclasses import replace

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._engines.targets import TARGETS
from gapmend._spec import resolve
from support import CORES, EVERY_METHOD, EVERY_PAIR, needs_targets, needs_tools, plant, some_pairs


def profiled(folder, spec, target="cortex-m4f", **how):
    gapmend.generate(spec, folder)
    return gapmend.profile(folder, target, **how)


def quicker(spec, target):
    """The same arithmetic, for less of the emulator's and the compiler's time."""
    if target != "cortex-m4f":  # zig builds its runtime again for each core that it meets at -Os
        spec = replace(spec, optimize="speed")
    in_software = spec.precision != "fixed" and not TARGETS[target].fpu
    if in_software and spec.order > 4 and not resolve(spec).bridges:  # the time goes as order²
        spec = replace(spec, order=4, delay=min(spec.delay, 2), pitch=spec.pitch and 20)
    return spec


@needs_targets
@some_pairs(
    "spec, target",
    EVERY_METHOD
    | {
        "float64": Spec(3, precision="float64", optimize="size"),
        "player": Spec(1, precision="fixed", packet_size=80, latency=2),
    },
    CORES,
    each=1,
    always=("speech",),
)
def test_bit_exact(tmp_path, spec, target):
    if not EVERY_PAIR:
        spec = quicker(spec, target)
    gapmend.generate(spec, tmp_path)
    result = gapmend.verify(tmp_path, target=target)
    assert result.ok, result
    assert result.target == target


@needs_targets
@needs_tools("arm-none-eabi-gcc")
@pytest.mark.parametrize("target", [core for core in CORES if TARGETS[core.values[0]].arm])
def test_the_users_own_compiler(tmp_path, cli, target):
    gapmend.generate(Spec(), tmp_path)
    status, out, _ = cli("verify", tmp_path, "--target", target, "--cc", "arm-none-eabi-gcc")
    assert status == 0
    assert "arm-none-eabi-gcc" in out


@needs_targets
def test_fused_multiply_add_and_a_crash_both_fail(tmp_path):
    _, source, _ = gapmend.generate(Spec(), tmp_path)
    assert gapmend.verify(tmp_path, target="rv32imafc", cflags="-ffp-contract=fast").differing
    source.write_text(source.read_text().replace("state->gap = 0u;", "*(volatile int *)16 = 0;"))
    assert "crashed" in gapmend.verify(tmp_path, target="cortex-m4f").first_difference


@needs_targets
def test_budgets(tmp_path):
    usual = profiled(tmp_path, Spec())
    assert usual.mean_instructions <= 800
    assert usual.worst_instructions <= 5500
    assert usual.state_bytes <= 720
    assert usual.flash_bytes <= 6000
    clean = profiled(tmp_path, Spec(), loss=0)
    assert clean.mean_instructions <= 350
    assert clean.mean_cycles <= 640
    assert profiled(tmp_path, Spec(catch_up=1)).worst_instructions <= 2000
    assert profiled(tmp_path, Spec(optimize="size")).flash_bytes <= 2000
    voice = profiled(tmp_path, Spec.preset("speech-8k-steady"))
    assert voice.state_bytes <= 4096
    assert voice.worst_instructions <= min(4000, 1.2 * voice.mean_instructions)


@needs_targets
@pytest.mark.parametrize(
    ("preset", "precision", "packet", "worst", "bridged", "memory"),
    [
        ("speech-8k", "float32", 80, 60_000, 100_000, 10_000),
        ("speech-16k", "float32", 160, 120_000, 220_000, 17_000),
        ("audio-48k", "float32", 128, 250_000, 340_000, 14_000),
        ("heartbeat", "float32", 20, 220_000, 220_000, 12_000),
        ("speech-8k", "fixed", 80, 120_000, 180_000, 6000),
        ("heartbeat", "fixed", 20, 340_000, 340_000, 6200),
    ],
)
def test_packet_budgets(tmp_path, preset, precision, packet, worst, bridged, memory):
    spec = Spec.preset(preset, precision=precision)
    target = "rv32imac" if precision == "fixed" else "cortex-m4f"
    result = profiled(tmp_path, spec, target, loss=0, clock=64e6, rate=8e3)
    assert result.packet == packet
    assert result.mean_packet_instructions == pytest.approx(packet * result.mean_instructions)
    assert result.mean_instructions <= (12 if precision == "float32" else 16)
    assert worst / 2 < result.worst_instructions <= worst
    assert result.worst_instructions < result.worst_bridged_instructions <= bridged
    assert result.state_bytes + result.stack_bytes <= memory
    cycles = result.worst_instructions + 13 * result.worst_divisions
    assert result.worst_load == pytest.approx(cycles / 64e6 / (packet / 8e3))
    assert (result.advice, result.runtime_bytes < 100) == (None, True)


@needs_targets
@pytest.mark.parametrize("target", ["cortex-m0plus", "cortex-m4f", "rv32imafc"])
def test_block_counts_agree_with_single_steps(tmp_path, target):
    import unicorn

    from gapmend._checks.counter import Counter
    from gapmend._codegen.output import find_libraries
    from gapmend._engines.c import CEngine
    from gapmend._engines.cross import emulate

    gapmend.generate(Spec(4), tmp_path)
    (library,) = find_libraries(tmp_path)
    emulator = emulate(library.spec, library.texts(), target, None, None)
    counter = Counter(emulator, CEngine(library.spec, emulator))
    samples, present = np.sin(np.arange(1, 41, dtype="f4")), np.arange(40) % 4 != 3
    addresses = []
    emulator.core.hook_add(unicorn.UC_HOOK_CODE, lambda _, at, *__: addresses.append(at))
    counted = counter.count(samples, present).instructions.sum()
    functions = emulator.image.functions
    outside = (functions["gapmend__steps"], functions["gapmend_init"])
    stepped = sum(not any(at in each for each in outside) for at in addresses)
    # Single steps miss what an IT block skips, and only the Cortex-M4 has those.
    assert stepped <= counted <= stepped * (1.1 if target == "cortex-m4f" else 1)


@needs_targets
@pytest.mark.parametrize("target", ["cortex-m0plus", "cortex-m4f", "rv32imac", "rv32imafc"])
def test_one_division_a_stage_is_counted(tmp_path, target):
    result = profiled(tmp_path, Spec(3), target, loss=0, input=np.sin(np.arange(500)))
    assert result.mean_divisions == pytest.approx(3, abs=0.05)
    assert result.worst_divisions == 3 * 3 + 1
    assert 0 < result.stack_bytes < 400
    assert (result.runtime_bytes > 500) == (target in ("cortex-m0plus", "rv32imac"))
    assert ('precision = "fixed"' in str(result)) == (result.runtime_bytes > 500)


@needs_targets
def test_profile_command(tmp_path, cli):
    gapmend.generate(Spec(4, method="lms"), tmp_path)
    np.save(tmp_path / "log.npy", np.where(np.arange(400) % 10 == 5, np.nan, np.arange(400) % 7))
    words = ["profile", tmp_path, "--target", "cortex-m4f", "--input", tmp_path / "log.npy"]
    result = json.loads(cli(*words, "--clock", "64MHz", "--rate", "8k", "--json")[1])
    assert result["loss"] == pytest.approx(0.1)
    cycles = result["mean_instructions"] + 13 * result["mean_divisions"]
    assert result["mean_load"] == pytest.approx(cycles * 8e3 / 64e6)
    assert result["mean_cycle_load"] == pytest.approx(result["mean_cycles"] * 8e3 / 64e6)
    assert "flash wait states are extra" in cli(*words)[1]
    assert "instructions a packet of 5" in cli(*words, "--packet", 5)[1]
    assert "packet must be" in cli(*words, "--packet", 0)[2]
    assert "give both" in cli(*words, "--clock", "1e6")[2]
    assert "loss must be" in cli(*words, "--loss", "30")[2]


def test_without_the_extra_the_error_says_how_to_get_it(tmp_path, monkeypatch):
    gapmend.generate(Spec(), tmp_path)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    for call in (gapmend.verify, gapmend.profile):
        with pytest.raises(GapmendError, match=r"pip install '\.\[targets\]'"):
            call(tmp_path, target="cortex-m4f")


@needs_targets
def test_the_emulator_has_room_for_a_large_spec(tmp_path):
    """200 KB of stack, and a receiver of 17 MB."""
    from gapmend._codegen.output import find_libraries
    from gapmend._engines.cross import emulate
    from gapmend._engines.link import CReceiver

    spec = Spec(1, method="lms", packet_size=4096, channels=16, sample_type="int32", depth=64)
    _, source, _ = gapmend.generate(spec, tmp_path)
    start = "void gapmend_init(gapmend_t *state)\n{"
    plant(source, start, start + "char deep[200000], *volatile at = deep; *at = 1;")
    emulator = emulate(spec, find_libraries(tmp_path)[0].texts(), "cortex-m4f", None, None)
    emulator.paint_stack()
    assert CReceiver(spec, emulator).state.nbytes > 16 << 20
    assert emulator.stack_pointer() - emulator.deepest_stack() > 200_000
