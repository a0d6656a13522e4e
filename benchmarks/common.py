"""What the benchmarks share: a folder of recordings in, Markdown tables out."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

import soundfile

from gapmend._signals import Signal


def parser(description: str | None) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    result.add_argument("data", type=Path, help="a folder of WAV files; see the manual")
    return result


def recordings(folder: Path, pattern: str = "*") -> dict[str, Signal]:
    """The first channel of each WAV file whose name matches."""
    paths = sorted(folder.glob(f"{pattern}.wav"))
    if not paths:
        raise SystemExit(f"{folder} holds no {pattern}.wav")
    return {path.stem: soundfile.read(path, always_2d=True)[0][:, 0] for path in paths}


def table(header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 1) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        cells = (f"{cell:.{digits}f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
    print()
