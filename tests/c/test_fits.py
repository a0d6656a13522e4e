"""`profile`'s answer to whether the code fits a chip."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._codegen.memory import ram_bytes
from support import EVERY_METHOD, needs_targets

pytestmark = needs_targets
SHORT = {"input": np.sin(np.arange(512) / 3), "loss": 0.2}


def test_a_receiver_is_measured_with_all_its_channels(tmp_path):
    alone = replace(EVERY_METHOD["audio"], optimize="size")
    stereo = replace(alone, packet_size=64, channels=2, sample_type="int32")
    for name, spec in {"alone": alone, "stereo": stereo}.items():
        gapmend.generate(spec, tmp_path / name)
    one = gapmend.profile(tmp_path / "alone", "cortex-m4f", packet=64, rate=48e3, **SHORT)
    how = {"clock": 1.5 * one.slowest_clock, "rate": 48e3, **SHORT}
    both = gapmend.profile(tmp_path / "stereo", "cortex-m4f", **how)
    assert 2 < both.worst_cycles / one.worst_bridged_cycles < 2.2
    assert both.worst_load > 2 * one.worst_bridged_instructions * 48e3 / 64 / how["clock"]
    assert (both.call, both.fits, both.state_bytes) == ("pull", False, one.state_bytes)
    assert both.ram_bytes == ram_bytes(stereo) > 2 * one.state_bytes + both.stack_bytes
    assert f"{both.ram_bytes} bytes in all" in both.verdict
    assert "Lower channels, order or history" in both.verdict


def test_a_player_is_measured_with_its_splices(tmp_path):
    spec = Spec(1, method="lms", packet_size=40, latency=2, optimize="size")
    gapmend.generate(spec, tmp_path)
    result = gapmend.profile(tmp_path, "cortex-m4f", input=SHORT["input"], loss=0, packet=64)
    assert (result.call, result.packet, result.ram_bytes) == ("play", 64, ram_bytes(spec))
    assert 100 < result.mean_instructions < 400
    assert result.worst_cycles > 2 * 64 * result.mean_cycles  # lms itself has no such peak


def test_the_slowest_clock_is_where_it_starts_to_fit(tmp_path):
    gapmend.generate(Spec(4), tmp_path)
    slow = gapmend.profile(tmp_path, "cortex-m4f", clock=9e6, rate=8e3, **SHORT)
    assert slow.mean_cycle_load < slow.worst_load < 1 < slow.worst_cycle_load  # only cycles tell
    assert slow.fits is False
    assert "catch_up = 1" in slow.verdict
    named = 1e6 * float(re.search(r"deadline is ([\d.]+) MHz", slow.verdict)[1])
    assert named == pytest.approx(8e3 * slow.worst_cycles, rel=0.01)
    assert gapmend.profile(tmp_path, "cortex-m4f", clock=named, rate=8e3, **SHORT).fits is True


def test_chips(tmp_path, cli):
    gapmend.generate(Spec(4), tmp_path)
    nordic = json.loads(cli("profile", tmp_path, "--target", "nRF52840", "--rate=1k", "--json")[1])
    assert [nordic[x] for x in ("target", "clock", "fits")] == ["cortex-m4f", 64e6, True]
    assert nordic["worst_cycles_range"] is None
    nearest, xtensa = (gapmend.profile(tmp_path, x, **SHORT) for x in ("rv32imafc", "esp32s3"))
    assert (xtensa.fits, xtensa.worst_instructions) == (None, nearest.worst_instructions)
    assert xtensa.worst_cycles_range[1] == xtensa.worst_cycles > 1.5 * nearest.worst_cycles
    assert "nearest is rv32imafc" in xtensa.verdict
    with pytest.raises(GapmendError, match="cannot be emulated"):
        gapmend.verify(tmp_path, target="ESP32")
    with pytest.raises(GapmendError, match=r"unknown target 'z80'.*cortex-m3.*nRF52840"):
        gapmend.profile(tmp_path, "z80")


def test_too_much_for_the_chips_ram(tmp_path):
    gapmend.generate(
        Spec(1, method="lms", packet_size=64, capacity=600, sequence_wrap=4096, optimize="size"),
        tmp_path,
    )
    result = gapmend.profile(tmp_path, "stm32f401", rate=10, **SHORT)
    assert (result.fits, result.worst_cycle_load < 1) == (False, True)
    assert "does not fit in the chip's RAM" in result.verdict
