"""Every byte that was received is kept, the rest is filled, and the lines are reported."""

import numpy as np
import pytest
import soundfile

from gapmend._files import read_signal
from gapmend._files.text import records

WHOLE = "time,a,b\n" + "".join(f"2031-03-04 10:00:{n:02},21.50,46.25\n" for n in range(60))
GAP = "2031-03-04 10:00:40,21.50,46.25\n"


def at(second, change):
    row = GAP.replace(":40", f":{second}")
    return lambda text: text.replace(row, change(row))


DAMAGE = {
    "cut in the last stamp": (at(59, lambda row: row[:15]), "(line 60)"),
    "cut in a number": (at(59, lambda row: row[:21]), "(line 60)"),
    "cut in the last cell": (at(59, lambda row: row[:-5]), "cut short, and was not used (line 60)"),
    "cut in a quote": (at(59, lambda row: '"' + row[:9]), "(line 60)"),
    "cut at the start": (lambda text: text[14:], "(line 1)"),
    "cut inside": (at(39, lambda row: row[:21] + "\n"), "(line 41)"),
    "its start lost": (at(39, lambda row: row[22:]), "(line 41)"),
    "merged": (at(38, str.rstrip), "(line 40)"),
    "cut and merged": (at(38, lambda row: row[:22]), "(line 40)"),
    "garbled": (at(39, lambda row: row.replace("21.50", "21.5.0")), "(line 41)"),
    "zeros at the end": (lambda text: text + "\0" * 9000, "padding"),
    "zeros inside": (at(41, lambda row: "\0" * 512 + row), "padding"),
    "zeros in a line": (at(38, lambda row: row[:22] + "\0" * 99), "(line 40)"),
    "cut, then padded": (at(59, lambda row: row[:21] + "\x1a" * 99), "(line 60)"),
    "a boot message": (at(20, lambda row: row + "rst:0x1 (POWERON),boot:0x13\n"), "passed over 1"),
}


@pytest.mark.parametrize(("damage", "said"), DAMAGE.values(), ids=DAMAGE)
def test_damage_stays_and_the_rest_is_filled(fill_text, damage, said):
    source = damage(WHOLE.replace(GAP, "").replace(":58,21.50,46.25", ":58,,"))
    result, summary = fill_text(source)
    assert result == damage(WHOLE)
    assert said in summary
    assert fill_text(source, "--mark")[0].count(",1,1\n") == 2


def test_a_file_made_at_full_size_and_never_used_up(fill_text, monkeypatch):
    monkeypatch.setattr(records, "MAX_RECORD", 200)
    monkeypatch.setattr(records, "_CHUNK", 500)
    assert fill_text(b"x\n5\nNA\n5\n" + b"\xff" * 5000)[0] == b"x\n5\n5\n5\n" + b"\xff" * 5000


@pytest.mark.parametrize(
    "form",
    [
        "12:00:{t:02}.250 -> {a},{b}",
        "12:00:{t:02}.250 -> {a} {b}",
        "12:00:{t:02}:250 > Temp: {a} °C\tHum: {b} %",
        "[2031-03-04 12:00:{t:02}] {a};{b}",
        "t={t} A0={a} PM2.5={b}",
        "millis:{t}, acc:{a},{b}",
        '{{"time": {t}, "a": {a}, "b": {b}}}',
    ],
)
def test_prefixes_and_labels(fill_text, form):
    rows = [form.format(t=t, a="21.50", b="-46") + "\r\n" for t in range(60)]
    rows[50] = rows[50][:-2]
    whole = "Starting up\r\n" + "".join(rows[:30]) + "Sensor 2 ready\r\n" + "".join(rows[30:])
    source = whole.replace(rows[40], "").replace(rows[20], rows[20].replace("21.50", "nan"))
    result, summary = fill_text(source)
    assert result == whole
    assert "damaged lines were left as they are (line 52)" in summary


def test_a_heading_and_a_message_with_a_prefix(fill_text):
    cells = ["light", *["512"] * 30, "Ready", "nan", "512"]
    source = "".join(
        f"12:00:{max(n - (n > 31), 1):02}.000 -> {cell}\n" for n, cell in enumerate(cells)
    )
    result, summary = fill_text(source)
    assert result == source.replace("nan", "512")
    assert "light: filled 1 sample" in summary


def test_labels_name_the_columns(fill_text):
    source = "x:1,50; y:2,00\n" * 3 + "x:nan; y:nan\n"
    assert fill_text(source, "--column", "y")[0] == source.replace("y:nan", "y:2,00")
    whole = "temp:21.5\nhum:45\n" * 20
    assert fill_text(whole + "temp:nan\n" + whole)[0] == whole + "temp:21.5\n" + whole


def test_a_heading_for_a_column_that_the_rows_leave_out(fill_text):
    whole = "Channels\t1\t\nDate\t2031/03/04\t\nX_Value\tV\tComment\n" + "\t2.5\n" * 9
    assert fill_text(whole + "\tNaN\n\t2.5\tnote\n")[0] == whole + "\t2.5\n\t2.5\tnote\n"


@pytest.mark.parametrize("declared", [0, 400])
@pytest.mark.parametrize("subtype", ["PCM_24", "FLOAT"])
def test_a_wav_file_that_was_never_closed(fill, tmp_path, subtype, declared):
    source, target = tmp_path / "in.wav", tmp_path / "out.wav"
    soundfile.write(source, 0.5 * np.sin(np.arange(2000).reshape(-1, 2) / 9), 8000, subtype)
    whole = source.read_bytes()
    start, cut = whole.index(b"data") + 8, bytearray(whole)
    cut[4:8] = (declared and start - 8 + declared).to_bytes(4, "little")
    cut[start - 4 : start] = declared.to_bytes(4, "little")
    source.write_bytes(cut)
    assert "never closed" in fill(source, target)
    assert (target.read_bytes(), source.read_bytes()) == (whole, cut)
    assert len(read_signal(source).samples) == 1000


@pytest.mark.parametrize(
    ("name", "content", "cure"),
    [
        ("a.edf", b"0".ljust(168) + b"04.03.3110.00.00768".ljust(600), "EDF or BDF"),
        ("a.bdf", b"\xffBIOSEMI".ljust(168) + b"04.03.3110.00.00768".ljust(600), "mne.io"),
        ("a.parquet", b"PAR1\x15\0", "read_parquet"),
        ("100.hea", b"100 2 360 650000\n", "rdsamp"),
        ("100.dat", b"\xe3\x33\xf3\1", "WFDB"),
    ],
    ids=lambda value: str(value)[:10],
)
def test_other_formats_are_refused_by_name(refusal, tmp_path, name, content, cure):
    (tmp_path / "100.hea").write_text("100 2 360 650000\n")
    (tmp_path / name).write_bytes(content)
    assert cure in refusal(tmp_path / name)
