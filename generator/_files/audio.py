"""Audio files, through soundfile."""

import errno
import io
import os
import re
import shutil
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from .._atomic import naming_faults
from .._errors import GapmendError
from .channel import TEMPORARY, spans
from .source import Patch, Source

#: The container that each suffix names.
CONTAINERS = {f".{name.lower()}": name for name in soundfile.available_formats()} | {
    ".aif": "AIFF",
    ".aifc": "AIFF",
    ".oga": "OGG",
    ".opus": "OGG",
    ".snd": "AU",
    ".sph": "NIST",
}
_FLOATS = {"FLOAT": "float32", "DOUBLE": "float64"}
_BITS = {"PCM_S8": 8, "PCM_U8": 8, "ULAW": 16, "ALAW": 16} | {
    f"{kind}_{bits}": bits for kind in ("PCM", "ALAC", "DWVW") for bits in (16, 20, 24, 32)
}
_SYSTEM_ERROR = 2  # libsndfile's code, which hides the cause


def _no_room() -> OSError:
    return OSError(errno.ENOSPC, "the system refused the data, as it does when a disk is full")


@contextmanager
def _opened(path: Path, mode: str = "r", *settings: Any) -> Iterator[Any]:
    try:
        with soundfile.SoundFile(path if os.name == "nt" else bytes(path), mode, *settings) as file:
            yield file
    except (soundfile.SoundFileError, TypeError) as error:  # TypeError: a file with no header
        if mode == "w" and getattr(error, "code", 0) == _SYSTEM_ERROR:
            raise _no_room() from None
        reason = getattr(error, "error_string", str(error)).rstrip(".")
        cure = "export it again as WAV or FLAC" if mode == "r" else "name the output .wav"
        raise GapmendError(f"the audio library failed ({reason}); {cure}") from None


class Audio(Source):
    judged = False

    def load(self) -> None:
        self._close_header()
        with _opened(self.path) as file:
            if file.format == "SDS":
                raise GapmendError("the audio library does not keep SDS exact; convert it to WAV")
            self._chosen = self.choose_numbered(file.frames, file.channels)
            self._container, self._subtype = file.format, file.subtype
            self.rate = float(file.samplerate)
            step = 2.0 ** (1 - _BITS.get(file.subtype, 1))
            self.unit = 1.0 if self.reading.counts else step
            if file.subtype == "FLOAT":
                self.stored = np.float32
            for span in spans(file.frames, file.channels):
                block = file.read(span.stop - span.start, always_2d=True)
                block[~np.isfinite(block)] = np.nan
                for index, channel in zip(self._chosen, self.channels, strict=True):
                    channel.append(block[:, index] * (self.unit / step))
                self.progress.show("reading", span.stop, file.frames)
            self.check_size(len(self.channels[0]), file.channels)

    def _close_header(self) -> None:
        """A recorder that loses power leaves sizes that are 0 or stale. Read a corrected copy."""
        start, size = _wav_data_start(self.path), self.path.stat().st_size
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

    def converts_to(self, suffix: str) -> bool:
        return self._format_for(suffix) != (self._container, self._subtype)

    def _format_for(self, suffix: str) -> tuple[str, str]:
        """The input's container and sample type, unless the suffix names another container."""
        container, subtype = CONTAINERS.get(suffix.lower()), self._subtype
        if container is None or container == CONTAINERS.get(self.path.suffix.lower()):
            return self._container, subtype
        choices = [subtype] if subtype in _BITS or subtype in _FLOATS else ["FLOAT"]
        choices += [f"PCM_{bits}" for bits in (16, 24, 32) if bits >= _BITS.get(subtype, 64)]
        for choice in choices:
            if soundfile.check_format(container, choice):
                return container, choice
        raise GapmendError(f"{container} cannot hold {subtype} samples exactly; use .wav")

    def write(self, draft: Path, patches: Sequence[Patch], mark: bool) -> None:
        container, subtype = self._format_for(draft.suffix)
        exact = subtype in _BITS or subtype in _FLOATS
        if not exact:
            self.notes.append(
                f"{subtype} is lossy, so encoding it again changed every sample a little; "
                "to avoid that, convert it to PCM first"
            )
        with _opened(self.path) as file:
            blocks = self._patched(file, patches)
            start = _wav_data_start(self.path)
            if exact and start and container == self._container:
                shutil.copyfile(self.path, draft)  # so that cue points and other chunks survive
                with draft.open("r+b") as copy:
                    copy.seek(start)
                    for block in blocks:
                        raw = io.BytesIO()
                        soundfile.write(raw, block, file.samplerate, subtype, "LITTLE", "RAW")
                        copy.write(raw.getvalue())
                return
            with _opened(
                draft, "w", file.samplerate, file.channels, subtype, None, container
            ) as out:
                self._copy_tags(file, out)
                checksum = 0
                for block in blocks:
                    try:
                        out.write(block)
                    except AssertionError:  # how soundfile reports a short write
                        raise _no_room() from None
                    checksum = zlib.crc32(block.tobytes(), checksum)
        # libsndfile garbles some rare lossless formats. µ-law and A-law round the filled samples.
        if exact and subtype not in ("ULAW", "ALAW") and checksum != self._checksum(draft):
            raise GapmendError(
                f"the audio library cannot write {subtype} in {container} exactly; "
                "name the output .wav"
            )

    def _checksum(self, path: Path) -> int:
        checksum = 0
        try:
            with _opened(path) as file:
                for _, block in self._blocks(file):
                    checksum = zlib.crc32(block.tobytes(), checksum)
        except GapmendError:  # libsndfile says nothing if the last of a file cannot be written
            raise _no_room() from None
        return checksum

    def _copy_tags(self, file: Any, out: Any) -> None:
        for tag, text in file.copy_metadata().items():
            try:
                setattr(out, tag, text)
            except soundfile.SoundFileError:
                self.notes.append(f"{out.format} has no place for the {tag} tag")

    def _blocks(self, file: Any) -> Iterator[tuple[slice, NDArray[Any]]]:
        """Samples travel in their own type, so that no scaling touches those received."""
        kind = _FLOATS.get(self._subtype, "float32")
        if self._subtype in _BITS:
            kind = "int16" if _BITS[self._subtype] <= 16 else "int32"
        for span in spans(len(self.channels[0]), file.channels):
            yield span, file.read(span.stop - span.start, kind, always_2d=True)

    def _patched(self, file: Any, patches: Sequence[Patch]) -> Iterator[NDArray[Any]]:
        for span, block in self._blocks(file):
            for index, patch in zip(self._chosen, patches, strict=True):
                values = patch.after[span]
                changed = ~np.isnan(values)
                values = values[changed]
                if self._subtype in _BITS:
                    full = 2.0 ** (_BITS[self._subtype] - 1)
                    values = np.rint(
                        np.clip(values, -full * self.unit, (full - 1) * self.unit) / self.unit
                    )
                    values *= 1 << (8 * block.itemsize - _BITS[self._subtype])
                else:
                    peak = float(np.finfo(block.dtype).max) if self._subtype in _FLOATS else 1
                    values = np.clip(values, -peak, peak)
                block[changed, index] = values
            yield block
            self.progress.show("writing", span.stop, len(self.channels[0]))


def _wav_data_start(path: Path) -> int | None:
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
