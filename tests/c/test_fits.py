"""`profile`'s answer to whether the code fits a chip."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._codegen.memory import ram_bytes
from gapmend._signals import synthetic
from support import EVERY_METHOD, needs_targets

pytestmark = needs_targets
SHORT = {"input": np.sin(np.arange(512) / 3), "loss": 0.2}
VOICE = Spec.preset("speech-8k", packet_size=80)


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


def test_every_lost_packet_counts_in_the_mean(tmp_path):
    """The run has 31 packets, so each step loses one more."""
    gapmend.generate(VOICE, tmp_path)
    tone = np.sin(np.arange(31 * VOICE.packet_size) / 3)
    found = [gapmend.profile(tmp_path, "cortex-m4f", input=tone, loss=n / 31) for n in (2, 3)]
    assert 1.25 < found[1].mean_cycles / found[0].mean_cycles < 1.5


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
    assert xtensa.worst_cycles_range[1] == xtensa.worst_cycles
    assert xtensa.worst_cycles / nearest.worst_cycles == pytest.approx(1.3 / 1.2, rel=0.01)
    assert (xtensa.clock, "can be set to 240 MHz" in xtensa.verdict) == (160e6, True)
    assert "gapmend.c is compiled with -O2" in xtensa.verdict
    smaller = gapmend.profile(tmp_path, "cortex-m4f", cflags="-Os", **SHORT)
    assert "compiled with -Os. Packages use -O2" in smaller.verdict
    assert "nearest is rv32imafc" in xtensa.verdict
    with pytest.raises(GapmendError, match="cannot be emulated"):
        gapmend.verify(tmp_path, target="ESP32")
    with pytest.raises(GapmendError, match=r"unknown target 'z80'.*cortex-m3.*nRF52840"):
        gapmend.profile(tmp_path, "z80")


def test_too_much_for_the_chips_ram(tmp_path):
    gapmend.generate(
        Spec(1, method="lms", packet_size=128, capacity=720, sequence_wrap=4096, optimize="size"),
        tmp_path,
    )
    for chip, buffer, limit in [
        ("stm32f401", None, " of 64 KB"),
        ("stm32f4", None, ", of which static data can have only 128 KB"),
        ("esp32-s2", None, ", of which static data can have only 184 KB"),
        ("nrf52840", 50_000, " of 256 KB"),
    ]:
        result = gapmend.profile(tmp_path, chip, rate=10, buffer=buffer, **SHORT)
        assert (result.fits, result.worst_cycle_load < 1) == (False, True)
        assert f"does not fit in the chip's RAM{limit}. Lower capacity" in result.verdict
        assert ("--buffer" in result.verdict, "depth" in result.verdict) == (bool(buffer), False)
    assert gapmend.profile(tmp_path, "nrf52840", rate=10, **SHORT).fits


def test_each_cure_is_enough(tmp_path, cli):
    gapmend.generate(VOICE, tmp_path)
    how = {"clock": 6e6, "rate": 8e3, "loss": 0.1, "burst": 2, "buffer": 320}

    def profiled(**changes):
        return gapmend.profile(tmp_path, "cortex-m4f", **how | changes)

    flags = [f"--{name}={value}" for name, value in how.items()]
    late = json.loads(cli("profile", tmp_path, "--target=cortex-m4f", "--json", *flags)[1])
    assert late["mean_cycle_load"] < 0.5 < 1 < late["worst_cycle_load"]
    assert late["fits"] is False
    buffer, clock, loss = (
        float(re.search(words, late["verdict"])[1])
        for words in (r"--buffer (\d+)", r"a clock of ([\d.]+) MHz", r"loss to ([\d.]+)%")
    )
    assert (buffer, loss / 100) == (late["least_buffer"], pytest.approx(late["sustainable_loss"]))
    assert profiled(buffer=int(buffer)).fits
    assert profiled(clock=1e6 * clock).fits
    assert profiled(loss=loss / 100).fits
    assert not profiled(buffer=int(buffer) - 1).fits
    assert not profiled(clock=0.97e6 * clock).fits
    hopeless = profiled(clock=1e6)
    assert (hopeless.least_buffer, "--buffer" in hopeless.verdict) == (None, False)
    assert profiled(buffer=80).slowest_clock is None
    for bad in ({"buffer": 0}, {"buffer": 1.5}, {"burst": 0.5}, {"rate": None, "clock": None}):
        with pytest.raises(GapmendError, match=r"buffer|burst"):
            profiled(**bad)


@pytest.mark.parametrize(
    ("spec", "savings"),
    [
        (VOICE, {"longer packets": {"packet_size": 160}, "pitch": {"pitch": 100}}),
        (replace(VOICE, latency=2, optimize="size"), {"Play more frames": {"packet": 160}}),
        (Spec(4), {"catch_up = 1": {"catch_up": 1}, "Lower order": {"order": 3}}),
        (
            Spec(4, optimize="size"),
            {'"speed"': {"optimize": "speed"}, "--packet N": {"packet": 16}},
        ),
    ],
)
def test_each_saving_lowers_the_load(spec, savings, tmp_path):
    def profiled(packet=None, **changes):
        gapmend.generate(replace(spec, **changes), tmp_path)
        return gapmend.profile(tmp_path, "cortex-m4f", clock=8e6, rate=8e3, packet=packet, **SHORT)

    before = profiled()
    for words, changes in savings.items():
        assert words in before.verdict
        assert profiled(**changes).worst_cycle_load < before.worst_cycle_load


def test_it_advises_against_bridging_only_where_that_is_enough(tmp_path):
    gapmend.generate(Spec.preset("speech-8k"), tmp_path)
    how = {"target": "cortex-m4f", "rate": 8e3, "packet": 80, **SHORT}
    unbridged = gapmend.profile(tmp_path, **how).worst_cycles * 8e3 / 80
    for clock, buffer, enough in [(1.01, None, True), (0.99, None, False), (1.01, 150, False)]:
        result = gapmend.profile(tmp_path, clock=clock * unbridged, buffer=buffer, **how)
        assert (result.fits, "never bridge" in result.verdict) == (False, enough)


def test_the_worst_interleaved_packet_comes_once_in_a_million():
    from gapmend._checks.interleaved import most_lost

    # At 10%, 9 or more of 16 has a chance of 5.9e-6, and 10 or more 4.5e-7.
    assert [most_lost(16, share, None) for share in (0, 0.1, 1)] == [0, 9, 16]
    # In bursts of 3, K in a row has a chance of 0.1 (2/3)^(K - 1).
    assert most_lost(16, 0.1, 3) == 16
    assert 29 <= most_lost(64, 0.1, 3) < 64


def test_interleaved_stereo_fits_a_cortex_m4_but_for_an_outage(tmp_path):
    spec = Spec.preset("audio-48k-interleaved", channels=2)
    gapmend.generate(spec, tmp_path)

    def profiled(**changes):
        return gapmend.profile(tmp_path, "nrf52840", **{"rate": 48e3, "loss": 0.1} | changes)

    result, clean = profiled(), profiled(loss=0)
    assert (result.fits, result.worst_lost, result.ram_bytes) == (True, 9, ram_bytes(spec))
    assert clean.mean_cycles < 2 * 250 < result.mean_cycles < result.worst_cycles / 128
    assert clean.worst_cycles < result.worst_cycles < 0.7 * result.outage_cycles
    assert (0 < result.sender_cycles < 2 * 20, result.sender_bytes) == (True, 4 + 16 * 128 * 4)
    assert re.search(r"\noutage .*\nsender .*9 of the last 16.*may run dry", str(result), re.S)

    late = profiled(loss=0.3, buffer=256)
    assert not late.fits
    assert "never bridge" not in late.verdict
    assert 0.1 <= late.sustainable_loss < 0.3
    assert profiled(loss=late.sustainable_loss, buffer=256).fits


def test_an_interleaved_player_is_measured_as_it_catches_up(tmp_path):
    spec = Spec(2, packet_size=32, interleave=4, optimize="size")
    for name, each in {"pull": spec, "play": replace(spec, latency=2)}.items():
        gapmend.generate(each, tmp_path / name)
    pull, play = (
        gapmend.profile(tmp_path / x, "cortex-m4f", input=SHORT["input"], loss=0.07)
        for x in ("pull", "play")
    )
    assert 1 < play.mean_cycles / pull.mean_cycles < 1.2
    assert play.worst_cycles > 1.5 * pull.worst_cycles  # it mends two blocks in some calls


def test_the_least_buffer_holds_for_calls_that_are_all_emulated(tmp_path):
    """A player whose calls straddle packets, on other losses, feeds a model of the DMA queue."""
    from gapmend._checks.counter import Counter
    from gapmend._codegen.output import find_libraries
    from gapmend._engines.c import CEngine
    from gapmend._engines.cross import emulate
    from gapmend._engines.link import CReceiver

    spec, frames, clock, rate = replace(VOICE, latency=2), 120, 7e6, 8e3
    gapmend.generate(spec, tmp_path)
    result = gapmend.profile(tmp_path, "cortex-m4f", clock=clock, rate=rate, loss=0.2, packet=120)

    emulator = emulate(spec, find_libraries(tmp_path)[0].texts(), "cortex-m4f", None, None)
    state, out = CReceiver(spec, emulator).state, np.empty(frames, np.int16)
    packets = (9000 * synthetic(1500 * 80, seed=1)).astype(np.int16).reshape(-1, 80)
    turns = [[] for _ in range(1000)]
    for n in np.flatnonzero(np.random.default_rng(7).random(1500) >= 0.2).tolist():
        turns[n * 80 // frames].append(("gapmend_push", state, n % 256, packets[n]))
    calls = ([*pushes, ("gapmend_play", state, out, frames)] for pushes in turns)
    cycles = Counter(emulator, CEngine(spec, emulator)).count_turns(calls).cycles

    def runs_dry(buffer):
        level = buffer
        for spent in cycles * rate / clock:
            level = min(level, buffer - frames) - spent  # it waits for room, and then works
            if level < 0:
                return True
            level += frames
        return False

    assert not runs_dry(result.least_buffer)
    assert runs_dry(result.least_buffer // 2)  # an hour needs more than 15 s do, but not so much
