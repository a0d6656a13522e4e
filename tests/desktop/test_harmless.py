"""Where a log can be read in two ways, the fill is right, or harmless, under both."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import gapmend
from gapmend._signals import runs

N = np.arange(480)
DAYLIGHT = np.maximum(-np.cos(N * 2 * np.pi / 48), 0)
MINUTES = pd.date_range("2031-03-14 09:00", periods=480, freq="min")
LEVEL = np.round(20 + np.sin(N / 9), 2)
LOST = (N >= 100) & (N < 112)


def spells(random):
    return np.repeat(N % 2, random.integers(15, 70, 480))[:480]


def wander(random, pole=0.97):
    return lfilter([np.sqrt(1 - pole**2)], [1, -pole], random.standard_normal(480))


@pytest.fixture
def mend(cli, tmp_path):
    """Fills columns with no spec, as a file with a clock."""

    def run(**columns):
        source, target = tmp_path / "in.csv", tmp_path / "out.csv"
        pd.DataFrame({"time": N, **columns}).to_csv(source, index=False, float_format="%.10g")
        assert cli("fill", source, "-o", target)[0] == 0
        return pd.read_csv(target)

    return run


#: A file's gap across a step of these takes one level or the other. No such fill can match a line:
#: the best, which is the nearer level, has about 1.8 dB more error. So a file is held to that one.
STATES = {
    "two-level": lambda r: 5 + 95 * spells(r),
    "heater": lambda r: np.where(spells(r), 2000, r.integers(2, 7, 480)),
    "off at zero": lambda r: np.where(spells(r), 0, np.round(230 + wander(r), 1)),
    "jumps to a low rail": lambda r: np.where(spells(r), -32768, np.rint(900 + 50 * wander(r))),
    "jumps to -10 V": lambda r: np.where(spells(r), -10, np.round(wander(r, 0.5) / 3, 2)),
    "steady nines": lambda r: np.where(spells(r), 999, r.integers(2, 7, 480)),
}
KINDS = STATES | {
    "railed": lambda r: np.clip(np.rint(600 + 700 * wander(r)), 0, 1023),
    "counting": lambda r: np.cumsum(r.poisson(5, 480) * spells(r)),
    "seasonal": lambda r: np.rint(DAYLIGHT * (2000 + 200 * wander(r))),
    "idle with bursts": lambda r: (wander(r, 0.93) > 0.9) * r.integers(100, 800, 480),
    "heart rate": lambda r: np.repeat(np.rint(70 + 2.5 * wander(r, 0.8)), 5)[:480],
}


@pytest.mark.parametrize("kind", KINDS)
def test_plain_signals_keep_steady_and_match_a_line(mend, kind):
    errors, steady = np.zeros(4), 0
    for seed in range(5):
        random = np.random.default_rng(seed)
        truth, lost = KINDS[kind](random).astype(float), np.zeros(480, bool)
        for start in random.choice(np.arange(20, 450, 12), 20, replace=False):
            lost[start : start + random.integers(1, 9)] = True
        given = np.where(lost, np.nan, truth)
        fills = np.array([gapmend.fill(given), mend(x=given).x])
        line = np.interp(N, N[~lost], truth[~lost])
        best = line.copy()
        for start, length in zip(*runs(lost), strict=True):
            gap, sides = slice(start, start + length), truth[[start - 1, start + length]]
            if not np.ptp(np.r_[sides, truth[[start - 2, start + length + 1]]]):
                steady += 1
                np.testing.assert_array_equal(fills[:, gap], sides[0])
            elif kind in STATES and np.ptp(sides) > np.ptp(truth) / 2:
                assert abs(fills[1, gap, None] - sides).min(axis=1).max() <= np.ptp(sides) / 8
                best[gap] = sides[(2 * np.arange(length) >= length).astype(int)]
        errors += np.sum((np.vstack([fills, line, best]) - truth) ** 2, axis=1)
    assert steady >= 10
    assert 10 * np.log10(errors[:2] / errors[2:]).max() < 1


@pytest.mark.parametrize("way", [1, -1], ids=["end", "start"])
def test_an_end_is_foreseen_or_held_only_if_steady_or_left_empty(mend, way):
    random = np.random.default_rng(0)
    foreseen = {
        "solar": np.rint(DAYLIGHT * (2000 + 100 * wander(random))),
        "lamp": 500 * (DAYLIGHT > 0.1),
        "total": 1000 + np.cumsum(random.poisson(5, 480)),
        "daily_total": np.cumsum(np.rint(200 * DAYLIGHT)),
        "tank": 9000 - np.cumsum(np.rint(20 * DAYLIGHT)),
    }
    others = {"steady": np.round(20 + random.standard_normal(480) / 10, 1)}
    others["two_days"] = np.rint(2000 * np.maximum(-np.cos(N * np.pi / 120), 0))
    lost = (N >= 443)[::way]
    hidden = {name: np.where(lost, np.nan, each) for name, each in (foreseen | others).items()}
    hidden["two_days"][(N >= 295)[::way]] = np.nan
    heater = np.where(N > 60, 2000, random.integers(2, 7, 480))[::way]
    result = mend(**hidden, heater=np.where(lost, np.nan, heater))[lost]
    assert set(result.heater) == {2000}
    for name, truth in foreseen.items():
        assert abs(result[name] - truth[lost]).max(skipna=False) < np.ptp(truth[lost]) / 6, name
    assert set(result.steady) == {20}
    assert result.two_days.isna().all()


def test_a_total_that_starts_again_each_day_does_so_in_a_forecast(mend):
    total = np.cumsum(np.rint(50 * DAYLIGHT).reshape(10, 48), axis=1).ravel()
    result = mend(end=np.where(N < 380, total, np.nan), start=np.where(N < 70, np.nan, total))
    np.testing.assert_allclose(result[["end", "start"]].T, [total, total], atol=10)


@pytest.mark.parametrize("mark", [-200, -999, -6999, 1e30])
def test_a_gap_in_a_spell_of_what_is_no_measurement_stays_empty(mend, mark):
    level = LEVEL - 20 * (mark != -200)
    given = np.where(LOST, np.nan, np.where(abs(N - 106) < 40, mark, level))
    assert mend(x=given).x[LOST].isna().all()


def restored(fill_text, columns, lost=LOST):
    """Drops the rows in `lost`, and fills the table."""
    text = fill_text(pd.DataFrame(columns)[~lost].to_csv(index=False))[0]
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize(
    "names", ["day activity steps", "hour activity steps", "worn activity steps energy"]
)
@pytest.mark.parametrize("most", [20, 800])
def test_idle_counts_are_no_clock_and_no_quaternion(fill_text, names, most):
    first, *counts = names.split()
    random, moving = np.random.default_rng(0), abs(N - 106) < 11
    columns = {name: moving * random.integers(most // 2, most, 480) for name in counts}
    result = restored(fill_text, {"time": MINUTES, first: 1, **columns}, abs(N - 106) < 2)
    assert (result[counts][105:108] > most / 4).all(axis=None)


def test_an_accelerometer_beside_an_idle_count_is_no_quaternion(fill_text):
    tilt, steps = np.sin(N / 30), (abs(N - 106) < 8) * (30 + N % 3)
    axes = np.round([np.sin(tilt), np.sin(N) / 100, np.cos(tilt)], 3)
    columns = {"time": MINUTES, **dict(zip("abc", axes, strict=True)), "steps": steps}
    assert restored(fill_text, columns, abs(N - 106) < 2).steps[105:108].min() > 10


@pytest.mark.parametrize("start", [101000, 100101, 2024001])
def test_a_slow_rise_is_no_date(fill_text, start):
    text = pd.DataFrame({"x": LEVEL, "p": np.where(LOST, np.nan, start + N // 14)})
    assert "p: filled 12 samples" in fill_text(text.to_csv(index=False, float_format="%.9g"))[1]


@pytest.mark.parametrize("clock", [MINUTES, 60 * N], ids=["dates", "numbers"])
def test_a_total_of_running_time_does_not_overrule_a_clock(fill_text, clock):
    columns = {"active_minutes": np.cumsum(abs(N - 106) > 17), "time": clock, "x": LEVEL}
    result = restored(fill_text, columns)
    np.testing.assert_array_equal(result.active_minutes, columns["active_minutes"])


@pytest.mark.parametrize(("row", "wrong"), [(0, 77), (200, 21), (200, 190), (479, 3000)])
def test_one_wrong_row_number_does_not_overrule_a_clock(fill_text, row, wrong):
    numbers = np.where(row == N, wrong, np.cumsum(~LOST))
    assert len(restored(fill_text, {"Index": numbers, "time": MINUTES, "x": LEVEL})) == 480


@pytest.mark.parametrize(
    "above",
    [
        "well,time,x\nW1,,\nW1,,200\n",
        "well,east,north\nW1,51000,\n\nwell,time,x\n",
        "site,lat,lon\nA,,4.3\nB,52.1,4.4\nwell,time,x\n",
    ],
)
def test_rows_above_the_readings_stay_as_they_are(fill_text, above):
    rows = [f"{'' if lost else 'W1'},{time},5\n" for time, lost in zip(MINUTES, LOST, strict=True)]
    assert fill_text(above + "".join(np.array(rows)[~LOST]))[0] == above + "".join(rows)


@pytest.mark.parametrize(
    "line",
    [
        "'%Y-%m-%d %H:%M:%S', 5",
        "'%b %d %Y %H:%M' 5 6",
        "%d/%m/%Y %H:%M 5.0C, 6.0C",
        "%m/%d/%Y %I:%M %p 5.0",
        "%d-%b-%Y %H:%M - 5,6",
        "%Y-%m-%d-%H:%M:%S,5",
        "%d.%m.%Y %H:%M-15.25",
        "%Y%m%d-%H%M%S 5,6",
        "%Y-%m-%d %H:%M:%S - 5",
        "('%Y-%m-%d %H:%M:%S', 5, 6)",
        "%d/%m/%Y - %H:%M 19.2",
        "%Y-%m-%d %H-%M-%S 19.2",
        "%d.%m.%Y %H.%M.%S;5;6",
        "%m/%d/%Y %I:%M %p-19.2",
        "%Y-%m-%d %H:%M:%S,123 - INFO - 5.5",
        "%Y-%m-%dT%H:%M:%S+01:00 +5.5,6",
        "%a %b %d %H:%M:%S %Y -- 5.5",
        "%d %B %Y %H:%M 5.5,6",
        "%Y-%m-%d,%H:%M 5.5,6",
    ],
)
def test_stamps(fill_text, line):
    rows = MINUTES.strftime(line + "\n")
    assert fill_text("".join(rows[~LOST]))[0] == "".join(rows)


@pytest.mark.parametrize("header", ["", "time,a,b\n"])
def test_a_time_that_could_be_a_number_adds_no_rows(fill_text, header):
    text = header + "".join(MINUTES.strftime("%Y-%m-%d %H.%M,5,6\n"))
    assert fill_text(text)[0] == text


def test_single_rows_lost_at_random_are_found_in_stamps_to_the_minute(fill_text):
    columns = {"time": MINUTES.strftime("%Y-%m-%d %H:%M"), "x": LEVEL}
    assert len(restored(fill_text, columns, np.isin(N, [90, 200, 330, 420]))) == 480


@pytest.mark.parametrize("seconds", [60.45, 60.7, 75, 100, 120.7, 181, 301])
def test_a_step_that_is_no_whole_minute_in_stamps_to_the_minute(fill_text, seconds):
    times = (MINUTES[0] + pd.to_timedelta(N * seconds, "s")).strftime("%Y-%m-%d %H:%M")
    assert len(restored(fill_text, {"time": times, "x": LEVEL})) == 480
