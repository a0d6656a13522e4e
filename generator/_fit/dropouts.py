"""How often a sample is noise alone, and how large that noise is.

Autocovariances cannot tell: dropouts and noise both add to lag 0 only. The samples' values can.
Where its neighbours say that a sample should be far from zero, a dropout stands out as a value
near zero. Dropouts are independent of the signal, so those samples are a fair draw.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .search import Array

NEIGHBOURS = 4  # on each side, that predict a sample
SURROUNDINGS = 64  # on each side, that give its loudness
TELLING_SHARE = 0.15  # of the samples: those predicted to be farthest from zero
BLOCK = 32
MOST_SAMPLES = 200_000
ROUNDS = 200
NARROWEST = 0.1  # of the wide variance, or the narrow normal could pose as the dropouts
CONVERGED = 1e-5  # a gain in log-likelihood, for each sample
LEAST_VARIANCE = 1e-14  # of a signal whose peak is 1
MOST_NOISE = 0.08  # of the telling samples' mean square: anything wider is not a dropout
FIRST_GUESSES = (0.005, 0.05, 0.3)
EVIDENCE = 10.0  # the gain in log-likelihood that shows there to be dropouts


class Dropouts(NamedTuple):
    arrival: float
    noise_variance: float


def find_dropouts(signal: Array) -> Dropouts | None:
    """None if there is no evidence of any. The signal's peak is 1, and NaN is a marked gap."""
    values, neighbours, loudness = _telling_samples(signal)
    most_noise = min(MOST_NOISE * float(np.mean(values**2)), 2 * _quiet_variance(signal))
    without, *trials = (
        _mixture(values, neighbours, loudness, most_noise, share) for share in (0, *FIRST_GUESSES)
    )
    likelihood, dropouts = max(trials)
    return dropouts if likelihood - without[0] > EVIDENCE else None


def _quiet_variance(signal: Array) -> float:
    """Noise is on every sample, so it cannot exceed this. Digital silence does not count."""
    received = signal[np.isfinite(signal)]
    variances = received[: len(received) // BLOCK * BLOCK].reshape(-1, BLOCK).var(axis=1)
    sounding = variances[variances > LEAST_VARIANCE]
    return float(np.quantile(sounding, 0.25)) if len(sounding) else LEAST_VARIANCE


def _telling_samples(signal: Array) -> tuple[Array, Array, Array]:
    """Their values, their neighbours with a constant, and the variance around them."""
    known = np.isfinite(signal)
    centred = np.where(known, signal - np.nanmean(signal), 0.0)
    places = np.flatnonzero(known)
    places = places[:: 1 + len(places) // MOST_SAMPLES]
    values = signal[places]
    neighbours = sliding_window_view(np.pad(centred, NEIGHBOURS), 2 * NEIGHBOURS + 1)[places]
    neighbours[:, NEIGHBOURS] = 1.0  # in place of the sample itself
    size = np.abs(neighbours @ np.linalg.lstsq(neighbours, values)[0])
    chosen = np.argsort(size, kind="stable")[-int(np.ceil(TELLING_SHARE * len(size))) :]

    around = sliding_window_view(np.pad(centred**2, SURROUNDINGS), 2 * SURROUNDINGS + 1)
    around = around[places[chosen]]
    around[:, SURROUNDINGS] = 0.0
    loudness = around.mean(axis=1)
    return values[chosen], neighbours[chosen], loudness + 0.01 * loudness.mean() + LEAST_VARIANCE


def _mixture(
    values: Array, neighbours: Array, loudness: Array, most_noise: float, share: float
) -> tuple[float, Dropouts]:
    """Expectation-maximisation, from the guess that the smallest `share` of values are dropouts.

    A dropout is N(0, noise variance). Any other sample lies about a weighted sum of its
    neighbours, with a variance in proportion to the loudness. That error is a blend of a narrow
    and a wide normal, because a neighbour may be a dropout too, and a few samples owe nothing to
    their neighbours. Returns the log-likelihood first, which is -inf if the supposed dropouts do
    not lie close to zero.
    """
    squares = values**2
    small = squares <= np.quantile(squares, share) if share else np.zeros(len(values), bool)
    # The rows are: dropout, narrow, wide, unforeseen.
    beliefs = np.array([small, 0.45 * ~small, 0.45 * ~small, 0.1 * ~small]) + 1e-30
    logs = np.full_like(beliefs, -np.inf)
    unforeseen = _log_normal(values, loudness * np.mean(squares / loudness) + LEAST_VARIANCE)
    widths = np.ones((2, 1))
    likelihood = -np.inf
    for turn in range(ROUNDS):
        weighted = neighbours.T * (np.sum(beliefs[1:3] / widths, axis=0) / loudness)
        error = values - neighbours @ np.linalg.lstsq(weighted @ neighbours, weighted @ values)[0]
        totals = beliefs.sum(axis=1, keepdims=True)
        widths = (beliefs[1:3] @ (error**2 / loudness))[:, None] / totals[1:3] + LEAST_VARIANCE
        if turn == 0:
            widths *= [[0.5], [2.0]]
        widths[0] = max(widths[0, 0], NARROWEST * widths[1, 0])
        noise_variance = min(float(beliefs[0] @ squares / totals[0, 0]), most_noise)
        if share:
            logs[0] = _log_normal(values, noise_variance + LEAST_VARIANCE)
        logs[1:3], logs[3] = _log_normal(error, widths * loudness), unforeseen
        logs += np.log(totals / len(values))
        top = logs.max(axis=0)
        beliefs = np.exp(logs - top)
        density = beliefs.sum(axis=0)
        beliefs = beliefs / density + 1e-30
        before, likelihood = likelihood, float(np.sum(top + np.log(density)))
        if abs(likelihood - before) < CONVERGED * len(values):
            break
    found = Dropouts(max(1 - float(beliefs[0].mean()), 0.01), noise_variance)
    return -np.inf if share and noise_variance == most_noise else likelihood, found


def _log_normal(error: Array, variance: Array | float) -> Array:
    return np.asarray(-0.5 * (np.log(variance) + error**2 / variance))
