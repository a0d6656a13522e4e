"""`tune` keeps to its limits, and finds what is good within them."""

import inspect
import json
import os
import re
import subprocess
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

import gapmend
from gapmend import GapmendError, Spec
from gapmend._evaluate.interleaving import _least_that_serves
from gapmend._evaluate.judge import judges
from gapmend._evaluate.loss import Loss
from gapmend._evaluate.made_up import heartbeat, voice
from gapmend._evaluate.original import Original
from gapmend._evaluate.search import trials
from gapmend._methods import direct, lattice
from gapmend._methods.receiver import RECEIVER
from gapmend._signals import synthetic
from gapmend._spec.presets import PRESETS
from support import ar_process, lose, needs_data, needs_targets, needs_tools, recording, snr

X = synthetic(3000)


class Watching(ThreadPoolExecutor):
    def __init__(self):
        super().__init__(1)
        self.patterns = []

    def submit(self, function, *arguments):
        self.patterns.append(frozenset(arguments[-1]))
        return super().submit(function, *arguments)


@pytest.fixture
def coarse(monkeypatch):
    """Fewer steps in the sweeps, which are most of a search's time, for tests of other things."""
    monkeypatch.setattr(lattice, "ORDERS", (2, 8, 32))
    monkeypatch.setattr(lattice, "MEMORIES", (0.98, 0.998))
    monkeypatch.setattr(direct, "_ORDERS", (4,))


def cost_of(limit, result):
    return float(re.search(rf"The limit of {limit} costs ([\d.]+) dB", result.note)[1])


def test_it_beats_the_default_and_says_what_a_short_delay_cost():
    with Watching() as pool:
        result = gapmend.tune(X, max_delay=2, executor=pool)
    *searched, reported = dict.fromkeys(pool.patterns)
    assert reported == pool.patterns[-1] and reported.isdisjoint(frozenset.union(*searched))
    assert result.spec == result.choices[-1].spec
    assert 0 < result.spec.delay <= 2
    sizes = [choice.state_bytes for choice in result.choices]
    assert sizes == sorted(sizes)
    y = lose(X, 0.3)
    assert snr(X, gapmend.fill(y, result.spec)) > snr(X, gapmend.fill(y, Spec())) + 2
    assert cost_of("2 samples of delay", result) > 1


def test_a_simple_signal_gets_a_small_spec_and_the_limit_costs_nothing():
    result = gapmend.tune(ar_process((1.5, -0.7), 5000), max_ram=1000)
    assert result.spec.order <= 8
    assert "1000 bytes costs nothing" in result.note


@needs_tools("cc")
def test_from_a_file_to_a_verified_receiver_that_fits_whole(tmp_path, cli, monkeypatch, coarse):
    monkeypatch.chdir(tmp_path)
    np.save("x.npy", np.round(1000 * heartbeat(24)))
    words = ["--rate", 250, "--loss", 0.1, "--packet-size", 20, "--channels", 3, "--name", "ecg"]
    status, out, _ = cli("tune", "x.npy", "--max-ram", 5000, *words, "--json")
    result = json.loads(out)
    assert status == 0
    assert Spec(**result["spec"]) == Spec.load("ecg.toml")
    assert "20-sample packets lost independently, and 20 samples in hand" in result["pattern"]
    assert cli("generate", "--config", "ecg.toml", "-o", "out")[0] == cli("verify", "out")[0] == 0
    (tmp_path / "size.c").write_text(
        '#include "out/ecg.h"\nint main(void) { return sizeof(ecg_receiver_t) != SIZE; }\n'
    )
    size = result["choices"][-1]["state_bytes"]
    subprocess.run(["cc", f"-DSIZE={size}", "size.c", "-o", "size"], check=True)
    assert subprocess.run(["./size"]).returncode == 0
    assert size <= 5000 and result["spec"]["channels"] == 3
    assert re.search(
        r"limit of 5000 bytes costs [1-9].* dB: (pattern|heartbeat|blend|sensor-packets)",
        result["note"],
    )
    assert re.search(r"precision=fixed.* fits, and gains", result["note"])


