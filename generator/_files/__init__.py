"""Signal files: audio, NumPy arrays and tables."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from gapmend._errors import GapmendError
from gapmend._signals import Signal


@dataclass(frozen=True)
class Recording:
    samples: Signal
    rate: float | None


def read_signal(path: str | os.PathLike[str], column: str | int | None = None) -> Recording:
    """One channel, with NaN for a missing sample. `column` is a name, or a number from 1."""
    file, rate, first = Path(path), None, 0
    try:
        if file.suffix == ".npy":
            data = np.load(file).astype(np.float64)
        elif file.suffix == ".csv":
            table = np.genfromtxt(file, delimiter=",", names=True)
            names = table.dtype.names or ()
            data = np.column_stack([table[name] for name in names])
            first = min(1, len(names) - 1)
            column = (
                names.index(column) + 1 if isinstance(column, str) and column in names else column
            )
        else:
            data, rate = soundfile.read(file)
        return Recording(data.reshape(len(data), -1)[:, int(column) - 1 if column else first], rate)
    except (ValueError, IndexError, OSError, RuntimeError) as error:
        raise GapmendError(f"cannot read {path}: {error}") from None
