"""Rows that a time column or a counter shows to be absent."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from gapmend._files import read_signal
from support import DATA, needs_data


def table(stamps, absent=(), name="time"):
    return f"{name},x\n" + "".join(f"{s},5\n" for at, s in enumerate(stamps) if at not in absent)


def hours(form):
    return [(datetime(2023, 12, 31, 3) + timedelta(hours=n)).strftime(form) for n in range(40)]


def days(frequency, form="%Y-%m-%d"):
    return list(pd.date_range("2022-06-01", periods=40, freq=frequency).strftime(form))


STAMPS = {
    "seconds": [f"{n / 8:.3f}" for n in range(40)],
    "shortest spelling": [f"{n / 4:g}" for n in range(40)],
    "nanoseconds": [1_700_000_000_123_456_789 + 1_000_001 * n for n in range(40)],
    "descending": list(range(400, 0, -10)),
    "iso": hours("%Y-%m-%dT%H:%M:%S.250Z"),
    "zone": hours("%Y-%m-%d %H:%M:%S+05:30"),
    "day first": hours("%d/%m/%Y %H:%M"),
    "dots": hours("%d.%m.%y %H:%M"),
    "american": [s.replace(" 0", " ").replace("01/01", "1/1") for s in hours("%m/%d/%Y %I:%M %p")],
    "names": hours("%a %d %b %Y %H:%M:%S GMT"),
    "compact": hours("%Y%m%d%H%M%S"),
    "clock past midnight": hours("%H:%M:%S"),
    "weeks": days("7D", "%Y%m%d"),
    "working days": days("B"),
    "months": days("MS", "%Y-%m"),
    "month ends": days("ME"),
    "quarters": days("QS", "%B %Y"),
    "years": days("YS"),
}


@pytest.mark.parametrize("stamps", STAMPS.values(), ids=STAMPS)
def test_inserted_rows_are_stamped_like_the_rest(fill_text, stamps):
    result, summary = fill_text(table(stamps, absent=(5, 20, 21, 22)))
    assert result == table(stamps)
    assert "4 rows absent in 2 gaps" in summary


def test_date_and_clock_in_two_columns(fill_text):
    stamps = hours("%Y-%m-%d,%H:%M")
    assert fill_text(table(stamps, (20, 21), "day,clock"))[0] == table(stamps, (), "day,clock")


def test_a_change_of_zone_is_no_gap(fill_text):
    stamps = pd.date_range("2024-03-30 20:00", periods=12, freq="h", tz="Europe/Berlin")
    assert "no rows absent" in fill_text(table(stamps))[1]


def test_dates_in_either_order(fill_text, refusal):
    stamps = [f"{day:02}/03/2024" for day in range(1, 9)]
    assert "--date-order" in refusal(table(stamps, [4]))
    assert fill_text(table(stamps, [4]), "--date-order", "dmy")[0] == table(stamps)


def test_a_later_row_settles_the_order(fill_text):
    stamps = pd.date_range("2024-03-11", periods=3000, freq="min").strftime("%d/%m/%Y %H:%M")
    assert fill_text(table(stamps, [1440]))[0] == table(stamps)


@pytest.mark.parametrize(("jitter", "loss"), [(0.2, 0.05), (0.1, 0.3), (0.02, 0.6), (0.3, 0)])
def test_jitter_is_told_from_loss(tmp_path, jitter, loss):
    random = np.random.default_rng(3)
    stamps = np.round((np.arange(2000) + random.uniform(-jitter, jitter, 2000)) * 10, 3)
    lost = random.random(2000) < loss
    lost[[0, -1]] = False
    (tmp_path / "a.csv").write_text(table(stamps, set(np.flatnonzero(lost)), "time_ms"))
    signal = read_signal(tmp_path / "a.csv")
    np.testing.assert_array_equal(np.isnan(signal.samples), lost)
    assert signal.rate == pytest.approx(100, rel=0.01)


def test_late_stamps_are_no_gap(fill_text):
    stamps = list(range(0, 400, 10))
    stamps[20:22] = 218, 219
    assert "no rows absent" in fill_text(table(stamps))[1]


def test_irregular_times_insert_nothing(fill_text, refusal):
    source = table(np.round(np.cumsum(np.random.default_rng(0).exponential(size=200)), 3))
    result, summary = fill_text(source)
    assert result == source
    assert "no regular step" in summary
    assert "regular steps" in refusal(source, "--time", "time")


def test_calendar_parts_in_columns_are_left_alone(fill_text):
    source = table(days("D", "%Y,%m,%d"), name="year,month,day")
    assert fill_text(source.replace("06,09,5", "06,09,"))[0] == source


def test_time_is_preferred_to_a_row_number(fill_text):
    stamps = [f"{row},{10 * (row + (row > 5))}" for row in range(12)]
    source = table(stamps, name="id,time")
    assert fill_text(source)[0] == source.replace("6,70", ",60,5\n6,70")


@pytest.mark.parametrize("name", ["altimeter", "rain (mm/hour)", "steps per day"])
def test_a_rising_signal_is_not_taken_for_time(fill_text, name):
    assert f"{name}: filled 1 sample" in fill_text(f"x,{name}\n5,1\n5,2\n5,\n5,4\n")[1]


def test_a_row_with_no_stamp_stays_and_is_reported(fill_text):
    source = table([0, 1, "", 3, 4])
    result, summary = fill_text(source)
    assert result == source
    assert "stays missing from 1 row" in summary


def test_a_date_formatted_as_a_number(refusal):
    assert "write it as 20240130" in refusal(
        table(['"20,240,130"', '"20,240,131"', '"20,240,201"'])
    )


def test_a_stray_stamp(fill_text, refusal):
    source = table([*range(20), 1_000_000_020])
    assert fill_text(source)[0] == source
    too_many = refusal(source, "--max-gap", 10**9)
    assert "line 22: the jump in 'time' implies 1,000,000,000 absent rows" in too_many
    assert fill_text(source, "--time", "none")[0] == source
    result, summary = fill_text(source, "--max-gap", 10)
    assert result == source
    assert "left 1,000,000,000 samples in 1 gap" in summary


@pytest.mark.parametrize(
    ("counts", "flags"),
    [
        ([n % 256 for n in range(235, 275)], ()),
        ([n % 65536 for n in range(65515, 65555)], ()),
        ([n % 7 + 1 for n in range(40)], ()),
        ([(n + 128) % 256 - 128 for n in range(107, 147)], ()),
        ([n % 200 for n in range(179, 219)], ("--wrap", 200)),
        ([n // 2 % 16 for n in range(40)], ()),
    ],
)
def test_a_counter(fill_text, counts, flags):
    source, whole = table(counts, (20, 21), "c"), table(counts, (), "c")
    assert fill_text(source, "--counter", "c", *flags)[0] == whole
    assert fill_text("seq" + source[1:], *flags)[0] == "seq" + whole[1:]


def test_a_counter_that_is_unclear(fill_text, refusal):
    source = table([197, 198, 0, 1], name="c")
    result, summary = fill_text(source, "--counter", "c")
    assert result == source
    assert "(line 4); if it wraps there, give --wrap" in summary
    assert "--wrap" in refusal(source, "--counter", "c", "--wrap", 100)


@needs_data
@pytest.mark.parametrize(
    ("name", "said", "inserted", "changed"),
    [
        ("co2_mauna_loa", "filled 59 samples", 0, 59),
        ("imu_xio_sensor_data", "20 rows absent in 10 gaps", 20, 0),
        ("nab_ambient_temperature", "621 rows absent in 10 gaps", 621, 0),
    ],
)
def test_real_logs_need_no_gaps_declared(cli, tmp_path, name, said, inserted, changed):
    source, target = DATA / "logs" / f"{name}.csv", tmp_path / "out.csv"
    quicker = ("--order", 4) if name.startswith("imu") else ()  # spares nine searches
    status, summary, _ = cli("fill", source, "-o", target, *quicker)
    assert status == 0
    assert said in summary
    before, after = source.read_text().splitlines(), target.read_text().splitlines()
    assert (len(after) - len(before), len(set(before) - set(after))) == (inserted, changed)
    assert not np.isnan(read_signal(target).samples).any()
