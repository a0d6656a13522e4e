"""The candidates of `fill` with no spec: their algebra, when each is chosen, and its error bars."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter

import gapmend
from gapmend._desktop.offline import channels, long_model, segments, trials
from gapmend._desktop.offline.candidate import Kind, Record
from gapmend._desktop.offline.periods import find_periods
from gapmend._desktop.offline.segments import fill_offline
from gapmend._streaming.interpolate import linear
from support import ar_process, snr


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def in_packets(truth, size, rate=0.1, seed=1):
    lost = np.random.default_rng(seed).random((len(truth) // size + 1, *truth.shape[1:])) < rate
    return np.where(np.repeat(lost, size, axis=0)[: len(truth)], np.nan, truth)


def mend(truth, given, rate=None):
    """For the first channel: dB over straight lines, the share within 2σ, and the choice."""
    truth, given = truth.reshape(len(truth), -1).T, given.reshape(len(truth), -1).T
    ((piece, *_),) = fill_offline(given, "auto")
    within = (np.abs(piece.filled - truth[0]) <= 2 * piece.deviation)[np.isnan(given[0])]
    gain = snr(truth[0], piece.filled) - snr(truth[0], linear(given[0]))
    return gain, within.mean(), piece.chosen.describe(rate, "row")


def chord():
    random = np.random.default_rng(2)
    phases = np.outer(np.arange(12_000), random.uniform(0.05, 1.5, 60)) + random.uniform(0, 7, 60)
    return np.sin(phases).sum(axis=1) + 0.2 * noise(12_000)


def beats():
    """At uneven times: a low wave, a spike and another wave."""
    onsets = np.zeros(8000)
    onsets[np.cumsum(np.random.default_rng(3).integers(90, 130, 60))] = 1
    t = np.arange(80)
    bumps = (0.3, 15, 6), (1, 38, 2), (0.4, 58, 8)
    shape = sum(height * np.exp(-(((t - at) / width) ** 2)) for height, at, width in bumps)
    return lfilter(shape, 1, onsets) + 0.005 * noise(8000)


def weeks():
    days = np.outer([1, 1, 1, 1, 1.2, 0.6, 0.4], 3 + np.cumsum(noise(48, 4)))
    return np.resize(days, 5000) + 0.1 * ar_process((0.7,), 5000)


def mixtures():
    sources = np.column_stack([ar_process((0.9,), 3000, seed) for seed in (5, 6)])
    return sources @ noise((2, 4), 7) + 0.02 * noise((3000, 4))


@pytest.mark.parametrize(
    ("make", "size", "least", "words"),
    [
        (chord, 100, 12, "model of order 512"),
        (beats, 16, 15, "repeating pattern"),
        (weeks, 24, 15, "weekly season of 336 rows"),
        (mixtures, 10, 10, "the other channels"),
    ],
)
def test_each_wins_where_it_should_and_knows_its_error(make, size, least, words):
    truth = make()
    gain, within, choice = mend(truth, in_packets(truth, size, seed=2), rate=1 / 1800)
    assert gain > least
    assert 0.9 <= within <= 0.98
    assert choice.startswith(words)


def test_a_short_series_is_not_overfitted():
    """On a random walk, nothing can beat straight lines."""
    walks = np.cumsum(noise((150, 12)), axis=0)
    given = in_packets(walks, 4)
    lines = np.apply_along_axis(linear, 0, given)
    assert snr(walks, gapmend.fill(given)) > snr(walks, lines) - 0.5


@pytest.mark.parametrize(
    "unknown", [np.arange(25, 32), np.r_[0:3, 5, 20:24, 26, 57:60]], ids=["one gap", "many"]
)
def test_the_long_model_gives_the_conditional_mean_and_variance(unknown):
    model = np.poly([0.8, -0.5, 0.6 + 0.6j, 0.6 - 0.6j]).real
    response = lfilter([1], model, np.eye(1, 400)[0])
    precision = np.linalg.inv(toeplitz(np.correlate(response, response, "full")[399:459]))
    covariance = np.linalg.inv(precision[np.ix_(unknown, unknown)])
    signal = noise(60)
    expected = signal[unknown] - covariance @ precision[unknown] @ signal
    assert long_model.settle(signal, unknown, model, True) == pytest.approx(covariance.diagonal())
    assert signal[unknown] == pytest.approx(expected)


def test_burg_learns_nothing_from_a_gap_or_across_it():
    signal = np.sin(0.3 * np.arange(400))
    signal[200:] *= -1
    signal[190:210] = 1000
    model = long_model.burg(signal, np.array([190]), np.array([20]), 2)[-1]
    assert model == pytest.approx([1, -2 * np.cos(0.3), 1], abs=0.005)


def test_other_channels_minimise_the_whitened_errors_up_to_both_ends():
    table, order = mixtures()[:200, :2].copy(), 3
    missing = noise(table.shape) > 1
    missing[[0, 1, -1], [0, 1, 0]] = True
    whitener = channels._fit(table, order, np.arange(190))
    rows = np.zeros((table.size, table.size))
    rows[:6, :6] = whitener[:6, :6]
    for at in range(6, table.size, 2):
        rows[at : at + 2, at - 6 : at + 2] = whitener[-2:]
    step = np.linalg.lstsq(rows[:, missing.ravel()], rows @ table.ravel())[0]
    expected = table[missing] - step
    channels._settle(table, missing, whitener)
    assert table[missing] == pytest.approx(expected, abs=1e-6)


def test_a_copy_that_lost_the_same_samples_gives_no_false_confidence():
    pair = mixtures()[:, :2]
    given = in_packets(pair, 3)
    _, within, _ = mend(pair[:, [0, 0, 1]], given[:, [0, 0, 1]])
    assert 0.9 <= within <= 0.98


def test_joint_takes_copies_constants_and_extreme_scales(monkeypatch):
    monkeypatch.setattr(segments, "_SEGMENT", 400)
    monkeypatch.setattr(segments, "_MARGIN", 100)
    x = ar_process((0.5,), 800)
    truth = np.column_stack([x, 1e300 * x, np.full(800, 7), 1e-300 * x, x])
    given = in_packets(truth, 5, 0.05)
    given[200:, 4] = np.nan
    filled = gapmend.fill(given, joint=True)
    assert np.isfinite(filled).all()
    assert (filled[:, 2] == 7).all()
    assert filled[:, [0, 1, 3]] / [1, 1e300, 1e-300] == pytest.approx(truth[:, [0, 0, 0]], abs=0.05)


@pytest.mark.parametrize(
    ("signal", "lag", "period"),
    [
        (weeks(), 1, 336),
        (np.resize(noise(24, 1), 3000) + noise(3000), 1, 24),  # and no multiple of it
        (np.sin(np.arange(9000) * 2 * np.pi / 288) + 0.5 * noise(9000), 64, 288),
        (np.cumsum(noise(3000)), 1, None),
        (np.cumsum(noise(3000)), 64, None),
        (np.arange(3000.0), 1, None),
    ],
)
def test_periods(signal, lag, period):
    found = find_periods(in_packets(signal, 10))
    assert (found and found.main) == period


def test_only_received_samples_are_hidden_in_gaps_like_the_real_ones():
    record = Record(in_packets(noise(30_000), 10, 0.02), [], "auto")
    hidden = list(trials.rounds(record, [Kind(np.array([10]), False, np.empty(0))]))
    for each in hidden:
        assert np.array_equal(np.flatnonzero(each.record.missing ^ record.missing), each.places)
        assert not record.missing[each.places].any()
        assert np.mean(np.unique(each.gaps, return_counts=True)[1] == 10) > 0.95
    tenths = np.concatenate([each.places for each in hidden]) // 3000
    assert len(np.unique(tenths)) == 10


def test_small_awkward_signals_stay_finite():
    random = np.random.default_rng(0)
    for size in 2, 3, 5, 9, 17, 40, 71, 130, 400:
        t = np.arange(size)
        truth = np.column_stack([t % 5, t > size // 2, np.sin(t / 3), 1e9 + t])
        given = in_packets(truth, int(random.integers(1, size // 4 + 2)), random.random(), size)
        given[size // 2] = truth[size // 2]
        filled, deviation = gapmend.fill(given, joint=bool(size % 2), return_std=True)
        assert np.isfinite([filled, deviation]).all()
        assert np.array_equal(filled[~np.isnan(given)], given[~np.isnan(given)])
