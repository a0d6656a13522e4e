"""The recording that `evaluate` and `tune` lose samples from."""

import math
import numbers
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._errors import GapmendError, shown
from .._files import read_signals
from .._files.source import listed
from .._signals import Signal, as_floats, is_sound

_LEAST_SAMPLES = 50
_MOST_CHANNELS = 64  # as in a receiver
_HARMFUL_OFFSET = 0.2  # of the standard deviation; less costs `speech` under 0.1 dB
_LEAST_BENDS = 0.01  # of the samples; a column with fewer is a flag, a setting or a count


@dataclass(frozen=True, eq=False)
class Original:
    samples: Signal  # one channel, or a row for each frame; NaN in the recording's own gaps
    rate: float | None = None  # in Hz
    file: str | None = None
    columns: Sequence[str] = ()  # as the user chose them
    names: tuple[str, ...] = ("",)  # of the channels
    skipped: int = 0  # samples of the file before these
    notes: tuple[str, ...] = ()  # on what was left out

    @property
    def channels(self) -> list[Signal]:
        return list(np.atleast_2d(self.samples.T))

    @property
    def sound_rate(self) -> float | None:
        """The rate, if it is that of sound."""
        return self.rate if self.rate and is_sound(self.rate) else None

    @property
    def offset(self) -> float:
        """The DC offset of the channel where it matters most, or 0 if it is too small to matter."""
        channel = max(self.channels, key=_relative_offset)
        return float(np.nanmean(channel)) if _relative_offset(channel) > _HARMFUL_OFFSET else 0.0

    def describe_offset(self) -> str:
        times = max(map(_relative_offset, self.channels))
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
        change = np.array([np.nansum(np.diff(each, axis=0) ** 2, axis=0) for each in pieces])
        shares = change / np.maximum(change.sum(axis=0), np.finfo(float).tiny)
        best = shares.reshape(len(pieces), -1).sum(axis=1).argmax()
        skipped = self.skipped + int(starts[best])
        return _usable(replace(self, samples=pieces[best], skipped=skipped))


def _relative_offset(channel: Signal) -> float:
    return float(abs(np.nanmean(channel)) / np.nanstd(channel))


def load_original(source: Any, rate: float | None = None, columns: Sequence[str] = ()) -> Original:
    """From samples or a path, starting at the first known sample. `rate` overrides the file's."""
    if rate is not None and not (isinstance(rate, numbers.Real) and 0 < float(rate) < math.inf):
        raise GapmendError(f"rate must be a positive number of Hz, not {shown(rate)}")
    if isinstance(source, Original):
        return source
    if isinstance(source, str | os.PathLike):
        read, notes = read_signals(source, columns, _MOST_CHANNELS)
        frames = np.full((max(len(each.samples) for each in read), len(read)), np.nan)
        for index, each in enumerate(read):
            frames[: len(each.samples), index] = each.samples
        names, path = tuple(each.name for each in read), os.fsdecode(source)
        return _usable(Original(frames, rate or read[0].rate, path, columns, names, 0, notes))
    frames = as_floats(source)
    if frames.ndim == 1:
        return _usable(Original(frames, rate))
    if frames.ndim != 2 or not 0 < frames.shape[1] <= _MOST_CHANNELS:
        raise GapmendError(
            f"expected one channel, or a row for each frame of up to {_MOST_CHANNELS} channels, not"
            f" shape {frames.shape}; transpose it if its rows are channels"
        )
    numbered = [f"channel {index + 1}" for index in range(frames.shape[1])]
    names = tuple(map(str, getattr(source, "columns", numbered)))
    return _usable(Original(frames, rate, names=names))


def _usable(original: Original) -> Original:
    """Without the channels whose score would mean nothing, and would swamp the mean."""
    channels = [np.where(np.isfinite(x), x, np.nan).astype(np.float64) for x in original.channels]
    kept = [at for at, channel in enumerate(channels) if not _fault(channel)]
    if not kept:
        raise GapmendError(_fault(channels[0]))
    kept = [at for at in kept if _bends(channels[at])] or kept[:1]
    notes = original.notes
    if unused := [name for at, name in enumerate(original.names) if at not in kept]:
        notes += (f"Not scored, as nearly empty, steady or evenly rising: {listed(unused)}.",)
    frames = np.array([channels[at] for at in kept]).T
    first = int(np.argmax(np.isfinite(frames).any(axis=1)))
    return replace(
        original,
        samples=frames[first:] if len(kept) > 1 else frames[first:, 0],
        names=tuple(original.names[at] for at in kept),
        skipped=original.skipped + first,
        notes=notes,
    )


def _fault(channel: Signal) -> str | None:
    known = channel[np.isfinite(channel)]
    if len(known) < _LEAST_SAMPLES:
        return f"only {len(known)} samples are known; give at least {_LEAST_SAMPLES}"
    return (
        None if np.ptp(known) else "the signal is constant, so every fill is perfect; give another"
    )


def _bends(channel: Signal) -> bool:
    known = channel[np.isfinite(channel)]
    rounding = 8 * np.spacing(np.abs(known).max())
    return bool(np.mean(np.abs(np.diff(known, 2)) > rounding) >= _LEAST_BENDS)
