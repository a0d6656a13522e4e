"""Seasons: a mean cycle, and a model of what is left.

The model draws on the last few samples, and on those around one, two and three periods before.
"""

import numpy as np

from ..._signals import Signal
from ..._streaming.interpolate import linear
from .banded import Factor, band_for
from .candidate import Candidate, Flags, Places, Record, local_power, trend
from .periods import Periods, find_periods
from .wording import Label

_CYCLES = 3  # that the model looks back
_TREND_CYCLES = 4  # that a point of the trend is the mean of
_REACH_CYCLES, _LEAST_REACH = 16, 4096  # on either side of a gap
_RICH = 400  # known samples, from which the model has twice the lags
_MOST_ROWS = 20_000  # to fit it to
_ROUNDS = 2


class Season(Candidate):
    def __init__(self, periods: Periods) -> None:
        self.label, self._periods = Label("season", periods.main), periods
        self.cost = 1.2 + periods.main / 1000
        self.reach = max(_REACH_CYCLES * periods.main, _LEAST_REACH)
        self.spread = 4 * self.reach

    def fill(self, record: Record, span: slice, places: Places) -> Signal:
        (period, inner), given, missing = self._periods, record.signal[span], record.missing[span]
        unknown = np.flatnonzero(missing)
        count = len(given) - len(unknown)
        level = trend(given, _TREND_CYCLES * period)
        level += _mean_cycle(given - level, period)
        signal = linear(given - level)
        cycles = np.arange(1, np.clip(count // period // 3, 1, _CYCLES) + 1)
        side = 2 if count > _RICH else 1
        centres = np.append(period * cycles, inner)
        lags = np.union1d(
            np.arange(3 * side + 1), np.abs(centres[:, None] + np.arange(-side, side + 1))
        )
        for _ in range(_ROUNDS):
            errors, factor = _settle(signal, unknown, lags, _fit(signal, missing, lags))
        variances = factor.variances()[np.searchsorted(unknown, places)]
        power = (local_power(errors, missing, places) + np.sum(errors**2) / count) / 2
        return np.array([(level + signal)[places], np.sqrt(power * variances)])


def propose(record: Record) -> list[Season]:
    periods = find_periods(record.signal)
    return [Season(periods)] if periods else []


def _mean_cycle(signal: Signal, period: int) -> Signal:
    """Repeated to the signal's length. A harmonic no stronger than its own doubt is left out."""

    def folded(values: Signal) -> Signal:
        return np.append(values, np.full(-len(values) % period, np.nan)).reshape(-1, period)

    table = folded(signal)
    counts = np.isfinite(table).sum(axis=0)
    cycle = linear(np.where(counts, np.nansum(table, axis=0) / np.maximum(counts, 1), np.nan))
    for _ in range(2):  # a mean that lacks some cycles is off by their level
        rest = np.nan_to_num(folded(linear(signal - np.resize(cycle, len(signal)))))
        cycle += rest.mean(axis=0)
    doubt = np.var(np.fft.rfft(rest), axis=0) / max(len(rest) - 1, 1)
    spectrum = np.fft.rfft(cycle)
    spectrum *= np.maximum(1 - 2 * doubt / (np.abs(spectrum) ** 2 + 1e-100), 0)
    return np.resize(np.fft.irfft(spectrum, period), len(signal))


def _fit(signal: Signal, missing: Flags, lags: Places) -> Signal:
    """The error filter's taps at `lags`, by least squares on the known samples."""
    times = lags[-1] + np.flatnonzero(~missing[lags[-1] :])
    if len(times) < 2 * len(lags):
        raise np.linalg.LinAlgError("too few samples")
    rows = signal[times[:: len(times) // _MOST_ROWS + 1, None] - lags]
    gram = rows.T @ rows
    gram += (1e-10 * gram[0, 0] + 1e-100) * np.eye(len(lags))
    return np.append(1, -np.linalg.solve(gram[1:, 1:], gram[1:, 0]))


def _settle(signal: Signal, unknown: Places, lags: Places, model: Signal) -> tuple[Signal, Factor]:
    """Move the `unknown` samples to where the model's errors are least, and return those errors.

    The system is too wide for a band, so it is solved by conjugate gradients. The recent lags
    alone do make a band: its factor is the preconditioner, and is returned too.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import LinearOperator, cg

    # Each sample is predicted from its past, and those with too little past from their future.
    size, order = len(signal), lags[-1]
    early = min(order, size - order)
    errors = np.zeros(size)
    for lag, tap in zip(lags, model, strict=True):
        errors[order:] += tap * signal[order - lag : size - lag]
        errors[:early] += tap * signal[lag : lag + early]
    ahead, behind = unknown[:, None] + lags, unknown[:, None] - lags
    valid = np.hstack([(ahead >= order) & (ahead < size), (behind >= 0) & (behind < early)])
    taps = np.broadcast_to(np.tile(model, 2), valid.shape)[valid]
    rows = np.append(0, np.cumsum(valid.sum(axis=1)))
    effect = csr_array((taps, np.hstack([ahead, behind])[valid], rows), (len(unknown), size))
    transposed = effect.T

    recent = model[: np.sum(lags == np.arange(len(lags)))]
    factor = Factor(band_for(unknown, np.convolve(recent, recent[::-1])[len(recent) - 1 :]))
    shape = (len(unknown), len(unknown))
    normal = LinearOperator(shape, lambda step: effect @ (transposed @ step), dtype=float)
    guide = LinearOperator(shape, factor.solve, dtype=float)
    step, _ = cg(normal, effect @ errors, rtol=1e-4, maxiter=100, M=guide)
    signal[unknown] -= step
    return errors - transposed @ step, factor
