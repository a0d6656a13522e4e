"""Time and peak memory of `gapmend fill` on long files. Linux and macOS."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import table
from gapmend._signals import Signal, synthetic

_PIECE = 100_000
_RUN = 10  # samples lost together


def pieces(length: int) -> Iterator[tuple[int, Signal]]:
    """A voice-like signal with 5% lost. In pieces, as a child's peak starts from its parent's."""
    for start in range(0, length, _PIECE):
        piece = synthetic(min(_PIECE, length - start), seed=start)
        lost = np.random.default_rng(start).random(_PIECE // _RUN) < 0.05
        yield start, np.where(lost.repeat(_RUN)[: len(piece)], np.nan, piece)


def write_csv(path: Path, length: int) -> list[str]:
    """Lost samples are absent rows."""
    with path.open("w") as file:
        file.write("time,value\n")
        for start, piece in pieces(length):
            known = np.flatnonzero(~np.isnan(piece))
            rows = np.column_stack([(start + known) / 1000, piece[known]])
            np.savetxt(file, rows, "%.3f,%.5f")
    return []


def write_log(path: Path, length: int) -> list[str]:
    """As `write_csv`, with an 8-bit counter and a heading, and in each piece some faults."""
    with path.open("w") as file:
        file.write("time,seq,heading\n")
        for start, piece in pieces(length):
            known = np.flatnonzero(~np.isnan(piece))
            known = np.r_[known[:500], known[490:495], known[[501, 500]], known[502:]]
            places = start + known
            rows = np.column_stack([places / 1000, places % 256, 40 * piece[known] % 360])
            np.savetxt(file, rows, "%.3f,%d,%.2f")
            file.write("1.5,2,3.51.6,3,3.6\n")
    return []


def write_wav(path: Path, length: int) -> list[str]:
    """Lost samples are zeros."""
    with soundfile.SoundFile(path, "w", 8000, 1, "PCM_16") as file:
        for _, piece in pieces(length):
            file.write(np.nan_to_num(piece))
    return ["--missing", "0", "--min-run", str(_RUN)]


def measure(source: Path, flags: list[str]) -> tuple[float, float, int]:
    """Seconds by the clock, seconds of processor time, and the peak resident memory in MB."""
    target = source.with_stem("filled")
    command = [sys.executable, "-m", "gapmend", "fill", str(source), "-o", str(target), *flags]
    started = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    elapsed = time.perf_counter() - started
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"failed: {' '.join(command)}")
    target.unlink()
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return elapsed, usage.ru_utime + usage.ru_stime, round(peak / 1e6)


def rows(lengths: list[int], folder: Path) -> Iterator[list[object]]:
    for kind, write in ("csv", write_csv), ("log", write_log), ("wav", write_wav):
        source = folder / f"signal.{kind}"
        for spec in [[]] * (kind != "log") + [["--order", "12", "--delay", "11"]]:
            measure(source, write(source, _PIECE) + spec)  # so that the C is built already
            for length in lengths:
                figures = measure(source, write(source, length) + spec)
                yield [kind.upper(), " ".join(spec) or "none", f"{length:,}", *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lengths", type=int, nargs="*", default=[1_000_000, 10_000_000])
    lengths = parser.parse_args().lengths
    with tempfile.TemporaryDirectory() as folder:
        header = ["file", "spec", "samples", "clock, s", "processor, s", "peak memory, MB"]
        table(header, rows(lengths, Path(folder)))


if __name__ == "__main__":
    main()
