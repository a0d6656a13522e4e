"""Channels of any length, kept in temporary files and handled a block at a time."""

import itertools
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._atomic import naming_faults
from .._errors import GapmendError
from .._signals import Signal, runs

BLOCK = 1 << 17
TEMPORARY = "set TMPDIR to a folder with room for temporary files"

Flags = NDArray[np.bool_]
Places = NDArray[np.intp]


def spans(length: int, channels: int = 1) -> Iterator[slice]:
    """Consecutive slices, each of about BLOCK samples over all the channels."""
    size = max(BLOCK // channels, 1)
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


class Channel:
    """float64 samples on disk. It holds no file open, so there may be many."""

    def __init__(self, path: Path, offset: int = 0, length: int = 0) -> None:
        self._path, self._offset, self._length = path, offset, length

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice, /) -> Signal:
        start, stop, _ = span.indices(self._length)
        return np.fromfile(
            self._path, np.float64, max(stop - start, 0), offset=8 * (self._offset + start)
        )

    def part(self, span: slice) -> "Channel":
        return Channel(self._path, self._offset + span.start, span.stop - span.start)

    def pick(self, places: Places) -> Signal:
        values = np.empty(len(places))
        for start in np.unique(places // BLOCK) * BLOCK:
            here = (start <= places) & (places < start + BLOCK)
            values[here] = self[start : start + BLOCK][places[here] - start]
        return values

    def holds(self, test: Callable[[Signal], Flags]) -> bool:
        return any(test(block).any() for block in self.blocks())

    def write(self, start: int, samples: Signal) -> None:
        with naming_faults(self._path, TEMPORARY), self._path.open("r+b") as file:
            file.seek(8 * (self._offset + start))
            file.write(np.ascontiguousarray(samples, np.float64).data)
        self._length = max(self._length, start + len(samples))

    def append(self, samples: Signal) -> None:
        self.write(self._length, samples)

    def truncate(self, length: int) -> None:
        self._length = min(self._length, length)

    def blocks(self) -> Iterator[Signal]:
        return (self[span] for span in spans(self._length))

    def runs(self, test: Callable[[Signal], Flags]) -> Iterator[tuple[Places, Places]]:
        """The starts and lengths of the runs that pass `test`, whole even if they cross blocks."""
        carried = 0
        for span in spans(self._length):
            starts, lengths = runs(np.concatenate([[carried > 0], test(self[span])]))
            starts = starts + span.start - 1
            if carried:
                starts[0] -= carried - 1
                lengths[0] += carried - 1
            carried = 0
            if len(starts) and starts[-1] + lengths[-1] == span.stop < self._length:
                carried, starts, lengths = lengths[-1], starts[:-1], lengths[:-1]
            yield starts, lengths

    def erase(self, starts: Places, lengths: Places, value: float = np.nan) -> None:
        """Set these runs, which are in order, to NaN or another `value`."""
        if not len(starts):
            return
        stops = starts + lengths
        for start in range(starts[0], stops[-1], BLOCK):
            places = np.arange(start, min(start + BLOCK, stops[-1]))
            inside = places < stops[np.searchsorted(starts, places, "right") - 1]
            self.write(start, np.where(inside, value, self[start : start + len(places)]))


class Scratch:
    """The folder that holds the channels."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._numbers = folder, itertools.count()

    def file(self, suffix: str = "") -> Path:
        path = self._folder / f"{next(self._numbers)}{suffix}"
        with naming_faults(path, TEMPORARY):
            path.touch()
        return path

    def channel(self) -> Channel:
        return Channel(self.file())

    def reserve(self, samples: int) -> None:
        if 8 * samples > shutil.disk_usage(self._folder).free:
            raise GapmendError(
                f"this needs {8e-9 * samples:.1f} GB of temporary space, which "
                f"{self._folder.parent} lacks; set TMPDIR to a folder with room"
            )


@contextmanager
def scratch_space() -> Iterator[Scratch]:
    with tempfile.TemporaryDirectory(prefix="gapmend-") as folder:
        yield Scratch(Path(folder))
