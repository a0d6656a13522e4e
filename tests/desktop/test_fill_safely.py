"""`fill` in Python: labels, axes and columns that could mislead it."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

from gapmend import GapmendError, Spec, Stream, fill
from gapmend._signals import synthetic
from support import snr

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SPEC = Spec(4, delay=3, precision="float64")
X = np.sin(0.1 * np.arange(400))
Y = np.where(abs(np.arange(400) - 202) < 3, np.nan, X)
FILLED = fill(Y, SPEC)
TIMES = pd.date_range("2031-03-04", periods=400, freq="s")
SHUFFLED = pd.Index(np.random.default_rng(0).permutation(400))


def test_channels_in_rows_need_an_axis():
    rows = np.array([X, Y, -X])[:, 180:220]
    with pytest.warns(UserWarning, match="pass axis=1") as caught:
        across = fill(rows, SPEC)
    assert caught[0].filename == __file__
    np.testing.assert_array_equal(across, fill(rows, SPEC, axis=0))
    with pytest.raises(GapmendError, match="pass axis=1"):
        fill([list(Y), list(Y)])
    with pytest.warns(UserWarning, match="pass axis=1"):
        fill(xr.DataArray(rows[:, 18:22], dims=("lead", "time")), SPEC)


@pytest.mark.parametrize(
    "index",
    [
        TIMES,
        TIMES.tz_localize("Asia/Tokyo"),
        TIMES - TIMES[0],
        TIMES.to_period(),
        pd.Index(np.arange(400) / 8, name="time_s"),
    ],
    ids=["dates", "zoned", "durations", "periods", "numbers"],
)
def test_rows_are_filled_in_the_order_of_time_and_absent_ones_allowed_for(index):
    shuffled = pd.Series(Y, index).sample(frac=1, random_state=0)
    pd.testing.assert_series_equal(fill(shuffled, SPEC), pd.Series(FILLED, index)[shuffled.index])
    holed = pd.Series(Y, index).drop(index[205:225])
    with pytest.warns(UserWarning, match="20 rows are absent.*asfreq"):
        result = fill(holed, SPEC)
    pd.testing.assert_series_equal(result, fill(holed.reindex(index), SPEC)[holed.index])


def test_a_column_of_dates_serves_as_the_index():
    frame = pd.DataFrame({"when": TIMES, "y": np.where(abs(np.arange(400) - 200.5) < 1, np.nan, X)})
    frame = frame.drop(range(202, 222))
    for given in frame, pl.DataFrame({name: frame[name].to_numpy() for name in frame}):
        with pytest.warns(UserWarning, match="column 'when' shows that 20 rows"):
            assert abs(fill(given)["y"].to_numpy() - X[frame.index]).max() < 0.01


@pytest.mark.parametrize(
    "index",
    [
        *(pd.DatetimeIndex(list(pd.date_range("2001", periods=400, freq=f))) for f in ("B", "ME")),
        pd.to_datetime(np.cumsum(np.random.default_rng(0).exponential(size=400)), unit="s"),
        TIMES[::-1],
        SHUFFLED,
        *(SHUFFLED.rename(name) for name in ("runtime_id", "TimeZoneID", "sentiment")),
    ],
    ids=["working days", "months", "events", "descending", "mere labels", "id", "zone", "word"],
)
def test_labels_that_show_nothing_absent(index):
    np.testing.assert_array_equal(fill(pd.Series(Y, index), SPEC), FILLED)


def test_only_a_name_that_must_be_a_clock_reorders_the_rows():
    for name in "t", "Time (ms)", "timeStamp", "elapsed_time_sec":
        given = pd.Series(Y[SHUFFLED], SHUFFLED.rename(name))
        np.testing.assert_array_equal(fill(given, SPEC), FILLED[SHUFFLED])
    for name in "lifetime", "response_time":
        with pytest.warns(UserWarning, match="may not be a clock"):
            np.testing.assert_array_equal(fill(pd.Series(Y, SHUFFLED.rename(name)), SPEC), FILLED)
    with pytest.warns(UserWarning, match="20 rows are absent"):
        fill(pd.Series(Y).rename_axis("uptime").drop(range(205, 225)), SPEC)


def test_recordings_with_the_same_times_are_not_interleaved():
    with pytest.warns(UserWarning, match="sort it"):
        result = fill(pd.Series(Y, TIMES[:200].append(TIMES[:200])), SPEC)
    np.testing.assert_array_equal(result, FILLED)


def test_columns_of_objects_and_complex_numbers():
    objects = pd.Series([None if np.isnan(y) else y for y in Y], dtype=object)
    frame = pd.DataFrame({"a": objects, "digits": pd.Series(["1", None] * 200, dtype=object)})
    pd.testing.assert_frame_equal(fill(frame, SPEC), frame.assign(a=FILLED))
    decimals = pd.DataFrame({"a": [Decimal(y) for y in Y]})
    pd.testing.assert_frame_equal(fill(decimals, SPEC), decimals.assign(a=FILLED))
    with pytest.raises(GapmendError, match="column 'z' is complex"):
        fill(frame.assign(z=Y * 1j))


@pytest.mark.parametrize(
    "dtype",
    ["float32", "Float32", "Int64", pd.SparseDtype("float64", 0), pd.SparseDtype("int64", np.nan)],
    ids=str,
)
def test_pandas_types_are_kept_along_either_axis(dtype):
    counts = np.rint(1000 * Y[180:220])
    filled = fill(counts, SPEC)
    filled = np.rint(filled) if "int" in str(dtype).lower() else filled
    given, expected = (pd.DataFrame({"a": x, "b": -x}) for x in (counts, filled))
    pd.testing.assert_frame_equal(fill(given.astype(dtype), SPEC), expected.astype(dtype))
    pd.testing.assert_frame_equal(
        fill(given.T.astype(dtype), SPEC, axis=1), expected.T.astype(dtype)
    )
    given = given.astype(dtype)
    pd.testing.assert_frame_equal(fill(given, SPEC, max_gap=4), given)


def test_sparse_integers_keep_every_digit():
    for empty, values in (0, [0, 2**62 + 1, 0]), (np.nan, [2**62 + 1, np.nan, 2**62 + 1]):
        given = pd.Series(values, dtype=object).astype(pd.SparseDtype("int64", empty))
        result = fill(given)
        assert (result.dtype, result.hasnans) == (given.dtype, False)
        assert 2**62 + 1 in result.array.sp_values.tolist()


def test_a_masked_array_keeps_its_settings():
    given = np.ma.array(np.nan_to_num(Y), mask=np.isnan(Y), fill_value=-9999, hard_mask=True)
    result = fill(given, SPEC)
    assert (result.fill_value, result.hardmask, given.mask.sum()) == (-9999, True, 5)
    np.testing.assert_array_equal(result.filled(), FILLED)
    assert fill(given, SPEC, max_gap=4).filled()[202] == -9999


@pytest.mark.parametrize(
    ("dtype", "most"),
    [(pl.Int8, 127), (pl.Int128, 2**127 - 1), (pl.Decimal(3, 1), Decimal("99.9"))],
    ids=str,
)
def test_polars_types_keep_every_digit_and_saturate(dtype, most):
    tone = [None if abs(x) > 0.95 else int(int(most) * x / 0.95) | 1 for x in X.tolist()]
    given = pl.Series(tone, dtype=pl.Int128).cast(dtype)
    result = fill(given)
    assert (result.dtype, result.null_count()) == (dtype, 0)
    assert result.filter(given.is_not_null()).equals(given.drop_nulls())
    assert float(result.max()) == pytest.approx(float(most))


def test_polars():
    counts = pl.Series(np.rint(1000 * Y), nan_to_null=True).cast(pl.Int16)
    frame = pl.DataFrame({"t": TIMES.to_numpy(), "y": Y, "n": counts, "note": ["x"] * 400})
    result, deviation = fill(frame, SPEC, return_std=True)
    whole = pl.Series("n", np.rint(fill(np.rint(1000 * Y), SPEC))).cast(pl.Int16)
    assert result.equals(frame.with_columns(pl.Series("y", FILLED), whole))
    assert result.schema == frame.schema
    np.testing.assert_array_equal(deviation["y"].to_numpy() > 0, np.isnan(Y))
    assert fill(frame["y"], SPEC).equals(result["y"], check_names=True)
    assert fill(frame, SPEC, max_gap=4).equals(frame)
    with pytest.raises(GapmendError, match="collect"):
        fill(frame.lazy())


def test_xarray():
    array = xr.DataArray(Y, {"time": TIMES}, "time", name="level", attrs={"units": "m"})
    xr.testing.assert_identical(fill(array[::-1], SPEC), array[::-1].copy(data=fill(Y[::-1], SPEC)))
    with pytest.raises(GapmendError, match=r"data\.map"):
        fill(array.to_dataset())
    notes = np.array(["x", None] * 200)
    data = array.to_dataset().assign(height=2.0, note=("time", notes), on=("time", X > 0))
    xr.testing.assert_identical(data.map(fill), data.assign(level=fill(array)))


@pytest.mark.parametrize("spec", [None, SPEC])
def test_an_empty_channel_is_left_and_named(spec):
    frame = pd.DataFrame({"a": Y, "b": np.nan})
    with pytest.warns(UserWarning, match="column 'b'"):
        pd.testing.assert_frame_equal(fill(frame, spec), frame.assign(a=fill(Y, spec)))
    with pytest.warns(UserWarning, match="channel 1"):
        assert np.isnan(fill(frame.to_numpy(), spec)).sum(axis=0).tolist() == [0, 400]


def test_max_gap():
    y = np.where(np.isin(np.arange(400), [50, 51, 52]), np.nan, Y)
    for result in fill(y, SPEC, max_gap=3, return_std=True):
        np.testing.assert_array_equal(np.isnan(result), np.isnan(Y))
    masked = np.ma.array(np.rint(100 * X).astype("i2"), mask=np.isnan(y))
    np.testing.assert_array_equal(fill(masked, SPEC, max_gap=3).mask, np.isnan(Y))
    counts = fill(pd.Series(np.rint(100 * y), dtype="Int32"), SPEC, max_gap=3)
    assert (counts.dtype, counts.isna().sum()) == ("Int32", 5)
    for wrong in 0, 2.5, True, "3":
        with pytest.raises(GapmendError, match="whole number, 1 or more"):
            fill(y, max_gap=wrong)


def test_ahead_bridges_as_a_stream_does_and_the_command_agrees(cli, tmp_path):
    spec, x = Spec.preset("speech-8k"), synthetic(4000)
    y = np.where(np.arange(4000) % 900 >= 820, np.nan, x)
    bridged = fill(y, spec, ahead=160)
    assert snr(x, bridged) > snr(x, fill(y, spec)) + 1
    stream = Stream(spec)
    stream.process(y[:820])
    np.testing.assert_array_equal(bridged[820:900], stream.bridge(80, y[900:1060]))
    np.save(tmp_path / "in.npy", y)
    cli(
        "fill", tmp_path / "in.npy", "-o", tmp_path / "out.npy", "--ahead=160", "--preset=speech-8k"
    )
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), bridged)


def test_ahead_needs_a_spec_and_a_count(cli, tmp_path):
    np.save(tmp_path / "in.npy", Y)
    command = "fill", tmp_path / "in.npy", "--dry-run", "--ahead"
    assert "ahead needs a spec" in cli(*command, 8)[2]
    assert "0 or more" in cli(*command, -1, "--order", 4)[2]
    for wrong in -1, 2.5, None:
        with pytest.raises(GapmendError, match="whole number, 0 or more"):
            fill(Y, SPEC, ahead=wrong)
