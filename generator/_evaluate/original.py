"""The recording that `evaluate` and `tune` lose samples from."""

import math
import numbers
import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._errors import GapmendError, shown
from .._files import read_signal
from .._signals import Signal, as_signal, is_sound

_LEAST_SAMPLES = 50
_HARMFUL_OFFSET = 0.2  # of the standard deviation; less costs `speech` under 0.1 dB


@dataclass(frozen=True, eq=False)
class Original:
    samples: Signal  # NaN in the recording's own gaps
    rate: float | None = None  # in Hz
    file: str | None = None
    column: str | None = None  # as the user chose it
    channel: str = ""  # as the file names it
    skipped: int = 0  # samples of the file before these

    @property
    def sound_rate(self) -> float | None:
        """The rate, if it is that of sound."""
        return self.rate if self.rate and is_sound(self.rate) else None

    @property
    def offset(self) -> float:
        """The DC offset, or 0 if it is too small to matter."""
        mean = float(np.nanmean(self.samples))
        return mean if abs(mean) > _HARMFUL_OFFSET * np.nanstd(self.samples) else 0.0

    def describe_offset(self) -> str:
        times = abs(self.offset) / np.nanstd(self.samples)
        return (
            f"The recording has a DC offset of {self.offset:.4g}, which is {times:.1f} times its"
            " standard deviation"
        )

    def liveliest(self, length: int) -> "Original":
        """Of a longer recording, the stretch that changes most."""
        if len(self.samples) <= length:
            return self
        starts = np.linspace(0, len(self.samples) - length, 32).astype(int)
        pieces = [self.samples[start : start + length] for start in starts]
        best = max(pieces, key=lambda piece: float(np.nansum(np.diff(piece) ** 2)))
        return replace(self, samples=load_original(best).samples)


def load_original(source: Any, rate: float | None = None, column: str | None = None) -> Original:
    """From samples or a path, starting at the first known sample. `rate` overrides the file's."""
    if rate is not None and not (isinstance(rate, numbers.Real) and 0 < float(rate) < math.inf):
        raise GapmendError(f"rate must be a positive number of Hz, not {shown(rate)}")
    if isinstance(source, Original):
        return source
    if isinstance(source, str | os.PathLike):
        read = read_signal(source, column)
        found = Original(read.samples, rate or read.rate, os.fsdecode(source), column, read.name)
    else:
        found = Original(as_signal(source), rate)
    signal = found.samples.astype(np.float64)
    known = np.isfinite(signal)
    if known.sum() < _LEAST_SAMPLES:
        raise GapmendError(f"only {known.sum()} samples are known; give at least {_LEAST_SAMPLES}")
    if np.ptp(signal[known]) == 0:
        raise GapmendError("the signal is constant, so every fill is perfect; give another")
    first = int(np.argmax(known))
    return replace(found, samples=np.where(known, signal, np.nan)[first:], skipped=first)
