"""The programs in c_out/ build, run, and give back the whole signal."""

import io
import re
import subprocess

import numpy as np

from support import ROOT, needs_tools, snr

pytestmark = needs_tools("cc")


def output_of(name, folder):
    sources = (ROOT / "c_out" / name).glob("*.c")
    flags = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Werror"]
    subprocess.run(["cc", *flags, *sources, "-o", folder / name], check=True)
    return subprocess.run([folder / name], capture_output=True, check=True)


def test_the_logger(tmp_path):
    text = io.BytesIO(output_of("ecg_logger", tmp_path).stdout)
    rows = np.loadtxt(text, delimiter=",", skiprows=1)
    frame = np.arange(8000)
    phase = frame % 290 - 145
    beat = 4_000_000 // (16 + phase**2) + 40_000_000 // (900 + (phase + 60) ** 2)
    truth, filled = np.outer(beat, [1, 2, 3]) - 300_000, frame // 20 % 13 == 12
    assert rows[:, 3].tolist() == filled.tolist()
    assert rows[~filled, :3].tolist() == truth[~filled].tolist()
    assert np.abs(rows[:, :3] - truth)[2000:].max() < 0.01 * np.ptp(truth)


def test_the_interleaved_link(tmp_path):
    """Its radio loses the first three packets and the last three."""
    text = io.BytesIO(output_of("interleaved_link", tmp_path).stdout)
    frame, value, filled = np.loadtxt(text, delimiter=",", skiprows=1)[:7860].T
    truth = 400_000 // (40 + (frame % 290 - 145) ** 2) - 3000
    assert frame.tolist() == list(range(7860))
    assert 0.09 < filled.mean() < 0.11
    assert (value == truth)[filled == 0].all()
    assert np.abs(value - truth)[1000:].max() < 0.01 * np.ptp(truth)


def test_the_player(tmp_path):
    done = output_of("voice_player", tmp_path)
    heard = np.frombuffer(done.stdout, np.int16).astype(float)
    counts = {name: int(n) for n, name in re.findall(r"(-?\d+) (\w+)", done.stderr.decode())}
    assert len(heard) == 120 * 8000
    assert (counts["filled"], counts["dropped"]) == (11_997 // 50, 0)
    assert counts["removed"] > 500  # the stall's delay has been shed
    assert abs(counts["ppm"] + 200) < 30
    assert snr(heard[1000:-64], heard[1064:]) > 25  # the buzz repeats, with no break
