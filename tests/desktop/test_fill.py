"""`fill`: the kinds that it takes, and its choices when it has no spec."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

import gapmend
from gapmend import GapmendError, Spec
from gapmend._desktop.offline import segments as offline
from gapmend._signals import synthetic
from gapmend._streaming import interpolate
from support import ar_process, lose, needs_data, recording, snr

SPEC = Spec(4, delay=3)
X = np.round(1000 * synthetic(400))
Y = lose(X, 0.2)
GAPS = np.isnan(Y)
FILLED = gapmend.fill(Y, SPEC)


@pytest.mark.parametrize("kind", [list, tuple])
def test_sequences(kind):
    given = kind(None if np.isnan(x) else x for x in Y)
    assert gapmend.fill(given, SPEC) == kind(FILLED)


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", ">f8"])
def test_float_arrays_keep_their_type_and_are_not_changed(dtype):
    given = Y.astype(dtype)
    result = gapmend.fill(given, SPEC)
    assert result.dtype == given.dtype
    assert np.array_equal(result, FILLED.astype(dtype))
    assert np.array_equal(np.isnan(given), GAPS)


def test_masked_integers_round_and_saturate():
    result = gapmend.fill(np.ma.array(X.astype("i2"), mask=GAPS), SPEC)
    assert (type(result), result.dtype, result.mask.any()) == (np.ma.MaskedArray, "i2", False)
    assert np.array_equal(result, np.rint(FILLED))
    tone = 128 + 135 * np.sin(0.3 * np.arange(900))
    beyond = np.abs(tone - 127.5) > 127
    clipped = gapmend.fill(np.ma.array(tone.clip(0, 255).astype("u1"), mask=beyond), SPEC)
    assert np.abs(clipped - tone.clip(0, 255))[300:].max() <= 2


@pytest.mark.parametrize("spec", [None, SPEC])
def test_large_integers_pass_through(spec):
    given = np.ma.array(2**62 + np.arange(50), mask=np.arange(50) == 20)
    assert np.array_equal(gapmend.fill(given, spec)[~given.mask], given.compressed())


def test_axis():
    columns = np.stack([Y, -Y], axis=1)
    assert np.allclose(gapmend.fill(columns, SPEC), np.stack([FILLED, -FILLED], axis=1))
    assert np.array_equal(gapmend.fill(columns.T, SPEC, axis=-1), gapmend.fill(columns, SPEC).T)


def test_pandas():
    index = pd.date_range("2020-01-01", periods=len(Y))
    frame = pd.DataFrame({"a": Y, "note": "x", "n": pd.array(Y, "Int32"), "t": index}, index)
    result, deviation = gapmend.fill(frame, SPEC, return_std=True)
    expected = frame.assign(a=FILLED, n=pd.array(np.rint(FILLED), "Int32"))
    pd.testing.assert_frame_equal(result, expected)
    pd.testing.assert_series_equal(gapmend.fill(frame["a"], SPEC), expected["a"])
    assert frame["a"].isna().sum() == GAPS.sum()
    assert not deviation["a"][~GAPS].any()
    assert deviation["a"][GAPS].median() > 1
    rows = pd.DataFrame([Y, Y])
    pd.testing.assert_frame_equal(gapmend.fill(rows, SPEC, axis=1), pd.DataFrame([FILLED] * 2))


def test_pandas_and_scipy_are_not_needed():
    code = "import sys, gapmend; print(gapmend.fill([1, None, 3]), *sys.modules)"
    out = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert out.startswith("[1.0, 2.0, 3.0]")
    assert not {"pandas", "scipy"} & set(out.split())


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"y": [None, None]}, "every sample is missing"),
        ({"y": 3.0}, "single value"),
        ({"y": ["a"]}, "real numbers"),
        ({"y": [[1], [1, 2]]}, "real numbers"),
        ({"y": Y, "axis": 1}, "not an axis"),
        ({"y": Y, "spec": SPEC, "joint": True}, "cannot be joint"),
        ({"y": Y, "engine": "gpu"}, "unknown engine"),
    ],
)
def test_bad_input(arguments, reason):
    with pytest.raises(GapmendError, match=reason):
        gapmend.fill(**arguments)


@pytest.mark.parametrize(
    ("given", "expected"),
    [([], []), ([5], [5]), ([None, 5, None], [5, 5, 5]), ([0] * 99 + [None], [0] * 100)],
)
def test_next_to_nothing(given, expected):
    assert gapmend.fill(given) == pytest.approx(expected)


def test_classic_fills():
    assert interpolate.hold(np.array([np.nan, 2, np.nan, 3])).tolist() == [2, 2, 2, 3]
    known = np.flatnonzero(~GAPS)
    spline = CubicSpline(known, Y[known], bc_type="natural")
    expected = spline(np.clip(np.arange(len(Y)), known[0], known[-1]))
    np.testing.assert_allclose(interpolate.cubic(Y), expected, atol=1e-6)


def best_classic(x, y):
    return max(snr(x, interpolate.linear(y)), snr(x, interpolate.cubic(y)))


@pytest.mark.parametrize(
    ("x", "gain"),
    [
        (synthetic(6000), 4),
        (ar_process((-1.2, -0.8), 6000), 10),
        (ar_process((1,), 6000), -0.1),  # straight lines are the best there is
        (np.linspace(-1, 1, 6000) ** 3 + np.sin(np.linspace(0, 40, 6000)), -0.1),  # and a spline
    ],
    ids=["voice", "resonance", "random walk", "smooth"],
)
def test_with_no_spec_it_finds_what_suits(x, gain):
    y = np.r_[x[0], lose(x, 0.3)[1:-1], x[-1]]
    filled, deviation = gapmend.fill(y, return_std=True)
    assert np.array_equal(filled[~np.isnan(y)], y[~np.isnan(y)])
    assert snr(x, filled) > best_classic(x, y) + gain
    assert np.mean((np.abs(filled - x) <= 2 * deviation)[np.isnan(y)]) > 0.88
    assert np.mean(deviation) < 20 * np.mean(np.abs(filled - x))


def test_gaps_at_both_ends_of_a_raised_signal():
    x = 400 + np.sin(0.2 * np.arange(500))
    y = x.copy()
    y[:20] = y[-20:] = np.nan
    assert np.abs(gapmend.fill(y) - x).max() < 0.1
    assert np.array_equal(gapmend.fill(y, engine="c"), gapmend.fill(y, engine="reference"))


def test_segments_join_and_a_gap_can_span_them(monkeypatch):
    monkeypatch.setattr(offline, "_SEGMENT", 1000)
    monkeypatch.setattr(offline, "_MARGIN", 300)
    x = 50 + synthetic(6000)
    y = lose(x, 0.1)
    y[2500:4600] = np.nan
    filled = gapmend.fill(y)
    assert snr(x[:2400] - 50, filled[:2400] - 50) > 30
    assert np.abs(filled - 50).max() < 1


@needs_data
@pytest.mark.parametrize(("name", "gain"), [("accel_xio", 0), ("speech8k_librivox_austen", 5)])
@pytest.mark.parametrize(("rate", "run"), [(0.3, 1), (0.1, 10)])
def test_recordings(name, gain, rate, run):
    x = recording(name)[:12_000]
    y = np.where(
        np.random.default_rng(5).random(len(x))[np.arange(len(x)) // run] < rate, np.nan, x
    )
    assert snr(x, gapmend.fill(y)) > best_classic(x, y) + gain
