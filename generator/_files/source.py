"""What the file formats have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import GapmendError, shown
from .channel import Channel, Places, Scratch
from .progress import Progress

MAX_SAMPLES = 1_000_000_000  # in a channel
MAX_CHANNELS = 1024
_LINES_NAMED, _WORDS_LISTED = 5, 12  # in a message


@dataclass(frozen=True)
class Reading:
    """How to read a file. All but the last three fields are flags of `gapmend fill`."""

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
    by: str | None = None
    plain: Sequence[str] = ()
    angles: Sequence[str] = ()
    counts: bool = False  # whether PCM audio is read as whole numbers, and not within ±1
    first_only: bool = False  # of the signal channels, where `columns` names none
    limit: int = MAX_SAMPLES

    def __post_init__(self) -> None:
        for name, least in ("min_run", 1), ("max_gap", 1), ("wrap", 2):
            value = getattr(self, name)
            if value is not None and not least <= value <= 1 << 48:
                raise GapmendError(f"--{name.replace('_', '-')} must be from {least} to 2^48")
        if self.min_run > 1 and not self.missing:
            raise GapmendError("--min-run counts repeats of a marker; add one, as in --missing 0")


@dataclass
class Layout:
    """Where a table's rows belong. By default, each follows the one before."""

    absent: Channel | None = None  # places before each row; -1 for a row that is out of line
    omitted: int = 0  # absent rows left out of `absent`, from gaps too long to fill
    starts: list[int] = field(default_factory=list)  # the rows at which other recordings start
    #: Absent places that rows out of line stand for: a row, and how many places before it.
    claims: Places = field(default_factory=lambda: np.empty((0, 2), np.intp))
    keys: Channel | None = None  # which of the `sensors` each row is from, where they take turns
    sensors: Sequence[str] = ()


class Remarks:
    """Notes on rows, gathered by kind. In a note's text, @ stands for its lines."""

    def __init__(self) -> None:
        self._rows: dict[str, list[int]] = {}
        self._counts: dict[str, int] = {}

    def add(self, text: str, rows: Sequence[int] | Places) -> None:
        if len(rows):
            self._rows[text] = [*self._rows.get(text, ()), *map(int, rows)][:_LINES_NAMED]
            self._counts[text] = self._counts.get(text, 0) + len(rows)

    def spelled(self, line_of: Callable[[int], int]) -> list[str]:
        notes = []
        for text, rows in self._rows.items():
            more = self._counts[text] - len(rows)
            lines = ", ".join(str(line_of(row)) for row in rows)
            lines += f" and {more:,} more" * (more > 0)
            before, _, after = text.rpartition("@")
            notes.append(f"{before}(line{'s' * (len(rows) > 1)} {lines}){after}")
        return notes


class Source(ABC):
    """A file whose chosen channels are in scratch space, with a sample for each of its rows."""

    rate: float | None = None
    unit = 1.0  # the value in a channel of a stored 1
    stored: type[np.floating[Any]] = np.float64  # the precision in which to compare a marker
    unchecked = ""  # why absent rows may have gone unseen
    judged = True  # whether its values may be angles, codes and the like

    def __init__(self, path: Path, reading: Reading, scratch: Scratch, progress: Progress) -> None:
        self.path, self.reading, self.scratch, self.progress = path, reading, scratch, progress
        self.names: list[str] = []
        self.labels: list[str] = []  # all that the file says of each channel, if anything
        self.channels: list[Channel] = []
        self.layout = Layout()
        self._all_names: Sequence[str] = ()  # of its columns, signals or not
        self.chosen: list[int] = []  # the column of each channel
        self.notes: list[str] = []
        self.load()

    @abstractmethod
    def load(self) -> None:
        """Set `names` and `channels`."""

    def indexes_of(self, words: Sequence[str]) -> set[int]:
        """Which of `channels` the user means by these columns."""
        columns = {find_column(word, self._all_names) for word in words}
        return {index for index, column in enumerate(self.chosen) if column in columns}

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
        if {reading.time, reading.by} - {None, "none"} or reading.counter or reading.wrap:
            raise GapmendError("--time, --counter, --wrap and --by are for tables; leave them out")
        self.check_size(length, count)
        chosen = sorted({find_column(word, [""] * count) for word in reading.columns})
        chosen = chosen or list(range(1 if reading.first_only else count))
        self.scratch.reserve(length * len(chosen))
        self._all_names = [""] * count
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


def words_of(label: str) -> str:
    """`yawRate_dps` as `yaw rate dps`."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label).casefold().strip()


def listed(words: Sequence[str]) -> str:
    more = len(words) - _WORDS_LISTED
    return ", ".join(words[:_WORDS_LISTED]) + f" and {more} more" * (more > 0)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
