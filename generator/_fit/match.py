"""An ARMA model's autocovariances, and how far they are from the measured ones.

A candidate's genes are artanh of its reflection coefficients: first the autoregressive part's,
then the moving average's. So every candidate is stable and invertible. A last gene sets how much
of lag 0 is white: it is the noise if that is unknown, and otherwise the error in the arrival
probability, in standard errors.
"""

from typing import NamedTuple

import numpy as np

from gapmend.reference.common.step_down import step_down

from .search import Array

FLOOR = 1e-4  # of the variance: detail in the spectrum below this is not matched
PEELED = (0.0, 0.6, 0.9, 0.99, 0.999)  # shares of the most of lag 0 that could be white
ARRIVAL_SHARE = 0.1  # the arrival probability is known about as well as from this share of samples
ALL = slice(None)
MOST_WHITE = 1.5  # times the spectrum's lowest point, which is itself an estimate


def lag_count(order: int, ma_order: int) -> int:
    """M + 1 in the paper."""
    return 2 * (order + ma_order) + 16


def autocovariances(frames: Array, lags: int) -> Array:
    """Equation (6) for each row, over the pairs that hold no NaN. NaN where there are none."""
    pairs = _lagged_sums(np.isfinite(frames).astype(np.float64), lags)
    return _lagged_sums(np.nan_to_num(frames), lags) / np.where(pairs > 0, pairs, np.nan)


def _lagged_sums(rows: Array, lags: int) -> Array:
    length = rows.shape[1]
    return np.stack([np.vecdot(rows[:, lag:], rows[:, : length - lag]) for lag in range(lags)], 1)


def _step_up(reflection: Array, lags: int = 0) -> tuple[Array, Array]:
    """Levinson's recursion down axis 0: the coefficients, and `lags` autocorrelations."""
    order = len(reflection)
    coefficients = np.zeros_like(reflection)
    correlation = np.ones((max(lags, order + 1), *reflection.shape[1:]))
    for stage, k in enumerate(reflection):
        coefficients[:stage] -= k * coefficients[:stage][::-1]
        coefficients[stage] = k
        past = correlation[: stage + 1][::-1]
        correlation[stage + 1] = np.einsum("i...,i...->...", coefficients[: stage + 1], past)
    for lag in range(order + 1, lags):
        past = correlation[lag - order : lag][::-1]
        correlation[lag] = np.einsum("i...,i...->...", coefficients, past)
    return coefficients, correlation


def _averaged(covariances: Array, moving_average: Array) -> Array:
    """The covariances after the moving average, which takes one lag for each of its weights."""
    taps = np.concatenate([np.ones_like(moving_average[:1]), moving_average])
    lags = np.arange(len(covariances) - len(moving_average))
    result = np.sum(taps**2, axis=0) * covariances[lags]
    for shift in range(1, len(taps)):
        weight = np.sum(taps[shift:] * taps[:-shift], axis=0)
        result += weight * (covariances[abs(lags - shift)] + covariances[lags + shift])
    return np.asarray(result)


def _yule_walker(covariances: Array, order: int) -> Array:
    """Reflection coefficients from covariances, both along the last axis."""
    reflection = np.zeros((*covariances.shape[:-1], order))
    coefficients = np.zeros_like(reflection)
    error = covariances[..., 0]
    for stage in range(order):
        known, past = coefficients[..., :stage], covariances[..., stage:0:-1]
        k = (covariances[..., stage + 1] - np.vecdot(known, past)) / error
        k = np.clip(k, -0.999, 0.999)
        known -= k[..., None] * known[..., ::-1]
        reflection[..., stage] = coefficients[..., stage] = k
        error = error * (1 - k * k)
    return reflection


def _late_yule_walker(measured: Array, order: int, ma_order: int) -> Array:
    """The same by least squares, from lags that neither white noise nor the average reaches."""
    lags = np.arange(order + ma_order + 1, measured.shape[1])
    past = measured[:, lags[:, None] - np.arange(1, order + 1)]
    reflection = (np.linalg.pinv(past, rcond=1e-4) @ measured[:, lags, None])[..., 0]
    for values in reflection:
        step_down(values)
    return np.asarray(np.clip(reflection, -0.999, 0.999))


