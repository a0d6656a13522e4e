"""How much each candidate should count, given their errors on hidden samples."""

import numpy as np

from ..._signals import Signal
from .candidate import Places

_RESAMPLES = 32
_SPREAD = 1.5  # wider than the bootstrap's 1, as real errors have heavier tails than a trial shows
_NEGLIGIBLE = 1e-7  # of the signal's range: no time is worth spending on a smaller error
_PICKS = 8
_SURE = 0.9  # of the resamplings


def resampled(errors: Signal, gaps: Places) -> Signal:
    """Many sums over the gaps, with random weights, of each candidate's errors times each other's.

    A gap where most candidates do badly is scaled down, so that one accident cannot decide.
    """
    starts = np.flatnonzero(np.diff(gaps, prepend=-1))
    products = np.array([np.add.reduceat(row * errors, starts, axis=1) for row in errors]).T
    products += _NEGLIGIBLE**2 * np.diff(starts, append=len(gaps))[:, None, None]
    size = np.median(products.diagonal(0, 1, 2), axis=1)
    draws = np.random.default_rng(0).exponential(size=(_RESAMPLES, len(size))) ** _SPREAD
    return np.tensordot(draws / (size + size.mean() + 1e-200) ** 0.5, products, 1)


def weigh(grams: Signal) -> Signal:
    """Weights that sum to one: the mean of a greedy choice, with repeats, from each resampling.

    Where the gaps are too few to tell candidates apart, the choices differ and share the weight.
    """
    count = grams.shape[1]
    picks = np.zeros((_RESAMPLES, count))
    best, least = picks.copy(), np.full(_RESAMPLES, np.inf)
    for step in range(1, _PICKS + 1):
        cross = np.einsum("rij,rj->ri", grams, picks)
        so_far = np.sum(cross * picks, axis=1, keepdims=True)
        scores = (so_far + 2 * cross + grams.diagonal(0, 1, 2)) / step**2
        picks[np.arange(_RESAMPLES), scores.argmin(axis=1)] += 1
        better = scores.min(axis=1) < least
        best[better], least[better] = picks[better] / step, scores.min(axis=1)[better]
    return np.asarray(best.mean(axis=0))


def prune(weights: Signal, grams: Signal, prices: Signal) -> Signal:
    """Drop each candidate, dearest first, that surely removes less of the error than its price."""
    for index in np.argsort(-prices, kind="stable"):
        rest = np.where(np.arange(len(weights)) == index, 0, weights)
        if prices[index] and weights[index] and rest.any():
            rest /= rest.sum()
            needless = grams @ rest @ rest <= (1 + prices[index]) * (grams @ weights @ weights)
            if needless.mean() >= _SURE:
                weights = rest
    return weights
