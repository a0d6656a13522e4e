"""Other channels: a vector autoregression, and the fill that leaves it the least to explain."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._signals import Signal
from ..._streaming.interpolate import linear
from .banded import Factor, add_block, band_for, bandwidth
from .candidate import Candidate, Flags, Kind, Places, Record, local_power
from .wording import Label

_ORDERS = (8, 32)
_MOST_HELPERS = 11
_LEAST_PRESENT = 0.25  # of a helper's samples, around the gaps
_ROWS_PER_TERM = 10
_WHOLE_ROWS_PER_TERM = 5  # for the first model
_MOST_ENTRIES = 8_000_000  # in a band
_RIDGE = 1e-9  # lets channels be copies of each other


class OtherChannels(Candidate):
    label, reach, spread = Label("the other channels"), 4096, 8192

    def __init__(self, order: int) -> None:
        self._order, self.cost = order, order / 2

    def suits(self, kind: Kind) -> bool:
        return kind.helped

    def fill(self, record: Record, span: slice, places: Places) -> Signal:
        helpers = [other[span] for other in record.others if _useful(other[span])]
        return _fill(np.column_stack([record.signal[span], *helpers]), places, self._order)


def propose(record: Record) -> list[OtherChannels]:
    """The orders that there are samples enough to learn."""
    most = max(len(record.known) // (_ROWS_PER_TERM * (len(record.others) + 1)) - 1, 0)
    orders = sorted({min(order, most) for order in _ORDERS})
    return [OtherChannels(order) for order in orders] if record.others else []


def helpers_of(channels: Sequence[Signal]) -> list[list[Signal]]:
    """For each channel, the others that move most like it, scaled to within ±1."""
    if len(channels) < 2:
        return [[] for _ in channels]
    scaled = [each / (np.nanmax(np.abs(each), initial=0) or 1) for each in channels]
    steps = np.nan_to_num(np.diff(scaled))
    steps /= np.linalg.norm(steps, axis=1, keepdims=True) + 1e-150
    varying = np.flatnonzero([_varies(each) for each in scaled])
    ranked = varying[np.argsort(-np.abs(steps @ steps[varying].T), kind="stable")]
    return [
        [scaled[at] for at in row[row != own][:_MOST_HELPERS]] for own, row in enumerate(ranked)
    ]


def _varies(channel: Signal) -> bool:
    return bool(np.nanmax(channel, initial=-np.inf) > np.nanmin(channel, initial=np.inf))


def _useful(helper: Signal) -> bool:
    return bool(np.isfinite(helper).mean() > _LEAST_PRESENT) and _varies(helper)


def _fill(given: Signal, places: Places, order: int) -> Signal:
    """Values and deviations at `places` in the first column."""
    missing = np.isnan(given)
    times, channels = np.nonzero(missing)
    while len(times) * bandwidth(times, order) > _MOST_ENTRIES and order:
        order //= 2
    mean, scale = np.nanmean(given, axis=0), np.nanstd(given, axis=0) + 1e-150
    table = np.column_stack([linear(column) for column in ((given - mean) / scale).T])
    if (whitener := _first_model(table, missing, order)) is not None:
        _settle(table, missing, whitener)
    whitener = _fit(table, order, np.flatnonzero(~missing[order:, 0]))
    variances = _settle(table, missing, whitener).variances()[channels == 0]
    errors = np.pad(_errors(table, whitener), ((order, 0), (0, 0)), "edge")
    power = local_power(np.sqrt(np.mean(errors**2, axis=1)), missing[:, 0], places)
    deviation = np.sqrt(power * variances[np.searchsorted(times[channels == 0], places)])
    return np.array([mean[0] + scale[0] * table[places, 0], scale[0] * deviation])


def _first_model(table: Signal, missing: Flags, order: int) -> Signal | None:
    """Fitted where nothing is missing, at the highest order that leaves enough such windows."""
    broken = np.append(0, np.cumsum(missing.any(axis=1)))
    for width in sorted({(order >> halvings) + 1 for halvings in range(8)}, reverse=True):
        rows = np.flatnonzero(broken[width:] == broken[:-width])
        if len(rows) >= _WHOLE_ROWS_PER_TERM * width * table.shape[1]:
            return _fit(table, width - 1, rows)
    return None


def _fit(table: Signal, order: int, rows: Places) -> Signal:
    """The triangular matrix that whitens a window of `order` + 1 times, laid out in time order.

    It is fitted to the windows that start at `rows`. Its last block of rows is the model.
    """
    from scipy.linalg import solve_triangular

    count = table.shape[1]
    if len(rows) <= (order + 1) * count:
        raise np.linalg.LinAlgError("too few samples")
    windows = sliding_window_view(table.ravel(), (order + 1) * count)[::count][rows]
    identity = np.eye(windows.shape[1])
    covariance = windows.T @ windows / len(windows) + _RIDGE * identity
    return np.asarray(solve_triangular(np.linalg.cholesky(covariance), identity, lower=True))


def _blocks(whitener: Signal, count: int) -> list[Signal]:
    """The model's matrix for each time in the window, oldest first."""
    return np.split(whitener[-count:], len(whitener) // count, axis=1)


def _errors(table: Signal, whitener: Signal) -> Signal:
    blocks = _blocks(whitener, table.shape[1])
    errors = np.zeros((len(table) - len(blocks) + 1, table.shape[1]))
    for at, block in enumerate(blocks):
        errors += table[at : at + len(errors)] @ block.T
    return errors


def _settle(table: Signal, missing: Flags, whitener: Signal) -> Factor:
    """Move the missing samples to where the model finds them most likely."""
    length, count = table.shape
    blocks = _blocks(whitener, count)
    order = len(blocks) - 1
    size = order * count
    errors, slope = _errors(table, whitener), np.zeros(table.shape)
    for at, block in enumerate(blocks):
        slope[at : at + len(errors)] += errors @ block
    head = whitener[:size, :size].T @ whitener[:size, :size]  # the first times have no full past
    slope.ravel()[:size] += head @ table.ravel()[:size]

    gram = whitener[-count:].T @ whitener[-count:]
    cells = gram.reshape(order + 1, count, order + 1, count)
    times, channels = np.nonzero(missing)
    band = band_for(
        times, np.array([cells.trace(-lag, 0, 2) for lag in range(order + 1)]), channels
    )
    foot = np.zeros((size, size))
    for shift in range(count, size + 1, count):  # take out the windows that overhang either end
        inside = size + count - shift
        head[:inside, :inside] -= gram[shift:, shift:]
        foot[-inside:, -inside:] -= gram[:inside, :inside]
    early, late = np.flatnonzero(missing[:order]), np.flatnonzero(missing[length - order :])
    add_block(band, 0, head[np.ix_(early, early)])
    add_block(band, len(times) - len(late), foot[np.ix_(late, late)])
    factor = Factor(band)
    table[missing] -= factor.solve(slope[missing])
    return factor
