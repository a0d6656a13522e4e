"""Rows are added only on evidence. Each log is whole, with a level signal, before rows are lost."""

import runpy
import tomllib

import numpy as np
import pandas as pd
import pytest

from gapmend._files import channel, read_signal
from support import DATA

N = np.arange(900)
LOST = (100, 101, 102, 103, 104, 511, 512, 513)
PACKETS = (*range(100, 110), *range(500, 520))
RANDOM = np.random.default_rng(1)
JITTER = RANDOM.uniform(0, 0.08, 900)


def log(header, *columns, lost=()):
    rows = (
        ",".join(map(str, row))
        for at, row in enumerate(zip(*columns, strict=True))
        if at not in lost
    )
    return (f"{header},x\n" if header else "") + "".join(f"{row},5\n" for row in rows)


def fixed(values, digits=4):
    return [f"{each:.{digits}f}" for each in values]


def dates(step, form, start="2031-12-29 22:52"):
    return pd.date_range(start, periods=900, freq=step).strftime(form)


def stalled(times, at=300, rows=40):
    return np.where((at <= N) & (at + rows > N), times[at + rows] - 1e-4 * (at + rows - N), times)


#: The header, the columns, and the rows that are lost. Filling gives back the very same text.
RESTORED = {
    "named id": ("msgId", [N % 128], LOST),
    "named otherwise": ("Zaehler", [N % 100], LOST),
    "no header": ("", [(N + 65000) % 65536], LOST),
    "stride": ("pkt", [4 * N % 1024], LOST),
    "stride, no header": ("", [2 * N % 256], LOST),
    "four bits": ("seq", [N % 16], LOST),
    "whole cycles": ("t,cnt", [fixed(N / 50), N % 64], range(200, 328)),
    "nearly a cycle": ("time,seq", [dates("20ms", "%H:%M:%S.%f"), N % 128], range(200, 325)),
    "round to the same count": ("t,seq", [fixed(N / 50), N % 64], range(200, 263)),
    "a junk first count": (
        "index,clock",
        [np.where(N, 40 + N, 3) % 256, np.repeat(dates("s", "%T"), 50)[:900]],
        (),
    ),
    "a cut first stamp": ("", [np.where(N, 5200 + 100 * N, 200)], LOST),
    "a clock that wraps": ("millis", [(60000 + 20 * N) % 65536], LOST),
    "micros overflow": ("micros", [(2**32 - 512_000 + 1000 * N) % 2**32], LOST),
    "clock digits": ("UTC", [dates("s", "%H%M%S.00")], (*LOST, 59, 60)),
    "clock digits past midnight": ("gps_time", [dates("10s", "%H%M%S")], LOST),
    "hours and minutes": ("hhmm", [dates("min", "%H%M", "2031-01-01 08:00")], LOST),
    "shared stamps": ("time", [np.repeat(dates("s", "%F %T")[:180], 5)], PACKETS),
    "shared numbers": ("", [1_900_000_000 + N // 10], PACKETS),
    "calendar parts": ("YY,MM,DD,hh,mm", [dates("10min", "%Y,%m,%d,%H,%M")], LOST),
    "parts with no names": ("", [dates("h", "%Y,%-m,%-d,%-H")], (*LOST, 49, 50)),
    "day of year": ("Year,DOY,Hour", [dates("h", "%Y,%-j,%-H")], (49, 50)),
    "day of year and digits": (
        "Year,Day,Time",
        [dates("30min", "%Y,%j,%H%M", "2031-01-02")],
        range(44, 52),
    ),
    "date and digits": ("date,time", [dates("10s", "%Y%m%d,%H%M%S")], range(400, 412)),
    "day and hour": ("day,hour", [1 + N // 24, N % 24], (*LOST, 47, 48)),
    "date and hour": ("date,hour", [dates("h", "%F,%-H")], (49, 50)),
    "clock parts": ("h,m,s", [dates("s", "%-H,%-M,%-S")], (479, 480)),
    "nanoseconds apart": ("secs,nsecs", [1700 + N // 20, N % 20 * 50_000_000], (*LOST, 39, 40)),
    "stamp and fraction, no header": ("", [1_900_000_000 + N // 8, N % 8 * 125_000], (*LOST, 7, 8)),
    "ROS": ("stamp.sec,stamp.nanosec", [1700 + N * 7 // 5, N * 7 % 5 * 200_000_000], LOST),
    "unpadded": ("date,time", [dates("7s", "%-d/%-m/%Y,%-H:%-M:%-S")], LOST),
    "unpadded, with the weekday": ("", [dates("7min", "%Y/%-m/%-d (%A) %-H:%-M:%-S")], LOST),
    "unpadded milliseconds": (
        "t",
        [[f"9:{n // 300}:{n // 5 % 60}.{n % 5 * 200 + 7}" for n in N]],
        LOST,
    ),
    "digits with no such name": (
        "Year,DOY,PST",
        [dates("5min", "%Y,%j,%-H%M", "2031-01-05")],
        LOST,
    ),
    "the day in both ways": (
        "",
        [dates("min", "%Y,%-j,%-m,%-d,%-H,%-M", "2031-01-31 20:00")],
        LOST,
    ),
    "day, month, year": ("", [dates("h", "%-d,%-m,%Y,%-H")], (*LOST, 49, 50)),
    "a date in digits": ("MESS,HH", [dates("h", "%Y%m%d,%-H")], (*LOST, 49, 50)),
    "six digits": ("tag", [dates("D", "%y%m%d")], (*LOST, 2, 3)),
    "ten digits": ("when", [dates("10min", "%y%m%d%H%M")], LOST),
    "milliseconds apart": ("date,time,ms", [dates("125ms", "%F,%T"), N % 8 * 125], LOST),
    "parts as floats": ("", [dates("30min", "%Y.0,%-j.0,%-H.0,%-M.0")], LOST),
    "NMEA": ("utc,date", [dates("10s", "%H%M%S,%d%m%y")], range(400, 412)),
    "day first": ("time", [dates("10min", "%d/%m/%Y %R", "2031-03-02")], LOST),
    "month first": ("date,time", [dates("min", "%m/%d/%y,%R", "2031-03-02 20:00")], LOST),
    "year first": ("time", [dates("10min", "%y/%m/%d %R", "2024-03-02")], LOST),
    "the first of each month": ("date", [dates("MS", "%d/%m/%Y", "1950")], LOST),
    "a stamp for each packet": ("time", [np.where(N % 10, "", dates("100ms", "%T"))], PACKETS),
    "a count for each packet": ("seq", [np.where(N % 5, "", (N // 5 % 64).astype(str))], PACKETS),
    "an exact axis": ("depth_m", [fixed(N / 4, 2)], LOST),
    "a restart": ("uptime_ms", [np.where(N < 400, 9000 + 10 * N, 10 * N - 3990)], LOST),
    "a restart, no header": ("", [np.where(N < 400, 9000 + 10 * N, 10 * N - 3990)], LOST),
    "both restart": ("ms,seq", [N % 400 * 10, N % 400], LOST),
    "a reset": ("frame", [np.where(N < 400, 30000 + N, N - 400)], LOST),
    "a new rate": ("ms", [np.where(N < 400, 50 * N, 16000 + 10 * N)], LOST),
    "recordings": ("time", [N + 86400 * (N // 300)], LOST),
    "a junk stamp": ("time", [np.where(N == 300, 4e9, N).astype(int)], LOST),
    "an unset clock": ("time", [["1970-01-01 00:00:00"] * 3 + [*dates("s", "%F %T")[3:]]], LOST),
}


@pytest.mark.parametrize(("header", "columns", "lost"), RESTORED.values(), ids=RESTORED)
def test_just_the_lost_rows_come_back(fill_text, header, columns, lost):
    assert fill_text(log(header, *columns, lost=lost))[0] == log(header, *columns)


BEATS = np.where(N % 200 == 99, 1.7, 0.85 + JITTER)
#: Stamps that cannot be restored to the digit, or logs that have lost nothing.
PLACED = {
    "a stall": ("time", [fixed(stalled((N + JITTER) / 100))], LOST),
    "a stall with one stamp": ("time", [np.where(abs(N - 310) < 10, 320, N)], LOST),
    "a late stamp by a gap": ("time", [fixed(N + 0.6 * (N == 98))], LOST),
    "a stall and a counter": ("time,seq", [fixed(stalled(N / 100)), N % 256], LOST),
    "a clock set forward": ("time,counter", [fixed(N / 100 + 0.5 * (N > 300)), N % 256], LOST),
    "a counter that is not first": ("", [N * 0 + 7, N % 256], LOST),
    "bunches": ("stamp", [fixed((N // 10 + JITTER[N // 10]) / 10 + N % 10 / 1e4)], PACKETS),
    "coarse stamps": ("millis", [(N * 1.25).astype(int)], ()),
    "a slow loop": ("time", [np.cumsum(1.02 + JITTER / 2).astype(int)], ()),
    "Unix time, not first": ("a,b", [N * 0, 1_900_000_000 + 60 * N], LOST),
    "clock digits, not first": ("a,b", [N * 0, dates("s", "%H%M%S")], LOST),
    "a delay is no fraction": ("time,lag_ms", [N, N * 7919 % 1000], LOST),
    "heartbeats": ("t,ibi", [fixed(np.cumsum(BEATS), 3), fixed(1000 * BEATS, 0)], ()),
    "wandering intervals": ("time", [fixed(np.cumsum(RANDOM.lognormal(0, 0.25, 900)))], ()),
    "quarters": ("year,quarter", [1800 + N // 4, 1 + N % 4], ()),
    "weeks": ("year,week", [1990 + N[:884] // 52, 1 + N[:884] % 52], ()),
    "a slower rate": ("time", [fixed(np.cumsum(np.where(N < 700, 0.01, 0.02)))], ()),
    "a rate that returns": ("time", [np.cumsum(np.where(abs(N - 400) < 50, 60, 10))], ()),
    "a wrap at 200": ("sample", [(N[:300] + 20) % 200], ()),
    "a measured ramp": ("Ofen", [fixed(np.cumsum(0.5 + JITTER / 4 + 2 * (N == 300)), 3)], ()),
    "an even temperature": ("temp_C", [fixed(np.cumsum(0.5 + 2 * (N == 300)), 1)], ()),
    "a total": ("x0,step_count", [N * 0, np.cumsum(RANDOM.choice([0, 1, 1, 2], 900))], ()),
    "summer time": (
        "time",
        [pd.date_range("2031-03-29", periods=900, freq="10min", tz="CET").strftime("%F %R")],
        (),
    ),
}


@pytest.mark.parametrize(("header", "columns", "lost"), PLACED.values(), ids=PLACED)
def test_rows_are_placed(tmp_path, header, columns, lost):
    (tmp_path / "a.csv").write_text(log(header, *columns, lost=lost))
    samples = read_signal(tmp_path / "a.csv", len(columns) + 1).samples
    np.testing.assert_array_equal(np.isnan(samples), np.isin(N[: len(columns[0])], lost))


@pytest.mark.parametrize(
    ("source", "why"),
    [
        (log("a", N * N % 7), "no clock or counter"),
        (log("index", N), "index may only number the rows"),
    ],
    ids=["no clock", "row numbers"],
)
def test_what_was_not_checked_is_said(fill_text, source, why):
    for text in source, source.replace(",5\n", ",\n", 1):
        summary = fill_text(text)[1]
        assert f"absent rows could not be looked for, since {why}" in summary
        assert "No gaps found" not in summary


def test_a_conflict_is_reported_and_a_flag_settles_it(fill_text):
    source = log("time,seq", N + 7 * (N > 300), N % 256)
    result, summary = fill_text(source)
    assert result == source
    assert (
        "seq is unbroken, so no rows were added (line 303); name the clock with --time" in summary
    )
    assert fill_text(source, "--time", "time")[0].count("\n") == 908


def test_recordings_are_filled_apart_unless_max_gap_spans_the_pause(fill_text):
    rows = (
        [f"{n},5\n" for n in range(50)]
        + ["50,\n", "500,\n"]
        + [f"{n},90\n" for n in range(501, 550)]
    )
    source = "time,x\n" + "".join(rows)
    result, summary = fill_text(source)
    assert result == source.replace("\n50,", "\n50,5").replace("\n500,", "\n500,90")
    assert "pauses for up to 449 rows" in summary
    assert fill_text(source, "--max-gap", 500)[0].count("\n") == 551


def test_a_recording_that_lacks_a_signal_borrows_none(fill_text):
    source = "time,x,y\n" + "".join(f"{n % 30},5,{'6' * (n < 30)}\n" for n in range(60))
    result, summary = fill_text(source)
    assert result == source
    assert "y is empty in 1 recording" in summary


@pytest.mark.parametrize("block", [channel.BLOCK, 64])
@pytest.mark.parametrize("name", ["time", "seq"])
def test_repeated_and_swapped_rows_stay_and_take_no_new_row(fill_text, monkeypatch, name, block):
    monkeypatch.setattr(channel, "BLOCK", block)
    order = [*range(63), 64, 63, *range(65, 128), 110, 111, *range(128, 200), 199, *range(200, 300)]
    order = [n for n in order if n != 20]
    order.insert(25, 20)
    whole = log(name, order)
    result, summary = fill_text(whole.replace("\n200,5", "").replace("\n250,5", ""), "--mark")
    marked = whole.replace(",5\n", ",5,0\n").replace(",x", ",x,x_filled")
    assert result == marked.replace("200,5,0", "200,5,1").replace("250,5,0", "250,5,1")
    assert "repeated rows were left as they are (lines 130, 131, 204)" in summary
    assert "2 rows absent in 2 gaps" in summary


def test_rows_in_no_order_gain_nothing(fill_text, refusal):
    source = log("time", np.concatenate([N[at : at + 4] for at in 4 * RANDOM.permutation(225)]))
    assert fill_text(source)[0] == source
    assert "sort them" in refusal(log("time", N % 13))


@pytest.mark.skipif(not (DATA.parent / "logs" / "check.py").exists(), reason="needs ../shared/logs")
def test_the_shared_cases(cli, tmp_path):
    folder = DATA.parent / "logs"
    check = runpy.run_path(str(folder / "check.py"))
    for name, case in tomllib.loads((folder / "cases.toml").read_text()).items():
        source, target = folder / case["file"], tmp_path / case["file"]
        # Only a fill with no spec has its ends checked. The others are quicker with one.
        spec = () if name in ("no-fix-at-start", "solar-last-day") else ("--order", 8, "--delay", 7)
        assert cli("fill", source, "-o", target, *spec)[0] == 0, name
        faults = check["audio_faults" if source.suffix == ".wav" else "table_faults"]
        assert list(faults(case, source, target)) == [], name
