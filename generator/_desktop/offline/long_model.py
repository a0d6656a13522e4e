"""A long model: Burg's method on both sides of a gap, and the fill that suits it best.

Models of a quarter, a half and all of the order each give a fill, and the three are averaged.
"""

import numpy as np

from ..._signals import Signal, runs
from .adaptive import drafted
from .banded import Factor, add_block, band_for, bandwidth, convolve
from .candidate import Candidate, Kind, Places, Record, local_power
from .wording import Label

_SAMPLES_PER_TAP = 8
_LEAST_ORDER = 8
_LONGEST_GAP = 8  # times the order
_LEARNS_ACROSS = 8  # gaps of up to the order divided by this
_REFRESH = 8  # stages
_MOST_ENTRIES = 2_000_000  # in a band
_FEW_GAPS, _LONG_GAP = 8, 200  # so few gaps of such a length are quicker solved apart


class LongModel(Candidate):
    def __init__(self, order: int, reach: int, shortest: int, known: int) -> None:
        """It learns from `reach` samples on either side, and suits gaps from `shortest` up."""
        self.label, self.cost = Label(f"model of order {order:,}"), 2 + order / 256
        self.order, self.reach, self._shortest = order, reach, shortest
        self.spread, self._longest = reach * (known > 4 * reach), _LONGEST_GAP * order

    def suits(self, kind: Kind) -> bool:
        return bool(self._shortest <= kind.lengths.mean() and kind.lengths.min() <= self._longest)

    def estimate(self, record: Record, wanted: Places) -> Signal:
        result, (starts, lengths) = np.full((2, len(wanted)), np.nan), record.gaps
        able = lengths[np.searchsorted(starts, wanted, "right") - 1] <= self._longest
        result[:, able] = super().estimate(record, wanted[able])
        return result

    def fill(self, record: Record, span: slice, places: Places) -> Signal:
        signal, missing = drafted(record, span), record.missing[span]
        mean = signal[~missing].mean()
        signal -= mean
        starts, lengths = runs(missing)
        # A first guess at a short gap is good enough to learn from. One at a long gap is not.
        long = lengths > self.order // _LEARNS_ACROSS
        near = (starts + lengths > places[0] - self.order) & (starts <= places[-1] + self.order)
        unknown = np.flatnonzero(missing)[np.repeat(near & (lengths <= self._longest), lengths)]
        models = burg(signal, starts[long], lengths[long], self.order)
        fills = np.tile(signal, (len(models), 1))
        for fill, model in zip(fills, models, strict=True):
            variances = settle(fill, unknown, model, with_variances=model is models[-1])
        errors = convolve(fill, model)[: len(fill)]
        opening = fill[: 2 * self.order]  # has too little past, so it is predicted backwards
        errors[: self.order] = convolve(opening, model[::-1])[self.order : 2 * self.order]
        power = local_power(errors, missing, places)
        deviation = np.sqrt(power * variances[np.searchsorted(unknown, places)])
        return np.array([mean + fills[:, places].mean(axis=0), deviation])


def propose(record: Record) -> list[LongModel]:
    """The orders that there are samples enough to learn."""
    known, most = len(record.known), len(record.known) // _SAMPLES_PER_TAP
    models = [LongModel(min(128, most), 1024, 1, known)] if most >= _LEAST_ORDER else []
    longer = LongModel(512, 2048, 4, known), LongModel(2048, 8192, 32, known)
    return models + [each for each in longer if 2 * each.order <= most]