class Candidates(NamedTuple):
    """Shaped (frames, members), after a first axis of coefficients or lags where there is one."""

    coefficients: Array
    moving_average: Array
    excitation_variance: Array
    white_variance: Array
    covariances: Array


class Match:
    """Equation (5) for each frame: r_y(l) = p² r_x(l), but r_y(0) = p r_x(0) + white variance.

    `measured` has a row of autocovariances for each frame of `samples`. Lag 0 fixes the scale.
    """

    def __init__(
        self,
        measured: Array,
        samples: int,
        order: int,
        ma_order: int,
        arrival: float,
        white: float | None,
    ) -> None:
        self.measured, self.samples, self.order, self.ma_order = measured, samples, order, ma_order
        self.arrival, self.white = arrival, white
        self._arrival_error = np.sqrt(arrival * (1 - arrival) / (ARRIVAL_SHARE * samples))
        self._total = measured[:, :1]
        lags = np.arange(measured.shape[1])
        angle = np.pi * lags / len(lags)
        window = (1 - angle / np.pi) * np.cos(angle) + np.sin(angle) / np.pi  # Bohman's
        window[1:] *= 2  # for the negative lags
        self._transform = window[:, None] * np.cos(np.outer(angle, lags + 0.5))
        self._spectrum = np.maximum(measured @ self._transform, 0) + FLOOR * self._total
        self._lowest = np.minimum(self._spectrum.min(axis=1, keepdims=True), self._total)

    def cost(self, population: Array, problems: slice = ALL) -> Array:
        """The Itakura-Saito distance between the two sets of covariances, as smoothed spectra.

        This is the paper's squared error (7) with each frequency weighted by its accuracy.
        Unweighted, the peaks hide the rest of the spectrum, which prediction depends on as much.

        It is also -2 / samples times Whittle's log-likelihood, so a standard normal prior on each
        gene adds to it. Without that, a short frame is fitted by pure tones and no excitation.
        """
        covariances = np.moveaxis(self.candidates(population, problems).covariances, 0, 2)
        spectrum = np.abs(covariances @ self._transform) + FLOOR * self._total[problems, None]
        ratio = self._spectrum[problems, None] / spectrum
        prior = np.vecdot(population, population) / self.samples
        return np.asarray(np.mean(ratio - np.log(ratio) - 1, axis=2) + prior)

    def candidates(self, population: Array, problems: slice = ALL) -> Candidates:
        total = self._total[problems]
        genes = np.tanh(np.ascontiguousarray(np.moveaxis(population, 2, 0)))
        reflection, lags = genes[: self.order], self.measured.shape[1]
        coefficients, shape = _step_up(reflection, lags + self.ma_order)
        moving_average = -_step_up(genes[self.order :][: self.ma_order])[0]
        if self.ma_order:
            shape = _averaged(shape, moving_average)

        arrival = np.clip(self.arrival + self._arrival_error * population[..., -1], 0.01, 1)
        white = self.white
        if white is None:
            white = MOST_WHITE * self._lowest[problems] * (1 + genes[-1]) / 2
        white_variance = np.broadcast_to(np.minimum(white, 0.99 * total), arrival.shape)
        scale = (total - white_variance) / (arrival * np.maximum(shape[0], 1e-12))
        covariances = shape * (arrival**2 * scale)
        covariances[0] = total
        excitation = scale * np.prod(1 - reflection**2, axis=0)
        return Candidates(coefficients, moving_average, excitation, white_variance, covariances)

    def guesses(self) -> Array:
        """Conventional fits, with more and more of lag 0 set aside. The last ignores lag 0."""
        lags = np.arange(self.order + 1)
        most = np.linalg.eigvalsh(self.measured[:, abs(lags[:, None] - lags)])[:, :1]
        white = np.minimum(most, most * np.array(PEELED))  # if negative, this mends the matrix
        peeled = np.repeat(self.measured[:, None], len(PEELED), axis=1)
        peeled[..., 0] -= white
        genes = np.zeros((*white.shape, self.order + self.ma_order + 1))
        genes[..., : self.order] = _yule_walker(peeled, self.order)
        genes[:, -1, : self.order] = _late_yule_walker(self.measured, self.order, self.ma_order)
        if self.white is None:
            genes[..., -1] = np.clip(2 * white / (MOST_WHITE * self._lowest) - 1, -0.9, 0.9)
        return np.arctanh(genes)
