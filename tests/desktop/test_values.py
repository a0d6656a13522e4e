"""A fill is a value that its column could hold, and what only looks special is left ordinary."""

import io

import numpy as np
import pandas as pd
import pytest

from gapmend._files import channel

N = np.arange(400)
GAP = (N >= 197) & (N < 204)
NOISE = np.random.default_rng(2).standard_normal(400)
WAVE = np.sin(N / 9)


@pytest.fixture(params=[channel.BLOCK, 200], ids=["whole", "cut in the gap"])
def mend(request, fill_text, monkeypatch):
    """Drops the rows in GAP, and gives the filled table and the summary."""
    monkeypatch.setattr(channel, "BLOCK", request.param)

    def run(columns, *flags):
        table = pd.DataFrame({"time": N, **columns})[~GAP]
        text, summary = fill_text(table.to_csv(index=False, float_format="%.4f"), *flags)
        return pd.read_csv(io.StringIO(text)), summary

    return run


@pytest.mark.parametrize(
    ("name", "low", "turn", "speed"),
    [
        ("wind_dir", 0, 360, 1),
        ("Gierwinkel", -180, 360, -1),
        ("psi", -np.pi, 2 * np.pi, 1),
        ("anything", 0, 2 * np.pi, 3),  # seen to wrap outside the gap too
        ("encoder", 0, 4096, 1),
        ("shaft_angle", 0, 360, 37),  # over half a turn in the gap
    ],
)
def test_angles(mend, name, low, turn, speed):
    truth = ((N - 200.3) * speed / 360 + NOISE / 5000) * turn % turn + low
    result, summary = mend({name: truth})
    assert abs(((result[name] - truth) / turn + 0.5) % 1 - 0.5).max() < 0.02 * abs(speed) ** 0.5
    assert result[name].between(low, low + turn).all()
    assert f"{name} is an angle from {low:.5g}" in summary
    assert "is an angle" not in mend({name: truth}, "--plain", name)[1]


def test_a_leap_across_a_gap_makes_no_angle(mend):
    fan = 180 + 179 * np.sin(np.clip(N - 200, -4, 4) * np.pi / 8) + NOISE / 4
    assert "is an angle" not in mend({"fan": fan})[1]


def test_an_angle_can_be_declared(mend, refusal):
    truth = np.where(N < 200, 300.0, 40.0) + NOISE
    assert "is an angle" not in mend({"a": truth})[1]
    result, summary = mend({"a": truth}, "--angle", "a")
    assert "is an angle" in summary
    assert not result.a.between(60, 280).any()
    assert "one turn" in refusal("a\n1\nNA\n99999.5\n", "--angle", "a")


ORDINARY = {
    "phase_a": 170 + 160 * np.tanh((N - 200) / 2) + NOISE,
    "yaw_rate": 170 * np.tanh((N - 200) / 2) + NOISE,
    "heading_error": 3 * NOISE.clip(-1, 1) * abs(WAVE),
    "angle": 400 + 350 * WAVE,
    "square": 3 * np.sign(WAVE + 0.01) + NOISE / 30,
    "dips_below_zero": 2 * abs(N - 200) - 5 + NOISE / 10,
    "whole_degrees": np.rint(20 + 2 * np.sin(N / 30)),
    "really_minus_99": np.rint(-60 + 39 * WAVE),
    "bearing": 150 * np.sin(2 * N) + NOISE,
    "az": 335 + 20 * WAVE,
    "event_rate": 5 + WAVE,
}


def test_look_alikes_are_ordinary(mend):
    plain = [word for name in ORDINARY for word in ("--plain", name)]
    result, summary = mend(ORDINARY)
    assert "--plain" not in summary
    pd.testing.assert_frame_equal(result, mend(ORDINARY, *plain)[0])
    assert result.dips_below_zero.min() < 0


@pytest.mark.parametrize(("names", "scale"), [("abcd", 1), (["q0", "q1", "q2", "q3"], 16384)])
def test_a_quaternion_keeps_its_attitude(mend, names, scale):
    truth = np.array([np.cos(N / 127), 0.2 * WAVE, 0.3 + 0.1 * np.cos(N / 20), np.sin(N / 127)])
    truth *= np.sign(truth[0]) / np.linalg.norm(truth, axis=0)
    given = scale * truth
    given[3, 204] = np.nan  # in the first row with the other sign
    result, summary = mend(dict(zip(names, given, strict=True)))
    agreement = np.sum(result[list(names)].to_numpy().T / scale * truth, axis=0)
    assert abs(abs(agreement) - 1).max() < 0.005
    assert "are a quaternion" in summary


@pytest.mark.parametrize(
    ("values", "low", "high"),
    [
        (np.maximum(900 * np.cos(N / 42), 0)[np.r_[270:400, :270]], 0, 900),
        (np.maximum(20 * (198 - N), 0) + abs(NOISE) / 4, 0, np.inf),
        (np.maximum(4.0 + 198 - N + NOISE / 9, 4), 4, np.inf),
        (np.minimum(100 + 3 * (N - 198) + NOISE, 100), -np.inf, 100),
    ],
    ids=["zero", "noisy", "4 mA", "ceiling"],
)
def test_a_floor_or_ceiling_is_kept(mend, values, low, high):
    assert mend({"x": values})[0].x.between(low, high).all()
    assert not mend({"x": values}, "--plain", "x")[0].x.between(low, high).all()


