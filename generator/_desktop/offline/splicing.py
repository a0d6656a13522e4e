"""Fills gaps from their matches: a weighted sum of what those offer, joined to each gap's edges.

Many gaps are done at once. Arrays have an axis for the gap, one for the match, and one for time.
"""

import numpy as np

from ..._signals import Signal
from .candidate import Places
from .matching import Contexts

TINY = 1e-20
_RIDGE = 1.5  # times a match's cost: it spreads the shares over the good matches
_JOIN_ORDER = 8
_JOIN_REACH = 32  # samples on either side that the joining model learns from


def splice(contexts: Contexts, starts: Places, lengths: Places, matches: Places) -> Signal:
    """For each sample of these gaps: its value, its variance, the least cost of its gap's matches,
    and that as a share of the context's energy."""
    signal, weights, size = contexts.signal, contexts.weights, contexts.size
    times = np.arange(lengths.max())
    inside = times < lengths[:, None]
    lines = contexts.lines(lengths)
    query = contexts.around(starts, lengths)[:, None]
    errors = contexts.around(matches, lengths[:, None])
    np.subtract(query, errors, out=errors)
    tilt = errors @ (lines * weights).mT
    errors -= tilt @ lines

    # The shares make the matches add up to the context, in value and in slope.
    trusted = contexts.weights_around(starts, lengths)[:, None]
    rough = errors.astype(np.float32)  # is precise enough, with the ridge, and twice as quick
    gram = _products(rough, trusted)
    costs = np.maximum(gram.diagonal(0, 1, 2), TINY) * contexts.penalty(matches, lengths[:, None])
    slope_weights = np.minimum(trusted[..., 1:], trusted[..., :-1])
    slope_weights[..., size - 1] = 0  # that step is across the gap
    bend = _products(rough[..., 1:] - rough[..., :-1], slope_weights)
    gram += bend * (gram.trace(0, 1, 2) / (bend.trace(0, 1, 2) + TINY))[:, None, None]
    gram += _RIDGE * costs[:, None] * np.eye(costs.shape[1])
    shares = np.linalg.solve(gram, np.ones(costs.shape[1]))[:, None]
    shares /= shares.sum(axis=2, keepdims=True)

    fills = signal.take(matches[:, :, None] + times, mode="clip")
    fills += tilt @ contexts.lines(lengths, times) + _carried_across(errors, lengths)
    values = shares @ fills
    least = costs.min(axis=1, keepdims=True)
    votes = (least / costs) ** 2
    scatter = (votes[:, None] @ (fills - values) ** 2)[:, 0] / votes.sum(axis=1, keepdims=True)
    misfit = (shares @ errors) ** 2 @ weights
    variances = (scatter + scatter.mean(axis=1, keepdims=True, where=inside) + misfit) / 2
    energy = (query - (query * weights) @ lines.mT @ lines) ** 2 @ weights
    rows = np.broadcast_arrays(values[:, 0], variances, least, least / (energy + TINY))
    return np.array(rows)[:, inside]


def _products(rows: Signal, weights: Signal) -> Signal:
    """The weighted dot product of each row with each other."""
    return np.asarray((rows * weights.astype(rows.dtype)) @ rows.mT, np.float64)


def _carried_across(errors: Signal, lengths: Places) -> Signal:
    """Each match's error inside the gap, by least squares under a short model of those around."""
    from scipy.linalg import solveh_banded

    order, middle, lags = _JOIN_ORDER, errors.shape[2] // 2, np.arange(_JOIN_ORDER + 1)
    sides = errors[:, :, middle - _JOIN_REACH : middle + _JOIN_REACH]
    sides = sides.reshape(len(errors), -1, _JOIN_REACH)
    windows = np.arange(_JOIN_REACH - order)[:, None] + lags
    gram = (sides.mT @ sides)[:, windows[:, :, None], windows[:, None]].sum(axis=1)
    gram = gram + gram[:, ::-1, ::-1]  # the same model runs backwards
    gram += (5e-7 * gram[:, :1, :1] + TINY) * np.eye(order + 1)
    model = np.zeros((len(gram), 2 * order + 2))
    model[:, 0] = 1
    model[:, 1 : order + 1] = -np.linalg.solve(gram[:, 1:, 1:], gram[:, 1:, :1])[:, :, 0]
    # The model's autocorrelation links two samples, by their distance. The last entry is 0.
    taps = np.sum(model[:, np.arange(order + 2)[:, None] + lags] * model[:, None, lags], axis=2)

    # One banded system holds all the gaps. It gives each sample's weights on the gap's edges.
    left = lengths[:, None] - np.arange(lengths.max())  # samples from each one to the gap's end
    band = np.where(lags < left[:, :, None], taps[:, None, :-1], 0)
    band[:, :, 0] = taps[:, :1] * (1 + 1e-12)
    to_start = lengths[:, None, None] - left[:, :, None] + lags[:0:-1]
    distances = np.concatenate([to_start, left[:, :, None] + lags[:-1]], axis=2)
    pull = taps[np.arange(len(taps))[:, None, None], distances.clip(0, order + 1)]
    links = solveh_banded(
        band.reshape(-1, order + 1).T, pull.reshape(-1, 2 * order), lower=True, check_finite=False
    )
    return np.asarray(-errors[:, :, middle - order : middle + order] @ links.reshape(pull.shape).mT)
