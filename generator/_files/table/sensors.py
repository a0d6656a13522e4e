"""Tables in which the rows name their sensor, and several sensors share a column."""

import re
from collections.abc import Sequence

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal
from ..channel import Channel
from ..source import MAX_CHANNELS, Reading, find_column
from ..text.records import bare, readable
from ..text.rows import Batch
from .columns import Columns

_NAMES = re.compile(
    r"\b(sensor|variable|channel|metric|param(eter)?|device|station|node|signal|series|topic"
    r"|entity|probe|measurement|quantity)(id)?\b"
)
_NUMBERED = re.compile(rf"{_NAMES.pattern}|\b(id|ch|chan|addr|address|tag|unit|type|site|pin)\b")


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
        return starts if done >= 10 * len(starts) and len(starts) < MAX_CHANNELS else []


def find_sensors(
    columns: Columns, names: Sequence[str], reading: Reading, keys: Channel
) -> Sensors | None:
    """Names take turns, and the samples are smoother, or their stamps distinct, under each."""
    if reading.by == "none":
        return None
    values = {at: each.read(columns.examples[at]) for at, each in columns.notations.items()}
    signals = {at: each for at, (each, words) in values.items() if 2 * len(words) < len(each)}
    asked = {find_column(word, names) for word in (*reading.columns, *reading.plain)}
    asked |= {each.columns[0] for each in columns.stamps if each.named}
    timed = {at for each in columns.stamps if not hasattr(each, "cycle") for at in each.columns}
    stamps = [columns.examples[at] for at in timed]
    free = [at for at in range(len(names)) if at not in timed | asked]
    counted = {at for each in columns.stamps for at in each.columns}
    mixed = [find_column(reading.by, names)] if reading.by else []
    for at in () if mixed else free:
        texts, label = list(map(bare, columns.examples[at])), columns.labels[at]
        number = at in signals or at in counted
        if number and not all(map(str.isdigit, texts)):
            continue
        codes = np.unique(texts, return_inverse=True)[1]
        turns = np.mean(codes[1:] != codes[:-1]) if len(codes) >= 6 else 0
        if not 1 <= codes.max() < len(codes) / 3 or turns * len(codes) < 2 * (codes.max() + 1):
            continue
        named = bool(_NAMES.search(label))
        gain = max((_gain(each, codes) for i, each in signals.items() if i != at), default=0)
        moments = list(zip(*stamps, strict=True))
        shared = len(set(moments)) < 0.7 * len(set(zip(moments, texts, strict=False)))
        distinct = shared and len(set(zip(moments, texts, strict=True))) > 0.95 * len(texts)
        hinted, often = bool(_NUMBERED.search(label)), turns > 0.3  # a machine's state is neither
        smoother = gain > (10 if number and not hinted else 3) and (hinted or often)
        if smoother or (distinct and (named or not number)) or (named and often and not number):
            mixed.append(at)
    blocks = [at for at in free if at not in counted and _NAMES.search(columns.labels[at])]
    found = mixed or [at for at in blocks if at not in signals][:1]
    title = " ".join(columns.titles[at] for at in found)
    return Sensors(found, title, bool(mixed), keys) if found else None


def _gain(values: Signal, codes: np.ndarray) -> float:
    """How much larger the step is to another sensor's row than to the same sensor's next row."""
    known = np.isfinite(values)
    values, codes = values[known], codes[known]
    order = np.argsort(codes, kind="stable")
    with np.errstate(all="ignore"):
        within = abs(np.diff(values[order]))[np.diff(codes[order]) == 0]
        across = abs(np.diff(values))[np.diff(codes) != 0]
        if len(within) < 3 or len(across) < 3:
            return 0
        return float(np.nan_to_num(np.mean(across) / np.mean(within)))
