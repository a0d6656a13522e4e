"""Each option of the adaptive methods does what it says."""

import numpy as np
import pytest

import gapmend
from gapmend import Spec
from gapmend._signals import synthetic
from support import ar_process, lose, snr

pytestmark = pytest.mark.usefixtures("quick_builds")

VOICE = synthetic(12_000)
MODEL = (1.5, -0.7)
ADAPTIVE = ["lattice", "kalman-rls", "rls", "kalman-lms", "lms", "tracker"]


def quality(signal=VOICE, **fields):
    return snr(signal, gapmend.fill(lose(signal, 0.3), Spec(**fields)))


def model_after(signal, **fields):
    stream = gapmend.Stream(Spec(2, track_offset=False, **fields))
    stream.process(signal)
    return stream.coefficients


def test_order():
    assert quality(order=24) > quality(order=2) + 3


@pytest.mark.parametrize("method", ["lattice", "kalman-rls", "kalman-lms", "tracker"])
def test_delay(method):
    assert quality(method=method, delay=11) > quality(method=method) + 3


def test_catch_up_makes_the_lattice_lag_and_costs_little():
    y = VOICE[:1021].copy()
    y[1010:1020] = np.nan
    prompt, slow = gapmend.Stream(Spec()), gapmend.Stream(Spec(catch_up=1))
    prompt.process(y[:1011])
    slow.process(y)
    # Its one step has reached the gap's first sample, where a free lattice would be at its end.
    free = gapmend.Stream(Spec())
    free.process(y)
    lag, move = (np.abs(each.reflection - prompt.reflection).max() for each in (slow, free))
    assert 0 < lag < move
    assert quality() - 1 < quality(catch_up=1) != quality()


def test_track_offset():
    y = lose(VOICE + 3000 * VOICE.std(), 0.3)
    y[0] = 3000 * VOICE.std()
    on, off = (gapmend.fill(y, Spec(track_offset=x)) - y[0] for x in (True, False))
    assert snr(VOICE, on) > snr(VOICE, off) + 5


def test_precision():
    huge = 1e100 * VOICE
    assert quality(huge, precision="float64") == pytest.approx(quality(), abs=0.01)
    assert quality(huge, precision="float32") < 6


@pytest.mark.parametrize(
    ("method", "quick", "slow"),
    [
        ("lattice", {"forgetting": 0.98}, {"forgetting": 0.9995}),
        ("rls", {"forgetting": 0.98}, {"forgetting": 0.9995}),
        ("lms", {"step_size": 0.1}, {"step_size": 0.003}),
        ("tracker", {"drift": 1e-4}, {"drift": 1e-9}),
    ],
)
def test_memory_sets_how_fast_a_jump_is_followed(method, quick, slow):
    signal = np.r_[ar_process(MODEL, 5000), ar_process((-0.5, -0.7), 600, seed=1)]
    near, far = (abs(model_after(signal, method=method, **x)[0] + 0.5) for x in (quick, slow))
    assert near < 0.25 < 1 < far


def test_only_normalised_lms_ignores_scale():
    signal = ar_process(MODEL, 5000)
    plain = {"method": "lms", "normalised": False, "step_size": 0.002}
    np.testing.assert_allclose(model_after(signal, **plain), MODEL, atol=0.1)
    assert np.abs(model_after(signal / 1000, **plain)).max() < 0.01
    quiet, loud = (model_after(scale * signal, method="lms") for scale in (1 / 1024, 1))
    np.testing.assert_allclose(quiet, loud, atol=1e-4)


@pytest.mark.parametrize("method", [*ADAPTIVE, "packet"])
def test_given_coefficients_are_accurate_from_the_start(method):
    extra = {"pitch": 0, "crossfade": 0} if method == "packet" else {}
    cold = Spec(8, method=method, track_offset=False, **extra)
    warm = Spec(8, method=method, track_offset=False, coefficients=MODEL, **extra)
    np.testing.assert_allclose(gapmend.Stream(warm).coefficients, [*MODEL, *[0] * 6], atol=1e-6)
    x = np.array([ar_process(MODEL, 30, seed) for seed in range(60)])
    y = np.array([lose(row, 0.2, seed) for seed, row in enumerate(x)])
    assert snr(x, gapmend.fill(y, warm, axis=1)) > snr(x, gapmend.fill(y, cold, axis=1)) + 1.5


@pytest.mark.parametrize("method", ["lattice", "rls", "tracker"])
def test_confidence_holds_on_to_the_starting_model(method):
    signal = ar_process((-0.5, -0.7), 200)
    firm, weak = (
        model_after(signal, method=method, coefficients=MODEL, confidence=x) for x in (1e6, 1)
    )
    assert firm[0] > 0.8
    assert weak[0] == pytest.approx(-0.5, abs=0.2)


def test_the_kalman_predictor_removes_the_bias_of_substitution():
    y = lose(ar_process(MODEL, 20_000), 0.3)
    fair, biased = (model_after(y, method=x, forgetting=0.9995) for x in ("kalman-rls", "rls"))
    assert abs(fair[0] - 1.5) < 0.04 < 0.12 < abs(biased[0] - 1.5)


@pytest.mark.parametrize("spec", [Spec(), Spec(delay=11), Spec(method="tracker")], ids=str)
def test_two_deviations_cover_most_errors(spec):
    x = ar_process(MODEL, 20_000)
    y = lose(x, 0.3)
    filled, deviation = gapmend.fill(y, spec, return_std=True)
    assert not deviation[np.isfinite(y)].any()
    assert 0.9 < np.mean((np.abs(filled - x) <= 2 * deviation)[np.isnan(y)]) < 0.98
