"""Writing audio and arrays again. `patches` has a track for each channel that was read."""

import io
import shutil
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from ..._errors import GapmendError
from ..._files.arrays import Array, mapped, upright
from ..._files.audio import BITS, CONTAINERS, FLOATS, Audio, no_room, opened, wav_data_start
from ..._files.channel import spans
from ..._files.tracks import Track
from ..containers import saturated


def write_array(array: Array, draft: Path, patches: Sequence[Track]) -> None:
    shutil.copyfile(array.path, draft)
    for span in spans(*array.shape):
        block = upright(mapped(draft, "r+"))[span]
        for index, patch in zip(array.chosen, patches, strict=True):
            changed = np.isfinite(values := patch.after[span])
            block[changed, index] = saturated(values[changed], block.dtype)
        array.progress.show("writing", span.stop, array.shape[0])


def write_marks(draft: Path, patches: Sequence[Track]) -> None:
    """A boolean array, true where a sample was filled, with a column for each of several."""
    length, count = len(patches[0].before), len(patches)
    shape = (length, count) if count > 1 else (length,)
    with draft.open("wb") as file:
        header = {"descr": "|b1", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
        for span in spans(length, count):
            file.write(np.column_stack([patch.filled(span) for patch in patches]).tobytes())


class AudioWriter:
    def __init__(self, audio: Audio) -> None:
        self._audio, self._subtype, self._length = audio, audio.subtype, len(audio.channels[0])

    def converts_to(self, suffix: str) -> bool:
        return self._format_for(suffix) != (self._audio.container, self._subtype)

    def _format_for(self, suffix: str) -> tuple[str, str]:
        """The input's container and sample type, unless the suffix names another container."""
        container, subtype = CONTAINERS.get(suffix.lower()), self._subtype
        if container is None or container == CONTAINERS.get(self._audio.path.suffix.lower()):
            return self._audio.container, subtype
        choices = [subtype] if subtype in BITS or subtype in FLOATS else ["FLOAT"]
        choices += [f"PCM_{bits}" for bits in (16, 24, 32) if bits >= BITS.get(subtype, 64)]
        for choice in choices:
            if soundfile.check_format(container, choice):
                return container, choice
        raise GapmendError(f"{container} cannot hold {subtype} samples exactly; use .wav")

    def write(self, draft: Path, patches: Sequence[Track]) -> None:
        container, subtype = self._format_for(draft.suffix)
        exact = subtype in BITS or subtype in FLOATS
        if not exact:
            self._audio.notes.append(
                f"{subtype} is lossy, so encoding it again changed every sample a little; "
                "to avoid that, convert it to PCM first"
            )
        with opened(self._audio.path) as file:
            blocks = self._patched(file, patches)
            start = wav_data_start(self._audio.path)
            if exact and start and container == self._audio.container:
                shutil.copyfile(
                    self._audio.path, draft
                )  # so that cue points and other chunks survive
                with draft.open("r+b") as copy:
                    copy.seek(start)
                    for block in blocks:
                        raw = io.BytesIO()
                        soundfile.write(raw, block, file.samplerate, subtype, "LITTLE", "RAW")
                        copy.write(raw.getvalue())
                return
            settings = file.samplerate, file.channels, subtype, None, container
            with opened(draft, "w", *settings) as out:
                self._copy_tags(file, out)
                checksum = 0
                for block in blocks:
                    try:
                        out.write(block)
                    except AssertionError:  # how soundfile reports a short write
                        raise no_room() from None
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
            with opened(path) as file:
                for _, block in self._blocks(file):
                    checksum = zlib.crc32(block.tobytes(), checksum)
        except GapmendError:  # libsndfile says nothing if the last of a file cannot be written
            raise no_room() from None
        return checksum

    def _copy_tags(self, file: Any, out: Any) -> None:
        for tag, text in file.copy_metadata().items():
            try:
                setattr(out, tag, text)
            except soundfile.SoundFileError:
                self._audio.notes.append(f"{out.format} has no place for the {tag} tag")

    def _blocks(self, file: Any) -> Iterator[tuple[slice, NDArray[Any]]]:
        """Samples travel in their own type, so that no scaling touches those received."""
        kind = FLOATS.get(self._subtype, "float32")
        if self._subtype in BITS:
            kind = "int16" if BITS[self._subtype] <= 16 else "int32"
        for span in spans(self._length, file.channels):
            yield span, file.read(span.stop - span.start, kind, always_2d=True)

    def _patched(self, file: Any, patches: Sequence[Track]) -> Iterator[NDArray[Any]]:
        for span, block in self._blocks(file):
            for index, patch in zip(self._audio.chosen, patches, strict=True):
                changed = np.isfinite(values := patch.after[span])
                values = values[changed]
                if bits := BITS.get(self._subtype):
                    full, unit = 2.0 ** (bits - 1), self._audio.unit
                    values = np.rint(np.clip(values, -full * unit, (full - 1) * unit) / unit)
                    values *= 1 << (8 * block.itemsize - bits)
                else:
                    peak = float(np.finfo(block.dtype).max) if self._subtype in FLOATS else 1
                    values = np.clip(values, -peak, peak)
                block[changed, index] = values
            yield block
            self._audio.progress.show("writing", span.stop, self._length)
