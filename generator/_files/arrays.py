"""NumPy's .npy files."""

from pathlib import Path
from tokenize import TokenError
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._errors import GapmendError
from .channel import spans
from .source import Source


class Array(Source):
    def load(self) -> None:
        array = mapped(self.path, "r")
        if array.dtype.kind not in "fiub" or array.ndim not in (1, 2):
            raise GapmendError(
                f"it holds {array.dtype.name} in shape {array.shape}; "
                "save real numbers in one or two dimensions"
            )
        if array.ndim == 2 and array.shape[1] > array.shape[0]:
            self.notes.append(f"the shape is {array.shape}, so each row was taken as a channel")
        self.shape = upright(array).shape
        self.chosen = self.choose_numbered(*self.shape)
        if array.dtype.kind == "f":
            self.stored = array.dtype.type
        for span in spans(*self.shape):
            with np.errstate(over="ignore", invalid="ignore"):
                block = np.array(upright(mapped(self.path, "r"))[span], np.float64)
            block[~np.isfinite(block)] = np.nan
            for index, channel in zip(self.chosen, self.channels, strict=True):
                channel.append(block[:, index])
            self.progress.show("reading", span.stop, self.shape[0])


def mapped(path: Path, mode: Literal["r", "r+"]) -> NDArray[Any]:
    """Map the file anew for each block: a mapping that is kept grows to the size of the file."""
    try:
        return np.asarray(np.load(path, mmap_mode=mode, allow_pickle=False))
    except (ValueError, EOFError, OverflowError, SyntaxError, TypeError, TokenError) as error:
        raise GapmendError(
            f"NumPy cannot read it ({error}); save an array of numbers with numpy.save"
        ) from None


def upright(array: NDArray[Any]) -> NDArray[Any]:
    """A view with a column for each channel. Time runs along the longer axis."""
    if array.ndim == 1:
        return array[:, None]
    return array.T if array.shape[1] > array.shape[0] else array
