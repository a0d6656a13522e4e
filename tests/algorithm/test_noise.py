"""What the filters achieve with noise and unmarked dropouts, and what each option does."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.noise import AR2, corrupt, gate_only, plain, score
from gapmend import Spec, Stream, fill, fit
from support import ar_process, lose, needs_data, recording, snr

SIGNAL = ar_process(AR2, 20_000)
NOISE = 0.1 * SIGNAL.std()
ONLINE = Spec(4, 0.999, noise=NOISE, dropout_rate=0.1, track_offset=False)
ROBUST = replace(ONLINE, method="robust", forgetting=0.99, coefficients=AR2, excitation=1)

both_rates = pytest.mark.parametrize("rate", [0.1, 0.3])
both_filters = pytest.mark.parametrize("spec", [ONLINE, ROBUST], ids=["online", "robust"])


@needs_data
@both_rates
@pytest.mark.parametrize(
    ("name", "without_delay"),
    [("barnett", 5), ("comira", 8), ("it_carlo", 6), ("librivox_austen", 6)],
)
def test_online_gain_on_speech(name, without_delay, rate):
    """The aim is 6 dB. One recording needs a sample of delay to reach it."""
    signal = recording(f"speech8k_{name}")
    received, noise = corrupt(signal, rate)
    spec, before = Spec(noise=noise, dropout_rate=rate), snr(signal, received)
    assert score(signal, received, spec) > before + without_delay
    assert score(signal, received, replace(spec, delay=1)) > before + 6


@both_rates
@pytest.mark.parametrize("moving_average", [(), (0.5,)])
def test_the_fitted_filter_beats_a_plain_one_that_knows_the_model(moving_average, rate):
    signal = ar_process(AR2, 20_000, moving_average=moving_average)
    received, noise = corrupt(signal, rate)
    found = fit(received, 2, ma_order=len(moving_average))
    true = replace(ROBUST, moving_average=moving_average, noise=noise)
    assert score(signal, received, found.spec) > score(signal, received, plain(true)) + 4


def test_with_nothing_doubted_robust_is_the_textbook_kalman_filter():
    received = corrupt(ar_process(AR2, 400, moving_average=[0.5]), 0)[0]
    spec = replace(plain(ROBUST), moving_average=(0.5,), excitation=2, precision="float64")
    move, taps = np.array([AR2, (1, 0)]), np.array([1, 0.5])
    state, covariance, expected = np.zeros(2), np.zeros((2, 2)), []
    for sample in received:
        state, covariance = move @ state, move @ covariance @ move.T + np.diag([4, 0])
        gain = covariance @ taps / (taps @ covariance @ taps + NOISE**2)
        state = state + gain * (sample - taps @ state)
        covariance = covariance - np.outer(gain, taps @ covariance)
        expected.append(taps @ state)
    assert fill(received, spec, "reference")[20:] == pytest.approx(expected[20:], abs=1e-9)


def test_noise_cleans_the_received_samples():
    signal = np.sin(0.3 * np.arange(8000))
    received, noise = corrupt(signal, 0)
    assert np.array_equal(fill(received, Spec(), "reference"), received)
    assert score(signal, received, Spec(noise=noise)) > snr(signal, received) + 3


@both_filters
def test_dropout_rate_mends_what_noise_alone_does_not(spec):
    received = corrupt(SIGNAL, 0.1)[0]
    without = score(SIGNAL, received, replace(spec, dropout_rate=None))
    assert without < snr(SIGNAL, received) + 1.5
    assert score(SIGNAL, received, spec) > without + 3


@both_filters
def test_delay_helps(spec):
    received = corrupt(SIGNAL, 0.1)[0]
    assert score(SIGNAL, received, replace(spec, delay=2)) > score(SIGNAL, received, spec) + 1.5


@both_filters
def test_marked_gaps_are_filled_alongside(spec):
    received = lose(corrupt(SIGNAL, 0.1)[0], 0.15, seed=7)
    gaps = np.isnan(received)
    filled = fill(received, spec, "reference")
    assert snr(SIGNAL[gaps], filled[gaps]) > 5
    assert snr(SIGNAL[~gaps], filled[~gaps]) > snr(SIGNAL[~gaps], received[~gaps]) + 3


def test_the_gate_rejects_impulses():
    received = corrupt(SIGNAL, 0)[0]
    received[100::200] += 30
    gated = score(SIGNAL, received, gate_only(ROBUST))
    assert gated > 18
    assert gated > score(SIGNAL, received, plain(ROBUST)) + 12
    assert gated > score(SIGNAL, received, replace(gate_only(ROBUST), gate=1)) + 1


def test_the_gate_does_not_lock_out_a_louder_passage():
    signal = SIGNAL[:4000] * np.repeat([1, 30], 2000)
    assert snr(signal[2500:], fill(signal, gate_only(ROBUST), "reference")[2500:]) > 20


def test_moving_average_improves_prediction():
    signal = ar_process([0.5], 20_000, moving_average=[0.9])
    received = lose(signal + 0.05 * np.random.default_rng(2).normal(size=len(signal)), 0.1)
    spec = replace(plain(ROBUST), coefficients=(0.5,), noise=0.05)
    better = replace(spec, moving_average=(0.9,))
    assert score(signal, received, better) > score(signal, received, spec) + 1.5


def test_the_true_excitation_is_the_best():
    received = corrupt(SIGNAL, 0.1)[0]
    low, true, high = (score(SIGNAL, received, replace(ROBUST, excitation=x)) for x in (0.2, 1, 5))
    assert true > max(low, high) + 1


@both_filters
def test_the_dropout_probability_is_honest(spec):
    dropped = np.random.default_rng(3).random(8000) < 0.1
    received = np.where(dropped, 0, SIGNAL[:8000]) + NOISE * np.random.default_rng(4).normal(
        size=8000
    )
    stream = Stream(spec, "reference")
    chance = np.array([(stream.step(sample), stream.dropout)[1] for sample in received])
    assert chance.mean() == pytest.approx(0.1, abs=0.02)
    assert dropped[chance > 0.9].mean() > 0.9
    assert dropped[chance < 0.1].mean() < 0.02
    assert np.mean(chance[dropped & (np.abs(SIGNAL[:8000]) > 4)] > 0.5) > 0.8
    stream.step(None)
    assert stream.dropout == 1
