"""What the file formats have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import GapmendError, shown
from .channel import Channel, Flags, Scratch
from .progress import Progress

MAX_SAMPLES = 1_000_000_000  # in a channel
MAX_CHANNELS = 1024


@dataclass(frozen=True)
class Reading:
    """How to read a file. All but the last two fields are flags of `gapmend fill`."""

    columns: Sequence[str] = ()
    missing: Sequence[str] = ()
    min_run: int = 1
    mask: Path | None = None
    max_gap: int | None = None
    time: str | None = None
    counter: str | None = None
    wrap: int | None = None
    decimal: str | None = None
    date_order: str | None = None
    first_only: bool = False  # of the signal channels, where `columns` names none
    limit: int = MAX_SAMPLES

    def __post_init__(self) -> None:
        for name, least in ("min_run", 1), ("max_gap", 1), ("wrap", 2):
            value = getattr(self, name)
            if value is not None and not least <= value <= 1 << 48:
                raise GapmendError(f"--{name.replace('_', '-')} must be from {least} to 2^48")
        if self.min_run > 1 and not self.missing:
            raise GapmendError("--min-run counts repeats of a marker; add one, as in --missing 0")


@dataclass(frozen=True)
class Patch:
    """What to change in one channel."""

    before: Channel  # NaN where a sample is missing
    after: Channel  # NaN where the file stays as it is

    def filled(self, span: slice) -> Flags:
        return np.asarray(np.isnan(self.before[span]) & ~np.isnan(self.after[span]))


class Source(ABC):
    """A file whose chosen channels are in scratch space, with a sample for each of its rows."""

    rate: float | None = None
    unit = 1.0  # the value in a channel of a stored 1
    stored: type[np.floating[Any]] = np.float64  # the precision in which to compare a marker
    absent: Channel | None = None  # how many rows to insert before each row
    omitted = 0  # absent rows left out of `absent`, from gaps too long to fill

    def __init__(self, path: Path, reading: Reading, scratch: Scratch, progress: Progress) -> None:
        self.path, self.reading, self.scratch, self.progress = path, reading, scratch, progress
        self.names: list[str] = []
        self.channels: list[Channel] = []
        self.notes: list[str] = []
        self.load()

    @abstractmethod
    def load(self) -> None:
        """Set `names` and `channels`."""

    @abstractmethod
    def write(self, draft: Path, patches: Sequence[Patch], mark: bool) -> None:
        """Write the file again, with a patch for each channel. Only a table has room for marks."""

    def check_size(self, length: int, channels: int) -> None:
        if not length or not channels:
            raise GapmendError("it holds no samples; check that it was saved in full")
        if length > self.reading.limit:
            raise GapmendError(
                f"it has more samples in a channel than this command's limit of "
                f"{self.reading.limit:,}; cut it into shorter files"
            )
        if channels > MAX_CHANNELS:
            raise GapmendError(f"it has {channels:,} channels, over {MAX_CHANNELS}; split it up")

    def choose_numbered(self, length: int, count: int) -> list[int]:
        """Make the channels of a file whose channels have no names, and say which they are."""
        reading = self.reading
        if reading.time not in (None, "none") or reading.counter or reading.wrap:
            raise GapmendError("--time, --counter and --wrap are for tables; leave them out")
        self.check_size(length, count)
        chosen = sorted({find_column(word, [""] * count) for word in reading.columns})
        chosen = chosen or list(range(1 if reading.first_only else count))
        self.scratch.reserve(length * len(chosen))
        self.names = [f"channel {index + 1}" for index in chosen]
        self.channels = [self.scratch.channel() for _ in chosen]
        return chosen


def find_column(word: str, names: Sequence[str]) -> int:
    """By its exact name, else by its name in any case, else by its number from 1."""
    word = word.strip()
    for fold in str, str.casefold:
        found = [index for index, name in enumerate(names) if name and fold(name) == fold(word)]
        if len(found) > 1:
            raise GapmendError(f"several columns are named {shown(word)}; give a number from 1")
        if found:
            return found[0]
    if word.isdecimal() and len(word) < 9 and 1 <= int(word) <= len(names):
        return int(word) - 1
    known = listed([shown(name) for name in names if name])
    raise GapmendError(
        f"there is no column {shown(word)}; give a number from 1 to {len(names)}"
        + (f", or one of {known}" if known else "")
    )


def listed(words: Sequence[str]) -> str:
    return ", ".join(words[:12]) + (f" and {len(words) - 12} more" if len(words) > 12 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
