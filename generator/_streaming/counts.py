"""Signals as fixed point takes them: whole counts, in 16 bits."""

import numpy as np

from .._errors import GapmendError
from .._signals import Signal


def _misfits(signal: Signal) -> Signal:
    known = signal[np.isfinite(signal)]
    return np.asarray(known[(known != np.round(known)) | (known < -32768) | (known > 32767)])


def check_counts(signal: Signal) -> None:
    """Refuse what fixed point cannot take as it is."""
    if len(wrong := _misfits(signal)):
        raise GapmendError(
            f"precision fixed takes whole counts from -32768 to 32767, not {wrong[0]:g}; scale and"
            f" round them first, as in np.round(y * {gain_to_fit(signal):g})"
        )


def exact_gain(signal: Signal) -> int | None:
    """1 for counts, and 32768 for 16-bit audio that was read as fractions."""
    wide = signal.astype(np.float64)
    return next((gain for gain in (1, 32768) if not len(_misfits(gain * wide))), None)


def gain_to_fit(signal: Signal) -> float:
    """A round number that makes good use of 16 bits."""
    peak = float(np.abs(signal[np.isfinite(signal)]).max())
    return 32767 if 0.1 < peak <= 1 else float(10 ** np.floor(np.log10(32767 / peak)))


def best_gain(signal: Signal) -> float:
    """One that rounds nothing, if there is one, and otherwise one that fits."""
    return exact_gain(signal) or gain_to_fit(signal)


def as_counts(signal: Signal) -> Signal:
    """A recording to try fixed point on, with nothing rounded."""
    counts = signal * (exact_gain(signal) or 1)
    check_counts(counts)
    return counts
