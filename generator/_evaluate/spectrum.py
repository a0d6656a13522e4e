"""Spectral SNR: how close a filled sound is to the original, in what the ear attends to.

Plain SNR rewards a fill that fades out quickly, and punishes one that sounds right but drifts in
phase. This compares loudness in short frames and narrow bands, and ignores phase.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._signals import Signal, snr

_FRAME_SECONDS = 0.032
_HOPS_PER_FRAME = 4
_BANDS_PER_BARK = 2
_LOWEST_HZ = 50
_LOUDNESS_EXPONENT = 0.23  # Zwicker's, from power to loudness
_FLOOR = 1e-4  # of the mean power in a band: anything quieter is taken as inaudible
_FRAMES_AT_ONCE = 256


def spectral_snr(truth: Signal, filled: Signal, rate: float) -> float:
    """In dB. The truth's own gaps are silent in both."""
    known = np.isfinite(truth)
    mean, scale = truth[known].mean(), np.ptp(truth[known])
    wanted, heard = (
        _band_powers(np.where(known, (each - mean) / scale, 0), rate) for each in (truth, filled)
    )
    floor = _FLOOR * wanted.mean()
    return snr((wanted + floor) ** _LOUDNESS_EXPONENT, (heard + floor) ** _LOUDNESS_EXPONENT)


def _band_powers(signal: Signal, rate: float) -> Signal:
    """Of each frame in each band, as one flat array."""
    size = round(_FRAME_SECONDS * rate)
    frames = sliding_window_view(np.pad(signal, size // 2), size)[:: size // _HOPS_PER_FRAME]
    hertz = np.fft.rfftfreq(size, 1 / rate)
    band = np.floor(_BANDS_PER_BARK * 6 * np.arcsinh(hertz / 600))  # Hermansky's Bark scale
    edges = np.flatnonzero((np.diff(band, prepend=-1) > 0) & (hertz >= _LOWEST_HZ))
    window, powers = np.hanning(size), []
    for first in range(0, len(frames), _FRAMES_AT_ONCE):
        spectra = np.fft.rfft(frames[first : first + _FRAMES_AT_ONCE] * window)
        powers.append(np.add.reduceat(spectra.real**2 + spectra.imag**2, edges, axis=1))
    return np.concatenate(powers).ravel()
