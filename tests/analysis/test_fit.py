"""`gapmend.fit` and `gapmend fit`."""

import json

import numpy as np
import pytest
import soundfile
from scipy.signal import lfilter

from benchmarks.noise import AR2, FRAME, by_frames, corrupt, score, their_search
from gapmend import GapmendError, Spec, fill, fit
from gapmend._cli import main
from gapmend._fit.fit import measure_channel
from gapmend._fit.match import Match, autocovariances
from gapmend._fit.search import search
from gapmend._signals import synthetic
from support import ar_process, lose, needs_data, recording, snr

SIGNAL = ar_process(AR2, 20_000)
RECEIVED, NOISE = corrupt(SIGNAL, 0.3)


@pytest.mark.parametrize("rate", [0, 0.3])
def test_finds_the_model_the_arrival_and_the_noise(rate):
    found = fit(corrupt(SIGNAL, rate)[0], order=2)
    assert found.coefficients == pytest.approx(AR2, abs=0.05)
    assert found.arrival == pytest.approx(1 - rate, abs=0.03 if rate else 0)
    assert found.noise == pytest.approx(NOISE, rel=0.12)
    assert found.excitation == pytest.approx(1, abs=0.1)
    assert found.spec == Spec(
        2,
        method="robust",
        track_offset=False,
        coefficients=found.coefficients,
        excitation=found.excitation,
        noise=found.noise,
        dropout_rate=1 - found.arrival,
    )


def test_finds_a_moving_average():
    signal = ar_process(AR2, 20_000, moving_average=[-0.5])
    found = fit(corrupt(signal, 0.3)[0], 2, ma_order=1)
    assert found.coefficients == pytest.approx(AR2, abs=0.05)
    assert found.moving_average == pytest.approx([-0.5], abs=0.1)
    assert found.arrival == pytest.approx(0.7, abs=0.05)


@pytest.mark.parametrize("seed", range(2))
def test_finds_two_close_resonances_whose_minimum_is_narrow(seed):
    model = (2.7607, -3.8106, 2.6535, -0.9238)
    received = corrupt(ar_process(model, 20_000, seed), 0.3, seed)[0]
    assert fit(received, 4).coefficients == pytest.approx(model, abs=0.15)


def test_the_spec_has_room_for_a_long_moving_average():
    found = fit(RECEIVED[:2000], 1, ma_order=3)
    assert (len(found.coefficients), len(found.moving_average), found.spec.order) == (1, 3, 4)


def test_tells_noise_from_dropouts_that_give_the_same_covariances():
    noise = np.sqrt(0.9 * 0.1 * SIGNAL.var() + NOISE**2)
    found = fit(0.9 * SIGNAL + noise * np.random.default_rng(5).normal(size=len(SIGNAL)), 2)
    assert (found.arrival, found.noise) == pytest.approx((1, noise), rel=0.05)


def test_dropouts_that_are_exact_zeros():
    received = np.nan_to_num(lose(SIGNAL, 0.2))
    found = fit(received, 2)
    assert found.arrival == pytest.approx(0.8, abs=0.03)
    assert score(SIGNAL, received, found.spec) > snr(SIGNAL, received) + 5


def test_marked_gaps_are_not_dropouts():
    received = lose(corrupt(SIGNAL, 0.1)[0], 0.2, seed=7)
    received[5000:6000] = np.inf
    found = fit(received, 2)
    assert found.arrival == pytest.approx(0.9, abs=0.03)
    assert found.coefficients == pytest.approx(AR2, abs=0.06)


@pytest.mark.parametrize("offset", [3, -1000])
def test_an_offset_is_found_and_tracked(offset):
    found = fit(corrupt(SIGNAL + offset, 0.1)[0], 2)
    assert found.spec.track_offset
    assert found.offset == pytest.approx(offset, abs=0.2)
    assert found.arrival == pytest.approx(0.9, abs=0.02)
    assert found.coefficients == pytest.approx(AR2, abs=0.08)


def test_a_small_offset_is_tracked_over_a_long_signal_but_not_a_short_frame():
    received = corrupt(SIGNAL[:8000] + 1.8, 0.1)[0]
    assert fit(received, 1).spec.track_offset
    assert not fit(received, 1, frame=1000)[0].spec.track_offset


def test_a_seed_repeats_and_neither_the_seed_nor_the_units_move_the_minimum():
    usual = fit(RECEIVED, 2, seed=1)
    assert fit(RECEIVED.tolist(), 2, seed=1) == usual
    for seed, scale in (2, 1e-9), (3, 3e9):
        scaled = fit(scale * RECEIVED, 2, seed=seed)
        assert scaled.coefficients == pytest.approx(usual.coefficients, abs=1e-4)
        assert (scaled.arrival, scaled.noise / scale, scaled.excitation / scale) == pytest.approx(
            (usual.arrival, usual.noise, usual.excitation), rel=1e-3
        )


AWKWARD = {
    "tone": np.sin(0.3 * np.arange(2000)),
    "alternating": np.tile([1.0, -1.0], 200),
    "impulse": np.eye(1, 300, 150)[0],
    "growing": 1.02 ** np.arange(600),
    "shortest": SIGNAL[:64],
}


@pytest.mark.parametrize("signal", AWKWARD.values(), ids=AWKWARD)
def test_any_signal_gives_a_stable_model(signal):
    found = fit(signal, 4, ma_order=1)
    assert np.abs(np.roots([1, *-np.array(found.coefficients)])).max() < 1
    assert np.abs(np.roots([1, *found.moving_average])).max() < 1
    assert np.isfinite(fill(signal, found.spec, "reference")).all()


