"""Least squares for the missing samples under a model of finite order.

Two unknowns interact only if they are within the order of each other, so in time order their
normal matrix is banded. `band[k, j]` is its entry in row j + k and column j, as LAPACK has it.
"""

import numpy as np

from ..._signals import Signal
from .candidate import Places

_PROBES = 32
_RIDGE = 1e-12  # of the diagonal: more than rounding can take from it


def convolve(first: Signal, second: Signal) -> Signal:
    """Like `scipy.signal.convolve`, whose import alone takes longer than most fills."""
    if len(first) * len(second) < 1_000_000:
        return np.convolve(first, second)
    from scipy.fft import irfft, next_fast_len, rfft

    length = len(first) + len(second) - 1
    size = next_fast_len(length, real=True)
    return np.asarray(irfft(rfft(first, size) * rfft(second, size), size)[:length])


def bandwidth(times: Places, order: int) -> int:
    return int(np.max(np.searchsorted(times, times + order, "right") - np.arange(len(times))))


def band_for(times: Places, taps: Signal, channels: Places | None = None) -> Signal:
    """`taps[lag]`, or `taps[lag, later channel, earlier channel]`, links two unknowns."""
    order, width = len(taps) - 1, bandwidth(times, len(taps) - 1)
    count = 1 if channels is None else taps.shape[1]
    table = np.append(taps, np.zeros(count * count))
    later = earlier = times * count * count
    if channels is not None:
        later, earlier = later + channels * count, earlier - channels
    later = np.append(later, np.full(width - 1, later[-1] + (order + 2) * count * count))
    index = np.lib.stride_tricks.sliding_window_view(later, width) - earlier[:, None]
    return table.take(index, mode="clip").T


def add_block(band: Signal, first: int, block: Signal) -> None:
    """Add a symmetric block, whose corner is on the diagonal at `first`."""
    for lag in range(min(len(block), len(band))):
        band[lag, first : first + len(block) - lag] += block.diagonal(lag)


class Factor:
    """The Cholesky factor of a band, which it overwrites. Raises LinAlgError if there is none."""

    def __init__(self, band: Signal) -> None:
        from scipy.linalg import cholesky_banded

        band[0] *= 1 + _RIDGE
        self._lower = cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)

    def solve(self, right: Signal) -> Signal:
        from scipy.linalg import cho_solve_banded

        return np.asarray(cho_solve_banded((self._lower, True), right, check_finite=False))

    def variances(self) -> Signal:
        """The diagonal of the inverse: exact where few unknowns interact, and unbiased elsewhere.

        Each is the squared length of a row of the inverse factor, whose columns are taken many at
        a time, far apart and with random signs.
        """
        from scipy.linalg.lapack import dtbtrs

        index = np.arange(self._lower.shape[1])
        probes = np.zeros((len(index), min(len(index), _PROBES)), order="F")
        probes[index, index % _PROBES] = np.random.default_rng(0).choice((-1, 1), len(index))
        rows, _ = dtbtrs(self._lower, probes, uplo="L", trans="T", overwrite_b=True)
        return np.asarray(np.einsum("ij,ij->i", rows, rows))
