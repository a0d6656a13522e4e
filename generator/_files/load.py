"""Opening a file of any kind, and turning every declared gap into NaN."""

import math
import os
import re
from collections.abc import Iterator, Sequence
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
from .channel import Scratch, scratch_space, spans
from .placeholders import withhold_placeholders
from .progress import Progress
from .source import Reading, Source, counted
from .table.table import Table
from .text.records import HEAD
from .tracks import Track, tracks_of

MAX_IN_MEMORY = 50_000_000  # samples, which take 400 MB

_AUDIO_STARTS = (b"RIFF", b"RF64", b"fLaC", b"OggS", b"caff")
_REFUSED_STARTS = {
    b"PK\3\4": "a zip archive (.xlsx, .npz); save one sheet as CSV, or one array as .npy",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save one sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"MATLAB": "a MATLAB file; export the signal as CSV or WAV",
    b"PAR1": "a Parquet file; convert it with pandas.read_parquet(IN).to_csv(OUT, index=False)",
    b"\x89HDF": "an HDF5 file; save one array from it as .npy",
}
_EDF = (
    "an EDF or BDF recording; convert it with mne.io.read_raw(IN).to_data_frame().to_csv(OUT, "
    "index=False), or export it from EDFbrowser as ASCII"
)
_WFDB = (
    "part of a WFDB record; convert it with `rdsamp -r RECORD -c -p -v > OUT.csv`, or "
    "wfdb.rdrecord(RECORD).to_dataframe().to_csv(OUT)"
)


@dataclass(frozen=True)
class Recording:
    samples: Signal  # float64; NaN where a sample is missing or a row is absent
    rate: float | None  # in Hz, if the file says
    name: str = ""  # of the channel


def read_signal(path: str | os.PathLike[str], column: str | int | None = None) -> Recording:
    """One channel, in memory: the first signal, or `column`, a name or a number from 1."""
    columns = () if column is None else (str(column),)
    reading = Reading(columns, first_only=True, limit=MAX_IN_MEMORY)
    with scratch_space() as scratch, Progress() as progress:
        source = open_source(Path(path), reading, scratch, progress)
        track = with_gaps(source)[0]
        samples = track.before[:]
        samples[np.isinf(samples)] = np.nan
        return Recording(samples, source.rate, track.name)


def read_signals(
    path: str | os.PathLike[str], columns: Sequence[str], most: int
) -> tuple[list[Recording], tuple[str, ...]]:
    """Up to `most` channels, as far as they fit in memory, and a note if any are left out."""
    try:
        with scratch_space() as scratch, Progress() as progress:
            source = open_source(
                Path(path), Reading(columns, limit=MAX_IN_MEMORY), scratch, progress
            )
            tracks = with_gaps(source)
            kept = tracks[: min(most, MAX_IN_MEMORY // len(tracks[0].before) or 1)]
            found = [Recording(track.before[:], source.rate, track.name) for track in kept]
    except GapmendError as error:
        if columns:
            raise
        return [read_signal(path)], (f"Only the first signal was read, because of {error}.",)
    note = f"Only {len(kept)} of {len(tracks)} signals were read; --column picks others."
    return found, (note,) * (len(kept) < len(tracks))


def load_signal(source: Any) -> Signal:
    """One channel, from samples or from a file's path."""
    if isinstance(source, str | os.PathLike):
        return read_signal(source).samples
    return as_signal(source)


def kind_of(path: Path) -> type[Source]:
    with naming(path):
        if path.exists() and not path.is_file():
            raise GapmendError("it is not a regular file; name a file, or save the stream to one")
        try:
            with path.open("rb") as file:
                head = file.read(HEAD)
        except OSError as error:
            raise GapmendError(f"{error.strerror}; check the name") from None
        if not head:
            raise GapmendError("it is empty; check that it was saved in full")
        for start, reason in _REFUSED_STARTS.items():
            if head.startswith(start):
                raise GapmendError(f"it is {reason}")
        if re.match(rb"(?s)(0 {7}|\xffBIOSEMI)[^\r\n]{160}(\d\d\D){2}\w\w(\d\d\D){2}\d\d", head):
            raise GapmendError(f"it is {_EDF}")
        binary = re.search(rb"[\0-\10]", head) and path.suffix.lower() in (".dat", ".atr")
        if path.suffix.lower() == ".hea" or (binary and path.with_suffix(".hea").exists()):
            raise GapmendError(f"it is {_WFDB}")
    if head.startswith(b"\x93NUMPY"):
        return Array
    return Audio if head.startswith(_AUDIO_STARTS) or path.suffix.lower() in CONTAINERS else Table


def open_source(path: Path, reading: Reading, scratch: Scratch, progress: Progress) -> Source:
    kind = kind_of(path)
    with naming(path):
        return kind(path, reading, scratch, progress)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except GapmendError as error:
        raise GapmendError(f"{path}: {error}") from None


def with_gaps(source: Source, filling: bool = False) -> list[Track]:
    """The signals, with NaN for markers, masked samples and absent rows."""
    if markers := _markers(source):
        for channel in source.channels:
            for starts, lengths in channel.runs(partial(np.isin, test_elements=markers)):
                long = lengths >= source.reading.min_run
                channel.erase(starts[long], lengths[long])
    if source.reading.mask:
        _apply_mask(source, source.reading.mask)
    tracks = tracks_of(source)
    with np.errstate(all="ignore"):
        withhold_placeholders(source, tracks, possible_too=filling)
    return tracks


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
    masks = open_source(
        path, Reading(time="none", by="none"), source.scratch, source.progress
    ).channels
    length, count = len(source.channels[0]), len(source.channels)
    if len(masks[0]) != length or len(masks) not in (1, count):
        raise GapmendError(
            f"{path} has {counted(len(masks[0]), 'row')} and {counted(len(masks), 'column')}; "
            f"a mask needs {counted(length, 'row')}, and one column, or one for each signal"
        )
    for index, channel in enumerate(source.channels):
        for span in spans(length):
            flags, values = masks[index % len(masks)][span], channel[span]
            if len(wrong := np.flatnonzero(~np.isin(flags, (0, 1)))):
                raise GapmendError(
                    f"{path} holds {flags[wrong[0]]:g} for sample {span.start + wrong[0] + 1}; "
                    "write 1 for a missing sample and 0 for a received one"
                )
            channel.write(span.start, np.where((flags == 1) & ~np.isinf(values), np.nan, values))
