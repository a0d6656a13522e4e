"""Tables in which the rows name their sensor, and several sensors share a column."""

import re
from collections.abc import Sequence

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal
from ..channel import Channel
from ..clock.stamps import Clock, CounterStamps
from ..source import MAX_CHANNELS, Reading, find_column
from ..text.records import bare, readable
from ..text.rows import Batch
from .columns import Columns

_NAMES = re.compile(
    r"\b(sensor|variable|channel|metric|param(eter)?|device|station|node|signal|series|topic"
    r"|entity|probe|measurement|quantity)(id)?\b"
)
_HINTS = re.compile(rf"{_NAMES.pattern}|\b(id|ch|chan|addr|address|tag|unit|type|site|pin)\b")

_BLOCK_ROWS, _TURN_ROWS = 10, 3  # for each sensor, at least: in a block, and where they take turns
_NUMBERED, _HINTED = 32, 8  # the most sensors known by numbers, and by numbers under a vague name
_DISTINCT, _SHARED = 0.95, 0.7  # shares: of rows unique by stamp and name, and of stamps to those
_CHANGING = 0.3  # of the rows, at which the name changes
_ROTATING = 0.7  # of the changes, that follow one order
_GAIN, _NUMBERS_GAIN, _SURE_GAIN = 3, 10, 20  # see _gain
_STEPS = 3  # the fewest of each kind, to compare them


class Sensors:
    """Numbers the names in some columns. A row that has none gets NaN."""

    def __init__(self, columns: Sequence[int], title: str, mixed: bool, keys: Channel) -> None:
        self.columns, self.title, self.keys = columns, title, keys
        self.mixed = mixed  # their rows take turns; otherwise each may have a block of the file
        self._numbers: dict[tuple[str, ...], float] = {("",) * len(columns): np.nan}

    @property
    def names(self) -> list[str]:
        return [readable(" ".join(name)) for name in self._numbers][1:]

    def read(self, batch: Batch) -> None:
        names = list(zip(*(map(bare, batch.column(at)) for at in self.columns), strict=True))
        for name in dict.fromkeys(names):
            if len(self._numbers) <= MAX_CHANNELS + 1:
                self._numbers.setdefault(name, len(self._numbers) - 1)
        if self.mixed and len(self._numbers) > MAX_CHANNELS + 1:
            raise GapmendError(
                f"{shown(self.title)} names over {MAX_CHANNELS:,} sensors; split the file up, or "
                "give `gapmend fill` --by none"
            )
        self.keys.append(np.array([self._numbers.get(name, np.nan) for name in names]))

    def block_starts(self) -> list[int]:
        """The rows at which another sensor takes over, if each has one block. Otherwise none."""
        starts: list[int] = []
        done, last = 0, 0.0
        for block in self.keys.blocks():
            named = np.flatnonzero(~np.isnan(block))
            steps = np.diff(block[named], prepend=last)
            if np.any(steps < 0):
                return []
            starts += (done + named[steps > 0]).tolist()
            done, last = done + len(block), last + steps.sum()
        return starts if done >= _BLOCK_ROWS * len(starts) and len(starts) < MAX_CHANNELS else []


def find_sensors(
    columns: Columns, names: Sequence[str], reading: Reading, keys: Channel
) -> Sensors | None:
    """Names take turns, and the samples are smoother, or their stamps distinct, under each."""
    if reading.by == "none":
        return None
    values = {at: each.read(columns.examples[at]) for at, each in columns.notations.items()}
    signals = {at: each for at, (each, words) in values.items() if 2 * len(words) < len(each)}
    asked = {find_column(word, names) for word in (*reading.columns, *reading.plain)}
    clocks = [each for each in columns.stamps if isinstance(each, Clock)]
    counters = {each.columns[0]: each for each in columns.stamps if isinstance(each, CounterStamps)}
    asked |= {at for each in clocks for at in each.columns}
    asked |= {at for at, each in counters.items() if each.named or each.trust == "counter"}
    free = [at for at in range(len(names)) if at not in asked]
    moments = list(zip(*(each.cells(columns.examples.__getitem__) for each in clocks), strict=True))
    mixed = [find_column(reading.by, names)] if reading.by else []
    for at in () if mixed else free:
        others = [each for index, each in signals.items() if index != at]
        texts, number = list(map(bare, columns.examples[at])), at in signals or at in counters
        if _take_turns(texts, number, columns.labels[at], others, moments):
            mixed.append(at)
    blocks = [at for at in free if _NAMES.search(columns.labels[at])]
    found = mixed or [at for at in blocks if at not in signals and at not in counters][:1]
    title = " ".join(columns.titles[at] for at in found)
    return Sensors(found, title, bool(mixed), keys) if found else None


def _take_turns(
    texts: list[str], number: bool, label: str, signals: list[Signal], moments: Sequence[object]
) -> bool:
    """Whether these are sensors' names. A state, a class of values or a counter can look alike."""
    codes = np.unique(texts, return_inverse=True)[1]
    count, changes = codes.max() + 1, codes[1:] != codes[:-1]
    if not 2 <= count <= len(codes) / _TURN_ROWS or changes.sum() < 2 * count:
        return False
    if number and (count > _NUMBERED or not all(map(str.isdigit, texts))):
        return False
    pairs = len(set(zip(moments, texts, strict=False)))
    distinct = pairs > _DISTINCT * len(texts) and len(set(moments)) < _SHARED * pairs
    named = bool(_NAMES.search(label))
    restless = not number and bool(changes.mean() > _CHANGING)
    if (distinct and (named or not number)) or (named and restless):
        return True
    followers = np.zeros((count, count))
    np.add.at(followers, (codes[:-1][changes], codes[1:][changes]), 1)
    in_rotation = followers.max(axis=1).sum() > _ROTATING * len(changes)
    gain = max((_gain(each, codes) for each in signals), default=0)
    if _HINTS.search(label) and (named or count <= _HINTED or not number):
        return gain > _GAIN
    if in_rotation or distinct:
        return gain > (_NUMBERS_GAIN if number else _GAIN)
    return gain > _SURE_GAIN and restless


def _gain(values: Signal, codes: np.ndarray) -> float:
    """How much larger the step is to another sensor's row than to the same sensor's next row."""
    known = np.isfinite(values)
    values, codes = values[known], codes[known]
    order = np.argsort(codes, kind="stable")
    with np.errstate(all="ignore"):
        within = abs(np.diff(values[order]))[np.diff(codes[order]) == 0]
        across = abs(np.diff(values))[np.diff(codes) != 0]
        if min(len(within), len(across)) < _STEPS:
            return 0
        return float(np.nan_to_num(np.mean(across) / np.mean(within)))
