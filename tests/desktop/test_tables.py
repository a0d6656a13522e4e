"""A table's dialect changes nothing in the result, and comes out as it went in."""

import re

import numpy as np
import pytest

import gapmend
from gapmend._files import channel, read_signal
from gapmend._files.text import records as text

SPEC = gapmend.Spec(4, delay=3, precision="float64")
TRUTH = np.round(1500 * np.sin(np.arange(60) / 3), 2)
HOLED = np.where(np.isin(np.arange(60), [20, 31, 32]), np.nan, TRUTH)


def table(values, absent=()):
    rows = [f"{at / 10:.1f},{value:.2f}" for at, value in enumerate(values) if at not in absent]
    return "\n".join(["time,level", *rows, ""]).replace("nan", "")


BEFORE, AFTER = table(HOLED, absent=(31, 32)), table(gapmend.fill(HOLED, SPEC, "reference"))


def levels(change):
    return lambda t: re.sub(r"(?<=,)-?\d+\.\d\d$", lambda m: change(m[0]), t, flags=re.M)


def european(t):
    return t.replace(",", ";").replace(".", ",")


DIALECTS = {
    "plain": str,
    "utf-8 with a mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 big-endian, unmarked": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "code page": lambda t: t.replace("level", "Höhe °").encode("cp1252"),
    "shift-jis": lambda t: t.replace("level", "表示").encode("shift-jis"),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "tabs": lambda t: t.replace(",", "\t"),
    "bars": lambda t: t.replace(",", "|"),
    "padded": lambda t: t.replace(",", ", "),
    "spaces": lambda t: t.replace(",\n", ",NaN\n").replace(",", "  "),
    "aligned": lambda t: re.sub(r"(.*),(.*)", lambda m: f"{m[1]:>6},{m[2]:>10}", t),
    "declared separator": lambda t: "sep=:\n" + t.replace(",", ":"),
    "decimal comma": european,
    "quoted decimal comma": levels(lambda n: f'"{n.replace(".", ",")}"'),
    "all quoted": lambda t: re.sub(r"(.*),(.*)", r'"\1","\2"', t),
    "thousands": lambda t: levels(lambda n: f"{float(n):_.2f}")(t).replace("_", "'"),
    "thousands points": lambda t: european(levels(lambda n: f"{float(n):_.2f}")(t)).replace(
        "_", "."
    ),
    "typographic minus": lambda t: t.replace("-", "−"),
    "brackets": levels(lambda n: f"({n[1:]})" if n[0] == "-" else n),
    "units": levels(lambda n: n + " mV"),
    "no header": lambda t: t.partition("\n")[2],
    "commented header": lambda t: "# " + t,
    "titles": lambda t: "Bench log, 2024\nrate,10\n\n" + t,
    "row of units": lambda t: t.replace("level\n", "level\ns,mV\n"),
    "long units": lambda t: t.replace("level\n", "level\nseconds,degC\n"),
    "a unit of 1": lambda t: t.replace("level\n", "level\ns,1\n"),
    "padded titles": lambda t: "Devices,\n100,\n,Plate 1\n" + t.replace("level\n", "level\n,N\n"),
    "row of dashes": lambda t: t.replace("level\n", "level\n-,-\n"),
    "empty rows": lambda t: t.replace("\n1.0,", "\n\n,\n  \n1.0,") + "\n,\n",
    "comments": lambda t: t.replace("\n1.0,", '\n# 5" probe, moved\ntime,level\n1.0,'),
    "total": lambda t: t + "Total,123.45\n",
    "trailing separator": lambda t: t.replace("\n", ",\n"),
    "time last": lambda t: re.sub(r"(.*),(.*)", r"\2,\1", t),
}


@pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)
def test_a_dialect_is_read_and_kept(fill_text, tmp_path, dialect):
    result, summary = fill_text(dialect(BEFORE))
    assert result == dialect(AFTER)
    assert "filled 3 samples in 2 gaps (longest 2)" in summary
    assert "level" not in str(result) or "level: filled" in summary
    np.testing.assert_array_equal(read_signal(tmp_path / "in.csv").samples, HOLED)


@pytest.mark.parametrize("size", [1, 2, 7])
@pytest.mark.parametrize("flags", [(), ("--mark",), ("--max-gap", 1)])
def test_the_size_of_blocks_changes_nothing(fill_text, monkeypatch, size, flags):
    source = BEFORE.replace("\n", "\r\n")
    expected = fill_text(source, *flags)
    monkeypatch.setattr(channel, "BLOCK", size)
    monkeypatch.setattr(text, "_CHUNK", 57 * size + 250)
    assert fill_text(source, *flags) == expected


@pytest.mark.parametrize(
    "word", ["NaN", "nan", "NA", "n/a", "null", "#N/A", "#DIV/0!", "-inf", '""']
)
def test_words_for_missing(fill_text, word):
    assert fill_text(BEFORE.replace(",\n", f",{word}\n"))[0] == AFTER


@pytest.mark.parametrize(("cell", "flag"), [("-999.000", "-999"), ("ERR", "ERR")])
def test_a_declared_marker(fill_text, cell, flag):
    assert fill_text(BEFORE.replace(",\n", f",{cell}\n"), "--missing", flag)[0] == AFTER


@pytest.mark.parametrize("cell", ["7", "007", "+7.50", "7.0", "7.500000e+03", "1.25E-05", "$7.50"])
def test_a_fill_is_spelled_like_its_column(fill_text, cell):
    assert fill_text(f"x\n{cell}\n{cell}\nNA\n{cell}\n")[0] == "x\n" + f"{cell}\n" * 4


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ('"date","co2"', '"{n}",2031-03-04 10:00:{n:02},{x}'),
        ("time,co2", "{n}0,{x},7"),
        ("a,co2", "1.5,{x},7,8"),
    ],
    ids=["row names", "one name short", "two short"],
)
def test_a_header_with_fewer_names_than_cells(fill_text, header, row):
    rows = [header, *(row.format(n=n, x="NA" if n == 29 else 600 + n % 2) for n in range(1, 30))]
    assert "NA" not in fill_text("\n".join([*rows, ""]), "--column", "co2")[0]


