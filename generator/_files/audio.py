"""Audio files, through soundfile."""

import errno
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from .._atomic import naming_faults
from .._errors import GapmendError
from .channel import TEMPORARY, spans
from .source import Source

#: The container that each suffix names.
CONTAINERS = {f".{name.lower()}": name for name in soundfile.available_formats()} | {
    ".aif": "AIFF",
    ".aifc": "AIFF",
    ".oga": "OGG",
    ".opus": "OGG",
    ".snd": "AU",
    ".sph": "NIST",
}
FLOATS = {"FLOAT": "float32", "DOUBLE": "float64"}
BITS = {"PCM_S8": 8, "PCM_U8": 8, "ULAW": 16, "ALAW": 16} | {
    f"{kind}_{bits}": bits for kind in ("PCM", "ALAC", "DWVW") for bits in (16, 20, 24, 32)
}
_SYSTEM_ERROR = 2  # libsndfile's code, which hides the cause


def no_room() -> OSError:
    return OSError(errno.ENOSPC, "the system refused the data, as it does when a disk is full")


@contextmanager
def opened(path: Path, mode: str = "r", *settings: Any) -> Iterator[Any]:
    try:
        with soundfile.SoundFile(path if os.name == "nt" else bytes(path), mode, *settings) as file:
            yield file
    except (soundfile.SoundFileError, TypeError) as error:  # TypeError: a file with no header
        if mode == "w" and getattr(error, "code", 0) == _SYSTEM_ERROR:
            raise no_room() from None
        reason = getattr(error, "error_string", str(error)).rstrip(".")
        cure = "export it again as WAV or FLAC" if mode == "r" else "name the output .wav"
        raise GapmendError(f"the audio library failed ({reason}); {cure}") from None


class Audio(Source):
    judged = False

    def load(self) -> None:
        self._close_header()
        with opened(self.path) as file:
            if file.format == "SDS":
                raise GapmendError("the audio library does not keep SDS exact; convert it to WAV")
            self.chosen = self.choose_numbered(file.frames, file.channels)
            self.container, self.subtype = file.format, file.subtype
            self.rate = float(file.samplerate)
            step = 2.0 ** (1 - BITS.get(file.subtype, 1))
            self.unit = 1.0 if self.reading.counts else step
            if file.subtype == "FLOAT":
                self.stored = np.float32
            for span in spans(file.frames, file.channels):
                block = file.read(span.stop - span.start, always_2d=True)
                block[~np.isfinite(block)] = np.nan
                for index, channel in zip(self.chosen, self.channels, strict=True):
                    channel.append(block[:, index] * (self.unit / step))
                self.progress.show("reading", span.stop, file.frames)
            self.check_size(len(self.channels[0]), file.channels)

    def _close_header(self) -> None:
        """A recorder that loses power leaves sizes that are 0 or stale. Read a corrected copy."""
        start, size = wav_data_start(self.path), self.path.stat().st_size
        if not start:
            return
        with self.path.open("rb") as file:
            whole = 8 + int.from_bytes(file.read(8)[4:], "little")
            file.seek(start - 4)
            declared = int.from_bytes(file.read(4), "little")
            file.seek(start + declared + declared % 2)
            following = file.read(8)
        rest = size - start - declared
        chunk = re.match(rb"[ -~]{4}", following) and int.from_bytes(following[4:], "little") < rest
        closed = declared and whole > start + declared + 1
        if rest < 2 or chunk or closed or following.startswith((b"TAG", b"ID3")):
            return
        if size >= 1 << 32:
            raise GapmendError("it is too long for its WAV header; convert it to RF64 or FLAC")
        copy = self.scratch.file(self.path.suffix)
        with naming_faults(copy, TEMPORARY):
            shutil.copyfile(self.path, copy)
        with copy.open("r+b") as file:
            for place in 4, start - 4:
                file.seek(place)
                file.write((size - place - 4).to_bytes(4, "little"))
        self.path = copy
        self.notes.append(
            f"the file was never closed: its header counts {declared:,} of {size - start:,} bytes "
            "of samples, and was corrected"
        )


def wav_data_start(path: Path) -> int | None:
    """Where the samples begin, if this is a plain little-endian WAV file."""
    with path.open("rb") as file:
        if file.read(12)[:4] != b"RIFF":
            return None
        while len(header := file.read(8)) == 8:
            if header[:4] == b"data":
                return file.tell()
            size = int.from_bytes(header[4:], "little")
            file.seek(size + size % 2, os.SEEK_CUR)
    return None
