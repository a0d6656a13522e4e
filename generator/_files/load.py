"""Opening a file of any kind, and turning every declared gap into NaN."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import GapmendError, shown
from .._signals import Signal, as_signal
from .arrays import Array
from .audio import CONTAINERS, Audio
from .channel import Channel, Scratch, scratch_space, spans
from .progress import Progress, showing_progress
from .source import Reading, Source, counted
from .table.table import Table

MAX_IN_MEMORY = 50_000_000  # samples, which take 400 MB

_AUDIO_STARTS = (b"RIFF", b"RF64", b"fLaC", b"OggS", b"caff")
_REFUSED_STARTS = {
    b"PK\3\4": "a zip archive (.xlsx, .npz); save one sheet as CSV, or one array as .npy",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save one sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"MATLAB": "a MATLAB file; export the signal as CSV or WAV",
}


@dataclass(frozen=True)
class Recording:
    samples: Signal  # float64; NaN where a sample is missing or a row is absent
    rate: float | None  # in Hz, if the file says


def read_signal(path: str | os.PathLike[str], column: str | int | None = None) -> Recording:
    """One channel, in memory: the first signal, or `column`, a name or a number from 1."""
    columns = () if column is None else (str(column),)
    reading = Reading(columns, first_only=True, limit=MAX_IN_MEMORY)
    with scratch_space() as scratch, showing_progress() as progress:
        source = open_source(Path(path), reading, scratch, progress)
        return Recording(with_gaps(source)[0][:], source.rate)


def load_signal(source: Any) -> Signal:
    """One channel, from samples or from a file's path."""
    if isinstance(source, str | os.PathLike):
        return read_signal(source).samples
    return as_signal(source)


def kind_of(path: Path) -> type[Source]:
    with _naming(path):
        if path.exists() and not path.is_file():
            raise GapmendError("it is not a regular file; name a file, or save the stream to one")
        try:
            with path.open("rb") as file:
                head = file.read(8)
        except OSError as error:
            raise GapmendError(f"{error.strerror}; check the name") from None
        if not head:
            raise GapmendError("it is empty; check that it was saved in full")
        for start, reason in _REFUSED_STARTS.items():
            if head.startswith(start):
                raise GapmendError(f"it is {reason}")
    if head.startswith(b"\x93NUMPY"):
        return Array
    return Audio if head.startswith(_AUDIO_STARTS) or path.suffix.lower() in CONTAINERS else Table


def open_source(path: Path, reading: Reading, scratch: Scratch, progress: Progress) -> Source:
    kind = kind_of(path)
    with _naming(path):
        return kind(path, reading, scratch, progress)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except GapmendError as error:
        raise GapmendError(f"{path}: {error}") from None


def with_gaps(source: Source) -> list[Channel]:
    """The channels, with NaN for markers, masked samples and absent rows."""
    if markers := _markers(source):
        for channel in source.channels:
            for starts, lengths in channel.runs(partial(np.isin, test_elements=markers)):
                long = lengths >= source.reading.min_run
                channel.erase(starts[long], lengths[long])
    if source.reading.mask:
        _apply_mask(source, source.reading.mask)
    absent = source.absent
    inserted = 0 if absent is None else int(sum(block.sum() for block in absent.blocks()))
    if absent is None or not inserted:
        return source.channels
    source.scratch.reserve((len(absent) + inserted) * len(source.channels))
    return [_spread(channel, absent, source.scratch.channel()) for channel in source.channels]


def _markers(source: Source) -> list[float]:
    values = []
    for word in source.reading.missing:
        try:
            value = float(word.replace(",", "."))
        except ValueError:
            if isinstance(source, Table):  # which has taken it as text
                continue
            raise GapmendError(f"--missing {shown(word)} is not a number; give one") from None
        if math.isfinite(value):
            with np.errstate(over="ignore"):
                values.append(float(source.stored(value * source.unit)))
    if 0 in values and source.reading.min_run == 1 and isinstance(source, Audio):
        source.notes.append("every zero was taken as a gap; --min-run spares the short runs")
    return values


def _apply_mask(source: Source, path: Path) -> None:
    masks = open_source(path, Reading(time="none"), source.scratch, source.progress).channels
    length, count = len(source.channels[0]), len(source.channels)
    if len(masks[0]) != length or len(masks) not in (1, count):
        raise GapmendError(
            f"{path} has {counted(len(masks[0]), 'row')} and {counted(len(masks), 'column')}; "
            f"a mask needs {counted(length, 'row')}, and one column, or one for each signal"
        )
    for index, channel in enumerate(source.channels):
        for span in spans(length):
            flags = masks[index % len(masks)][span]
            if len(wrong := np.flatnonzero(~np.isin(flags, (0, 1)))):
                raise GapmendError(
                    f"{path} holds {flags[wrong[0]]:g} for sample {span.start + wrong[0] + 1}; "
                    "write 1 for a missing sample and 0 for a received one"
                )
            channel.write(span.start, np.where(flags == 1, np.nan, channel[span]))


def _spread(channel: Channel, absent: Channel, result: Channel) -> Channel:
    for rows in spans(len(channel)):
        values, places = channel[rows], np.cumsum(absent[rows].astype(np.intp) + 1) - 1
        for span in spans(int(places[-1]) + 1):
            block = np.full(span.stop - span.start, np.nan)
            inside = slice(*np.searchsorted(places, [span.start, span.stop]))
            block[places[inside] - span.start] = values[inside]
            result.append(block)
    return result