def test_frames_follow_a_change_and_share_the_channel():
    signal = np.concatenate([SIGNAL[:8000], 3 * ar_process([-0.5, -0.8], 7000, seed=3)])
    found = fit(corrupt(signal, 0.1)[0], 2, frame=4000)
    expected = np.array([AR2, AR2, (-0.5, -0.8), (-0.5, -0.8)])
    assert np.array([each.coefficients for each in found]) == pytest.approx(expected, abs=0.08)
    assert [each.excitation for each in found] == pytest.approx([1, 1, 3, 3], rel=0.2)
    assert len({(each.arrival, each.noise) for each in found}) == 1


def test_short_frames_are_not_overfitted():
    signal = SIGNAL[:2400]
    received = corrupt(signal, 0.1)[0]
    specs = [each.spec for each in fit(received, 7, frame=FRAME)]
    assert snr(signal, by_frames(received, specs)) > snr(signal, received) + 3


def test_frames_that_are_silent_or_all_gap():
    found = fit(np.concatenate([SIGNAL[:400], np.zeros(200), np.full(200, np.nan)]), 2, frame=200)
    assert found[2].excitation < 1e-4
    assert found[3].coefficients == pytest.approx(AR2, abs=0.2)
    assert len(fit(SIGNAL[:400], 2, frame=1000)) == 1


@needs_data
@pytest.mark.parametrize("rate", [0, 0.3])
def test_the_pauses_in_speech_are_not_dropouts(rate):
    received, noise = corrupt(recording("speech8k_barnett"), rate)
    found = fit(received, 4)
    assert found.arrival == pytest.approx(1 - rate, abs=0.04)
    assert not rate or found.noise == pytest.approx(noise, rel=0.15)


def test_model_covariances_are_those_of_the_impulse_response():
    match = Match(np.eye(1, 20) * 5.0, 10**18, 3, 2, 0.8, 0.5)
    model = match.candidates(np.random.default_rng(0).normal(size=(1, 1, 5)))
    poles, zeros = [1, *-model.coefficients.ravel()], [1, *model.moving_average.ravel()]
    response = lfilter(zeros, poles, np.eye(1, 2000)[0]) * np.sqrt(model.excitation_variance.item())
    expected = 0.8**2 * np.correlate(response, response, "full")[1999:2019]
    expected[0] = expected[0] / 0.8 + 0.5
    assert model.covariances.ravel() == pytest.approx(expected)


def test_the_search_leaves_a_bad_guess_and_is_not_behind_scipy():
    """At this order, annealing alone stops at over twice the least cost."""
    channel = measure_channel(corrupt(synthetic(20_000), 0.1)[0])
    match = channel.match(autocovariances(channel.centred[None], 32), 20_000, 8, 0)
    genes = search(match.cost, np.full((1, 1, 9), -3.0), np.random.default_rng(0))
    theirs = their_search(match, seed=0)
    assert match.cost(genes[None]).item() < (1 + 1e-6) * theirs.fun


@pytest.mark.parametrize(
    ("signal", "options", "message"),
    [
        ([], {}, "needs 80 received samples"),
        (np.full(500, np.nan), {}, "there are 0"),
        (np.ones(500), {}, "constant"),
        (np.ones((500, 2)), {}, "one channel"),
        (["words"], {}, "real numbers"),
        ("absent.wav", {}, "absent.wav: No such file"),
        (1e200 * SIGNAL, {}, "units"),
        (np.where(np.arange(500) % 2, np.nan, SIGNAL[:500]), {}, "1 apart"),
        (SIGNAL, {"order": 0}, "order must be"),
        (SIGNAL, {"order": 2.0}, "order must be"),
        (SIGNAL, {"ma_order": 33}, "ma_order must be"),
        (SIGNAL, {"frame": 10}, "frame must be .* at least 80"),
        (SIGNAL, {"seed": -1}, "seed must be"),
    ],
)
def test_bad_input(signal, options, message):
    with pytest.raises(GapmendError, match=message):
        fit(signal, **options)


@pytest.fixture
def wav(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("link.wav", RECEIVED / 32, 8000, "DOUBLE")
    return "link.wav"


def test_command_writes_a_spec_that_generate_takes(wav, tmp_path, capsys):
    assert main(["fit", wav, "--order", "2"]) == 0
    found = fit(RECEIVED / 32, 2)
    assert capsys.readouterr() == (f"{found}\n", "wrote link.toml\n")
    assert f"arrival         {found.arrival:.4g}" in str(found)
    assert main(["generate", "--config", "link.toml", "-o", "out"]) == 0
    assert Spec.load(tmp_path / "out" / "gapmend.toml") == found.spec


def test_command_writes_a_spec_for_each_frame(wav, tmp_path, capsys):
    command = ["fit", wav, "--order=2", "--ma-order=1", "--frame=8000", "-o", "frames", "--json"]
    assert main(command) == 0
    printed = json.loads(capsys.readouterr().out)
    paths = sorted((tmp_path / "frames").iterdir())
    assert [int(path.stem) for path in paths] == [0, 8000, 16000]
    assert [Spec.load(path).excitation for path in paths] == [x["excitation"] for x in printed]
    assert tuple(printed[0]["moving_average"]) == Spec.load(paths[0]).moving_average
    assert main(command) == 2


def test_command_leaves_other_files_alone(wav, tmp_path, capsys):
    (tmp_path / "link.toml").write_text("mine")
    assert main(["fit", wav]) == 2
    assert "not written by gapmend" in capsys.readouterr().err
    assert (tmp_path / "link.toml").read_text() == "mine"
