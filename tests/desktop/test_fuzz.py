"""Whatever a table holds, the result is a table with its gaps filled or one clear line."""

import os
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gapmend import GapmendError, Spec
from gapmend._desktop.mending.mend import fill_file
from gapmend._files import Reading, read_signal

ODD_CELLS = [
    *["", " ", "NA", "#N/A", "inf", "-", '"', '""', '"a\nb"', "#", "Total", "é", "\x85", "٣", "²"],
    *["1e308", "-1e308", "1e-320", "1e999", "9" * 400, "1,5", "1.234", "(2)", "3 V", "1_0", ".5"],
    *["2024-02-30", "9999-12-31", "0001-01-01", "01/02/2024", "23:59:60", "99:00", "Jan 2024"],
    *["-9999", "\0\0\0\0", "1\0", "\x1a", "1.2.3", "x:", "->"],
]
SERIES = [
    str,
    lambda n: f"{n % 8}",
    lambda n: f"{n * n % 7 - 3:.2f}",
    lambda n: f"{n}e300",
    lambda n: f"2024-01-{n + 1:02}",
    lambda n: f"{9990 + n // 12}-{n % 12 + 1:02}",
    lambda n: f"{n + 1}/1/24 1:00 PM",
    lambda n: f"23:{n + 30}:00.5+01:00",
    lambda n: f"202401{n + 1:02}",
    lambda n: "word",
    lambda n: f"{n // 3}",
    lambda n: f"{n * 29.5 % 360}",
    lambda n: f"{max(n % 9 - 4, 0)}",
    lambda n: "0.5",
    lambda n: "2024",
    lambda n: "ab"[n % 2],
    lambda n: f"x:{n}",
    lambda n: f"12:00:{n:02}.5 -> {n % 5}",
]
SPECIAL_NAMES = ["id", "yaw", "event", "sensor", "year", "month", "hour", "min", "s", "ns"]


@st.composite
def tables(draw):
    """A sound table with rows absent, and then some damage."""
    columns = draw(st.lists(st.sampled_from(SERIES), min_size=1, max_size=4))
    some = draw(st.sets(st.integers(0, 29)))
    order = sorted(some if draw(st.booleans()) else set(range(30)) - some)
    for _ in range(draw(st.integers(0, 2))):  # repeated, swapped or started again
        start, stop = draw(st.integers(0, 29)), draw(st.integers(0, 29))
        order[start:start] = order[stop : stop + draw(st.sampled_from([1, 2, 30]))]
    rows = [[series(n) for series in columns] for n in order]
    if draw(st.booleans()) or not rows:
        names = st.sampled_from(["time", "t (ms)", "date", "seq", "x", "y", "", *SPECIAL_NAMES])
        rows.insert(0, [draw(names) for _ in columns])
    for _ in range(draw(st.integers(0, 4))):
        row = draw(st.sampled_from(rows))
        row[draw(st.integers(0, len(row) - 1))] = draw(
            st.sampled_from(ODD_CELLS) | st.text(max_size=3)
        )
    separator, end = draw(st.sampled_from(",;\t |")), draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text = "".join(separator.join(row) + end for row in rows)
    data = text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])), "replace")
    cut = draw(st.integers(0, len(data)))
    damaged = (
        data[:cut],
        data[cut:],
        data[:cut] + b"\xff" + data[cut:],
        data[:cut] + data[cut + 3 :],
    )
    return draw(st.sampled_from([data, data, *damaged]))


READINGS = st.sampled_from(
    [
        Reading(),
        Reading(),
        Reading(time="1"),
        Reading(time="none", decimal="comma"),
        Reading(counter="1"),
        Reading(counter="1", wrap=8, max_gap=2),
        Reading(columns=["2"], missing=["0", "word"], date_order="dmy"),
        Reading(by="1"),
        Reading(angles=["2"], plain=["1"]),
    ]
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(
    max_examples=int(os.environ.get("GAPMEND_FUZZ", 300)),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(data=tables() | st.binary(max_size=40), reading=READINGS, mark=st.booleans())
def test_only_our_own_errors_come_out(tmp_path, data, reading, mark):
    source, target = tmp_path / "in.csv", tmp_path / "out.csv"
    source.write_bytes(data)
    target.unlink(missing_ok=True)
    try:
        summary = fill_file(source, target, reading, Spec(2), "reference", mark)
        if not mark and not any(outcome.filled for outcome in summary.outcomes):
            assert target.read_bytes() == data
        if b"\0" not in data[:4] and not data.startswith(b"\xff\xfe"):  # no digit is lost
            written = iter(target.read_bytes())
            assert reading.missing or all(
                b in written for b in re.sub(rb"1e999|9{300,}|#\S*|\D", b"", data)
            )
        assert len(read_signal(source).samples)
    except GapmendError as error:
        assert len(str(error).splitlines()) == 1
        assert "; " in str(error) or "every sample is missing" in str(error)
