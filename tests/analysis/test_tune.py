"""`tune` keeps to its limits, and finds what is good within them."""

import json
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._signals import synthetic
from support import ar_process, lose, needs_data, needs_targets, recording, snr

X = synthetic(3000)


class Watching(ThreadPoolExecutor):
    def __init__(self):
        super().__init__()
        self.patterns = []

    def submit(self, function, *arguments):
        self.patterns.append(set(arguments[-1]))
        return super().submit(function, *arguments)


def test_it_beats_the_default_and_reports_on_unseen_patterns():
    with Watching() as pool:
        result = gapmend.tune(X, max_delay=2, executor=pool)
    assert pool.patterns[0].isdisjoint(pool.patterns[-1])
    assert result.spec == result.choices[-1].spec
    assert 0 < result.spec.delay <= 2
    sizes = [choice.state_bytes for choice in result.choices]
    assert sizes == sorted(sizes)
    y = lose(X, 0.3)
    assert snr(X, gapmend.fill(y, result.spec)) > snr(X, gapmend.fill(y, Spec())) + 2


def test_a_simple_signal_gets_a_small_spec():
    assert gapmend.tune(ar_process((1.5, -0.7), 5000), max_ram=3000).spec.order <= 8


def test_from_a_file_to_verified_c(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("x.npy", X)
    status, out, _ = cli("tune", "x.npy", "--max-ram", 400, "--name", "mic", "--json")
    assert status == 0
    assert Spec(**json.loads(out)["spec"]) == Spec.load("mic.toml")
    assert cli("generate", "--config", "mic.toml", "-o", "out")[0] == cli("verify", "out")[0] == 0
    size = json.loads(out)["choices"][-1]["state_bytes"]
    assert 200 < size <= 400
    assert f"The state is {size} bytes" in (tmp_path / "out" / "mic.h").read_text()


@needs_targets
def test_an_instruction_limit(tmp_path):
    result = gapmend.tune(X, max_instructions=420, max_ram=700, target="cortex-m4f")
    gapmend.generate(result.spec, tmp_path)
    measured = gapmend.profile(tmp_path, "cortex-m4f", input=X).mean_instructions
    assert 250 < measured <= 420
    assert result.choices[-1].instructions == pytest.approx(measured, rel=0.03)


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        ({"max_ram": 10}, "smallest state is"),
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
@pytest.mark.parametrize(("name", "repeats"), [("packets/ppg_a103l", True), ("accel_xio", False)])
def test_packets_get_pattern_only_where_the_signal_repeats(name, repeats):
    ahead = 20 * repeats
    result = gapmend.tune(recording(name)[:6000], loss=0.1, packet=20, ahead=ahead, max_ram=4500)
    assert (result.spec.method == "pattern") == ("in hand" in result.pattern) == repeats


@needs_targets
def test_a_core_with_no_fpu_gets_fixed_point():
    result = gapmend.tune(X, max_instructions=1200, max_ram=160, target="rv32imac")
    assert result.spec.precision == "fixed"
    assert "np.round(y * 32767)" in str(result)


def test_a_killed_worker_gives_a_message():
    with ProcessPoolExecutor(1) as pool:
        pool.submit(os._exit, 1)
        with pytest.raises(GapmendError, match="a worker process was killed"):
            gapmend.tune(X, max_ram=200, executor=pool)
