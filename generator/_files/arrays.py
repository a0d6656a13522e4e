"""NumPy's .npy files."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tokenize import TokenError
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._errors import GapmendError
from .._signals import Signal
from .channel import spans
from .source import Patch, Source


class Array(Source):
    def load(self) -> None:
        array = _mapped(self.path, "r")
        if array.dtype.kind not in "fiub" or array.ndim not in (1, 2):
            raise GapmendError(
                f"it holds {array.dtype.name} in shape {array.shape}; "
                "save real numbers in one or two dimensions"
            )
        if array.ndim == 2 and array.shape[1] > array.shape[0]:
            self.notes.append(f"the shape is {array.shape}, so each row was taken as a channel")
        self._shape = _upright(array).shape
        self._chosen = self.choose_numbered(*self._shape)
        if array.dtype.kind == "f":
            self.stored = array.dtype.type
        for span in spans(*self._shape):
            with np.errstate(over="ignore", invalid="ignore"):
                block = np.array(_upright(_mapped(self.path, "r"))[span], np.float64)
            block[~np.isfinite(block)] = np.nan
            for index, channel in zip(self._chosen, self.channels, strict=True):
                channel.append(block[:, index])
            self.progress.show("reading", span.stop, self._shape[0])

    def write(self, draft: Path, patches: Sequence[Patch], mark: bool) -> None:
        shutil.copyfile(self.path, draft)
        for span in spans(*self._shape):
            block = _upright(_mapped(draft, "r+"))[span]
            for index, patch in zip(self._chosen, patches, strict=True):
                values = patch.after[span]
                changed = np.isfinite(values)
                block[changed, index] = _saturated(values[changed], block.dtype)
            self.progress.show("writing", span.stop, self._shape[0])


def write_marks(draft: Path, patches: Sequence[Patch]) -> None:
    """A boolean array, true where a sample was filled, with a column for each of several."""
    length, count = len(patches[0].before), len(patches)
    shape = (length, count) if count > 1 else (length,)
    with draft.open("wb") as file:
        header = {"descr": "|b1", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
        for span in spans(length, count):
            file.write(np.column_stack([patch.filled(span) for patch in patches]).tobytes())


def _mapped(path: Path, mode: Literal["r", "r+"]) -> NDArray[Any]:
    """Map the file anew for each block: a mapping that is kept grows to the size of the file."""
    try:
        return np.asarray(np.load(path, mmap_mode=mode, allow_pickle=False))
    except (ValueError, EOFError, OverflowError, SyntaxError, TypeError, TokenError) as error:
        raise GapmendError(
            f"NumPy cannot read it ({error}); save an array of numbers with numpy.save"
        ) from None


def _upright(array: NDArray[Any]) -> NDArray[Any]:
    """A view with a column for each channel. Time runs along the longer axis."""
    if array.ndim == 1:
        return array[:, None]
    return array.T if array.shape[1] > array.shape[0] else array


def _saturated(values: Signal, kind: np.dtype[Any]) -> NDArray[Any]:
    if kind.kind == "b":
        return values > 0.5
    if kind.kind == "f":
        peak = float(np.finfo(kind if kind.itemsize < 8 else np.float64).max)
        return np.clip(values, -peak, peak)
    limits = np.iinfo(kind)
    top = float(limits.max) if kind.itemsize < 8 else np.nextafter(float(limits.max), 0)
    return np.asarray(np.clip(np.rint(values), float(limits.min), top))