def test_settings_beside_the_data(fill_text):
    settings = ["Model,TDS2024", "Record Length,60", ",", "Firmware,22.1.3", "Source,CH1"]
    rows = [f"{(settings + [','] * 60)[n]},,{n / 1000:.3f},2.5,\n" for n in range(60)]
    holed = [rows[0].replace("2.5", ""), *rows[1:30], *rows[33:]]
    title = "Bench 4,,,,\n"
    assert fill_text(title + "".join(holed))[0] == title + "".join(rows)


def test_text_and_empty_columns_pass_through(fill_text):
    note = '"a, ""b""\r\n=c"'
    source = f'note,x,spare,id\n{note},5,,1_0\n 5" nail ,,,2_0\nNA,5,,3_0\nend,5\n'
    result, summary = fill_text(source)
    assert result == source.replace("nail ,", "nail ,5")
    assert "empty, so left alone: spare" in summary
    assert "text, so left alone: note, id" in summary


def test_rows_with_nothing_in_them_are_samples_where_there_is_no_time(fill_text):
    assert fill_text("x\n5\n\n5\n\n\n")[0] == "x\n5\n5\n5\n\n\n"
    assert fill_text("x,y\n5,6\n,\n\n5,6\n5\n")[0] == "x,y\n5,6\n5,6\n\n5,6\n5,6\n"


def test_a_long_leading_gap(fill_text):
    assert fill_text("x,y\n" + "NaN,NaN\n" * 1500 + "5,6\n")[0] == "x,y\n" + "5,6\n" * 1501


def test_one_column_with_decimal_commas(fill_text, refusal):
    assert fill_text("x\n1,05\n\n1,05\n")[0] == "x\n" + "1,05\n" * 3
    assert "--decimal" in refusal("1,05\n\n1,05\n")
    assert fill_text("1,05\n\n1,05\n", "--decimal", "comma")[0] == "1,05\n" * 3


def test_a_mark_that_could_be_for_thousands(fill_text, refusal):
    source = "a;b\n1,234;5\n;5\n1,234;5\n"
    assert "'1,234' could be for decimals or for thousands" in refusal(source)
    assert fill_text(source, "--decimal", "point")[0] == "a;b\n" + "1,234;5\n" * 3


def test_marks(fill_text):
    rows = fill_text(BEFORE, "--mark")[0].splitlines()
    flags = ["level_filled", *np.isnan(HOLED).astype(int)]
    assert rows == [f"{row},{flag}" for row, flag in zip(AFTER.splitlines(), flags, strict=True)]


def test_max_gap_neither_fills_nor_inserts(fill_text):
    result, summary = fill_text(BEFORE, "--max-gap", 1)
    assert result.splitlines() == [r for r in AFTER.splitlines() if r[:3] not in ("3.1", "3.2")]
    assert "filled 1 sample in 1 gap (longest 1); left 2 samples in 1 gap" in summary


def test_chosen_columns(fill_text, refusal):
    source = "a,b,c\n5,6,7\n,,\n5,6,7\n"
    assert fill_text(source, "--column", "A", "--column", 3)[0] == source.replace(",,", "5,,7")
    assert "'a', 'b', 'c'" in refusal(source, "--column", "d")


def test_a_mask(fill_text, refusal, tmp_path):
    mask = tmp_path / "mask.txt"
    mask.write_text("0\n1\n0\n")
    assert fill_text("a,b\n5,6\n9,9\n5,6\n", "--mask", mask)[0] == "a,b\n" + "5,6\n" * 3
    assert "needs 2 rows" in refusal("a\n5\n5\n", "--mask", mask)
    mask.write_text("0\n2\n")
    assert "holds 2 for sample 2" in refusal("a\n5\n5\n", "--mask", mask)


def test_no_gaps(fill_text):
    result, summary = fill_text(AFTER)
    assert result == AFTER
    assert "No gaps found" in summary
    assert "--missing" in summary


def test_noise_changes_received_cells(fill_text):
    result, summary = fill_text(AFTER, "--noise", 50)
    clean = np.loadtxt(AFTER.splitlines()[1:], delimiter=",")[:, 1]
    expected = gapmend.fill(clean, gapmend.Spec(4, delay=3, precision="float64", noise=50))
    assert result == table(expected).replace("-0.00", "0.00") != AFTER
    assert "also changed" in summary


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("", "empty"),
        ("a,b\n", "no numbers"),
        ("a,b\n1,2\n3,about 4\n5,6\n", "line 3: 'about 4' in 'b'"),
        ('a,b\n"x\ny",2\nz,4\nw,6,7\n', "line 5 has 3 cells"),
        ('a,b\n1,2\n3,"4\n5,6\n', "line 3 opens a quote"),
        ("a,b\n1,2\n3,4\nc,d\n5,6\n", "if that line is a heading"),
        ("time,x\n9:00,1\n9:01,1\nsoon,1\n9:03,1\n", "--time none"),
        ("x\nNaN\nNaN\n", "no column holds"),
        (b"a,b\n1,2\n\0\1\2\n3,4\n", "NUL"),
        (b"PK\3\4 and so on", ".xlsx"),
        (b"1," * (1 << 20), "a line is over"),
        (b"1," * 2000, "2,001 channels"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_tables(refusal, source, reason):
    assert reason in refusal(source)