def test_counters_count_and_totals_never_fall(mend):
    count = np.where(N == 50, np.nan, (3 * N + 424) % 1024)
    total = np.cumsum(np.where(N < 198, 5 + NOISE, 0.01 * (N % 3 == 0)))
    result, _ = mend({"c": count, "energy": total})
    np.testing.assert_array_equal(result.c, (3 * N + 424) % 1024)
    assert result.energy.is_monotonic_increasing


def test_codes_and_mostly_empty_columns(mend):
    pulses = np.where(np.isin(N, [20, 196, 204, 300]), 8, 0)
    columns = {"x": WAVE, "Trigger": pulses, "aux": pulses, "m": np.where(N < 200, 1, 7)}
    columns["gps"] = np.where(N % 10, np.nan, 50 + WAVE)
    result, summary = mend(columns)
    assert result.Trigger[GAP].isna().all()
    assert not result.aux[GAP].any()
    assert result.m[GAP].tolist() == [1, 1, 1, 1, 7, 7, 7]
    assert result.gps.count() == 39
    assert "gps is mostly empty, so was left alone; --plain" in summary
    assert mend(columns, "--column", "gps")[0].gps.count() == 400


@pytest.mark.parametrize("mark", [-200, 0, 85, 65535, 9.96921e36])
def test_a_placeholder_is_kept_and_not_learnt_from(mend, mark):
    marked = np.isin(N, [30, 90, 195, 196])
    columns = {"x": np.where(marked, mark, 20 + WAVE)}
    result, summary = mend(columns)
    np.testing.assert_allclose(result.x, columns["x"], rtol=0.03)
    assert "kept in 4 cells" in summary
    flag = summary[summary.index("--missing=") :].split()[0]
    np.testing.assert_allclose(mend(columns, flag)[0].x, 20 + WAVE, rtol=0.03)


@pytest.mark.parametrize(("mark", "expected"), [(-7999, np.nan), (0, 0)])
def test_a_gap_among_placeholders_gets_no_reading(mend, mark, expected):
    result, summary = mend({"x": np.where((N > 40) & (N < 380), mark, 20 + WAVE)})
    np.testing.assert_array_equal(result.x[GAP], np.full(7, expected))
    assert ("left 7 samples empty" in summary) == bool(mark)


def test_narrow_peaks_on_one_value_are_real(mend):
    peaks = np.minimum(1200 * np.exp(-((N % 50 - 25) ** 2) / 2) + NOISE, 1023)
    assert "no reading" not in mend({"x": peaks})[1]


def test_the_summary_tells_of_the_last_check(cli, tmp_path):
    parked = np.cumsum(np.clip(N - 120, 0, 40)) + NOISE / 10
    table = pd.DataFrame({"car": parked, "tone": WAVE}).mask(pd.Series(N < 80), axis=0)
    table.to_csv(tmp_path / "in.csv")
    car, tone = cli("fill", tmp_path / "in.csv", "--dry-run")[1].splitlines()[1:3]
    assert "left 80 samples empty" in car
    assert "extrapolated 80 samples at the start or end" in tone


@pytest.mark.parametrize(("mark", "top"), [(-999, 5000), (999, 360), (9999, 5000)])
def test_nines_need_not_be_far_from_a_wide_signal(mend, mark, top):
    assert "kept in 1 cell" in mend({"x": np.where(N == 196, mark, top * abs(WAVE))})[1]


@pytest.mark.parametrize(
    ("title", "names"),
    [("what", ["T", "p", "rh"]), ("Fühler", [7, 8, 9]), ("topic", ["a/1", "a/2", "b"])],
)
@pytest.mark.parametrize("shared", [True, False])
def test_rows_that_name_their_sensor(fill_text, title, names, shared):
    sensors = np.random.default_rng(0).integers(3, size=300)
    sensors = np.arange(300) % 3 if shared or names[0] == 7 else sensors
    rows = [
        f"{n // 3 if shared else n},{names[s]},{['21.5', '1007', '45.25'][s]}\n"
        for n, s in enumerate(sensors)
    ]
    holed = [row.rpartition(",")[0] + ",\n" if n % 50 == 31 else row for n, row in enumerate(rows)]
    header = f"time,{title},value\n"
    result, summary = fill_text(header + "".join(holed))
    assert result == header + "".join(rows)
    assert f"value of {names[1]}: " in summary
    assert fill_text(header + "".join(holed), "--by", "none")[0] != result


def test_sensors_one_after_another(fill_text):
    whole = "t,variable,value\n" + "".join(
        f"{n % 40},{'ab'[n // 40]},{5 + n // 40 * 80}\n" for n in range(80)
    )
    assert fill_text(whole.replace("39,a,5", "39,a,").replace("\n7,b,85", ""))[0] == whole


def test_remarks_and_states_name_no_sensors(mend):
    counts, wind = np.rint(500 + 2 * NOISE).astype(int), 180 + 30 * NOISE
    points = [f"sector {each // 22.5:.0f}" for each in wind]
    assert len(mend({"adc": counts, "volts": counts / 200, "deg": wind, "from": points})[0]) == 400
    on = N // 25 % 2
    result, summary = mend({"x": WAVE + 50 * on, "pump": np.where(on, "on", "off")})
    assert len(result) == 400
    assert "sensors" not in summary + mend({"x": WAVE, "sky": np.where(NOISE > 0, "sun", "fog")})[1]