@pytest.mark.parametrize("rate", [100, 1000, 8000, 16_000, 22_050, 48_000])
def test_trials_follow_the_rate_and_include_the_presets_once(rate):
    groups = trials(Spec(), ["float32"], Original(X, rate), max(rate // 50, 20))
    tried = [spec for group in groups for spec in group]
    assert len(tried) == len(set(tried))
    periods = {spec.pitch / rate for spec in tried if spec.pitch}
    assert all(0.016 < each < 0.03 if rate >= 8000 else 0.5 < each < 1.5 for each in periods)
    assert ("speech" in {spec.method for spec in tried}) == (rate >= 8000)
    if rate < 8000:
        assert any(5 < spec.history / rate < 7 for spec in tried if spec.method == "pattern")
    other_rates = [f"-{khz}k" for khz in (8, 16) if abs(1000 * khz / rate - 1) > 0.3]
    for name in PRESETS:
        preset = replace(Spec.preset(name), packet_size=None, interleave=None)
        assert (preset in tried) != any(each in name for each in other_rates), name


def test_a_player_keeps_its_fields_and_gets_no_more_delay_than_it_takes(coarse):
    fields = {"packet_size": 1, "capacity": 9, "latency": 2}
    result = gapmend.tune(X[:500], **fields)
    assert {key: getattr(result.spec, key) for key in fields} == fields
    assert "late packets and to clock drift is not simulated" in result.note
    assert gapmend.evaluate(X[:500], result.spec).note.splitlines()[-1] in result.note


def test_interleaving_follows_the_bursts_and_the_delay_or_is_only_offered(coarse):
    def tuned(**more):
        return gapmend.tune(X, loss=0.1, packet_size=10, max_ram=2000, **more)

    plain, free = tuned(), tuned(interleave=True)
    offered = float(re.search(r"interleaving over \d+ packets would gain (\S+) dB", plain.note)[1])
    assert plain.spec.interleave is None
    assert free.choices[-1].snr_db - plain.choices[-1].snr_db == pytest.approx(offered, abs=5)
    bursty = tuned(interleave=64, burst=4, max_delay=155)
    assert bursty.spec.interleave == 16 and bursty.spec.delay <= 5
    assert cost_of("155 samples of delay", bursty) > 1


def test_each_doubling_of_the_delay_must_pay_for_itself():
    scores = {4: 45.8, 8: 49.1, 16: 50.6, 32: 50.7, 64: 51.7}
    quality = {Spec(packet_size=8, interleave=spread): db for spread, db in scores.items()}
    judge = SimpleNamespace(quality=lambda _: quality)
    assert _least_that_serves(list(quality), judge).interleave == 16


def test_interleaving_asks_for_the_packet_size():
    with pytest.raises(
        gapmend.GapmendError, match="interleave is for the receiver; set packet_size"
    ):
        gapmend.tune(X, loss=0.1, packet=10, interleave=True)


def test_every_receiver_flag_reaches_tune():
    taken = inspect.signature(gapmend.tune).parameters
    assert [taken[option.name].default for option in RECEIVER] == [x.default for x in RECEIVER]


def test_comfort_noise_is_tried_and_wins_in_a_noisy_room():
    noisy = Original(voice(3) + np.random.default_rng(0).normal(0, 0.02, 24_000), 8000)

    def voices(base):
        groups = trials(base, ["float32"], noisy, 160)
        return [group[0] for group in groups if group[0].method == "speech"]

    plain, comforted = voices(Spec())
    assert comforted == replace(plain, comfort=True)
    with ThreadPoolExecutor(1) as pool:
        quality = judges(pool, noisy, Loss(0.2, 160, 6)).final.quality([plain, comforted])
    assert quality[comforted] > quality[plain] + 0.5
    assert [spec.comfort for spec in voices(Spec(packet_size=160, latency=2))] == [None]


def test_with_a_dc_offset_every_trial_tracks_it():
    groups = trials(Spec(), ["float32", "fixed"], Original(X + 0.2, 8000), 80)
    assert all(spec.track_offset for group in groups for spec in group)


@needs_data
def test_a_voice_gets_the_preset_for_its_rate_and_is_told_of_its_offset(tmp_path, coarse):
    soundfile.write(
        tmp_path / "a.wav", 0.3 + recording("speech16k_lankford")[48_000:60_000], 16_000
    )
    result = gapmend.tune(tmp_path / "a.wav", loss=0.4, packet=160, ahead=160)
    assert result.spec == Spec.preset("speech-16k", track_offset=True)
    assert "has a DC offset" in result.note


@needs_targets
def test_an_instruction_limit(tmp_path):
    result = gapmend.tune(X, max_instructions=420, max_ram=450, target="cortex-m4f")
    gapmend.generate(result.spec, tmp_path)
    measured = gapmend.profile(tmp_path, "cortex-m4f", input=X).mean_instructions
    assert 250 < measured <= 420
    assert result.choices[-1].instructions == pytest.approx(measured, rel=0.03)
    assert cost_of("420 instructions a sample", result) > 0.2


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        ({"max_ram": 10}, "smallest state is"),
        ({"max_ram": 200, "packet_size": 20}, "smallest receiver is"),
        ({"channels": 2}, "set packet_size"),
        ({"max_delay": -1}, "0 or more"),
        ({"max_instructions": 500}, "give a target"),
        ({"target": "z80"}, "unknown target"),
        ({"loss": [0.1, 0.2]}, "one loss rate"),
        pytest.param(
            {"max_instructions": 5, "max_ram": 70, "target": "cortex-m4f"},
            "the cheapest takes",
            marks=needs_targets,
        ),
    ],
)
def test_impossible_limits(limits, reason):
    with pytest.raises(GapmendError, match=reason):
        gapmend.tune(X, **limits)


@needs_data
def test_a_signal_that_does_not_repeat_does_not_get_pattern(coarse):
    result = gapmend.tune(recording("accel_xio")[:3000], loss=0.1, packet=20, max_ram=4500)
    assert result.spec.method != "pattern"


@needs_targets
def test_a_core_with_no_fpu_gets_fixed_point(coarse):
    result = gapmend.tune(X, max_instructions=1200, max_ram=120, target="ESP32-C3")
    assert result.spec.precision == "fixed"
    assert "np.round(y * 32767)" in str(result)


def test_a_killed_worker_gives_a_message():
    with ProcessPoolExecutor(1) as pool:
        pool.submit(os._exit, 1)
        with pytest.raises(GapmendError, match="a worker process was killed"):
            gapmend.tune(X, max_ram=200, executor=pool)