def burg(signal: Signal, starts: Places, lengths: Places, order: int) -> list[Signal]:
    """Error filters of a quarter, a half and all of `order`, fitted around the given gaps."""
    from scipy.linalg.blas import daxpy, ddot

    pieces = np.split(signal, np.column_stack([starts, starts + lengths]).ravel())[::2]
    forward = np.concatenate(pieces)
    backward = forward.copy()
    size = len(forward)
    joins = sorted(set(np.cumsum([len(piece) for piece in pieces]).tolist()) - {0, size})
    floor = 1e-14 * ddot(forward, forward) + 1e-300
    model = np.zeros(order + 1)
    model[0] = 1
    models: list[Signal] = []
    reflection, scale = 0.0, 1.0  # the backward errors are `scale` times what is stored
    for stage in range(1, order + 1):
        ahead, behind = forward[stage:], backward[: size - stage]
        for join in joins:  # no error may draw on both sides of a gap
            if join + stage <= size:
                ahead[join - 1] = behind[join - 1] = 0
            if join >= stage:
                ahead[join - stage] = behind[join - stage] = 0
        # A late stage removes little energy. Too high a figure is safe, so an old one will do.
        if stage % _REFRESH == 1 or abs(reflection) > 0.05:
            energy = ddot(ahead, ahead) + scale**2 * ddot(behind, behind) + floor
        reflection = -2 * scale * ddot(ahead, behind) / energy
        daxpy(behind, ahead, a=reflection * scale)  # in place
        scale *= max(1 - reflection**2, 1e-15)
        daxpy(ahead, behind, a=reflection / scale)
        model[: stage + 1] += reflection * model[stage::-1]
        if stage in (order // 4, order // 2, order):
            models.append(model[: stage + 1].copy())
    return models


def settle(signal: Signal, unknown: Places, model: Signal, with_variances: bool) -> Signal:
    """Move the `unknown` samples to where the model finds them most likely.

    Return their variances, in units of the excitation's. Gaps that are too much to solve for at
    once take turns.
    """
    from scipy.linalg import solve_toeplitz

    order = len(model) - 1
    steps = np.diff(unknown)
    breaks, apart = np.flatnonzero(steps > 1) + 1, np.flatnonzero(steps > order) + 1
    entries = len(unknown) * bandwidth(unknown, order)
    few = len(breaks) < _FEW_GAPS and len(unknown) > _LONG_GAP
    if (len(apart) and few) or (len(breaks) and entries > _MOST_ENTRIES):
        cuts = apart if len(apart) else breaks
        parts = np.split(unknown, [cuts[len(cuts) // 2]])
        return np.concatenate([settle(signal, part, model, with_variances) for part in parts])
    taps = convolve(model, model[::-1])[order:]
    slope = _slope(signal, model, taps, unknown)
    if not len(breaks) and order <= unknown[0] and unknown[-1] < len(signal) - order:
        column = np.pad(taps, (0, len(unknown)))[: len(unknown)]
        column[0] *= 1 + 1e-12
        signal[unknown] -= solve_toeplitz(column, slope, check_finite=False)
        if not with_variances:
            return np.empty(0)
        # The inverse's diagonal follows from its first column, by Gohberg and Semencul's formula.
        first = solve_toeplitz(column, np.eye(1, len(unknown))[0], check_finite=False)
        diagonal: Signal = np.cumsum(first**2 - np.append(0, first[:0:-1]) ** 2) / first[0]
        return np.abs(diagonal)
    if entries > 4 * _MOST_ENTRIES:
        raise np.linalg.LinAlgError("too large")
    band = band_for(unknown, taps)
    # Near either end, the inverse covariance is less than Toeplitz: see `_slope`.
    tail = np.lib.stride_tricks.sliding_window_view(np.pad(model[1:], (0, order)), order)
    head, foot = unknown[unknown < order], unknown[unknown >= len(signal) - order]
    for first, rows in (0, tail[head]), (len(unknown) - len(foot), tail[len(signal) - 1 - foot]):
        add_block(band, first, -rows @ rows.T)
    factor = Factor(band)
    signal[unknown] -= factor.solve(slope)
    return factor.variances() if with_variances else np.empty(0)


def _slope(signal: Signal, model: Signal, taps: Signal, places: Places) -> Signal:
    """The inverse covariance times the signal: a Toeplitz matrix, less a term at either corner."""
    order = len(model) - 1
    first, stop = max(places[0] - order, 0), places[-1] + order + 1
    slope = convolve(signal[first:stop], np.append(taps[:0:-1], taps))[places - first + order]
    for end, distances in (signal, places), (signal[::-1], len(signal) - 1 - places):
        near = distances < order
        if near.any():
            beyond = convolve(model[1:], end[:order][::-1])[order - 1 :]
            slope[near] -= convolve(model[1:], beyond[::-1])[order - 1 + distances[near]]
    return np.asarray(slope)
