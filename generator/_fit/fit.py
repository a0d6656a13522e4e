"""`fit`: a model of a noisy signal with unmarked dropouts. The first stage of Hung and Chen."""

import numbers
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

import numpy as np

from .._errors import GapmendError
from .._files import load_signal
from .._spec import Spec
from .dropouts import find_dropouts
from .match import Match, autocovariances, lag_count
from .search import Array, search

MOST_ORDER = 32
LEAST_RATIO = 1e-3  # of noise to signal, and of excitation to noise, so that float32 can filter
FRAMES_AT_ONCE = 32
SETTLING = 1000  # samples for which a tracked offset is, in effect, still wrong
BATCHES = 16  # whose means show how well the signal's mean is known


@dataclass(frozen=True)
class Fit:
    """x[n] = Σ coefficients[i] x[n-1-i] + u[n] + Σ moving_average[i] u[n-1-i].

    A sample is x[n] + offset + noise with probability `arrival`, and otherwise noise alone.
    `excitation` and `noise` are the standard deviations of u and of the noise.
    """

    coefficients: tuple[float, ...]
    moving_average: tuple[float, ...]
    excitation: float
    arrival: float
    noise: float
    offset: float
    spec: Spec

    def __str__(self) -> str:
        rows = {
            "coefficients": self.coefficients,
            "moving average": self.moving_average,
            "excitation": (self.excitation,),
            "arrival": (self.arrival,),
            "noise": (self.noise,),
            "offset": (self.offset,) if self.offset else (),
        }
        return "\n".join(
            f"{name:16}{', '.join(f'{value:.4g}' for value in values)}"
            for name, values in rows.items()
            if values
        )


class Channel(NamedTuple):
    """What holds for the whole signal, in units of `scale`."""

    scale: float
    centred: Array
    offset: float
    arrival: float
    noise_variance: float | None  # None: no dropouts show it, so the search must find it
    unmarked_arrival: float  # of the samples that are not NaN in `centred`

    def match(self, measured: Array, samples: int, order: int, ma_order: int) -> Match:
        p, white = self.unmarked_arrival, self.noise_variance
        if white is not None:
            white += p * (1 - p) * self.offset**2  # a dropout loses the offset too
        return Match(measured, samples, order, ma_order, p, white)


@overload
def fit(
    y: Any, order: int = ..., *, ma_order: int = ..., frame: None = ..., seed: int = ...
) -> Fit: ...
@overload
def fit(
    y: Any, order: int = ..., *, ma_order: int = ..., frame: int, seed: int = ...
) -> list[Fit]: ...
def fit(
    y: Any, order: int = 12, *, ma_order: int = 0, frame: int | None = None, seed: int = 0
) -> Fit | list[Fit]:
    """Estimate an ARMA model, the noise, and the probability that a sample holds the signal.

    NaN in `y` is a marked gap, which does not count as a dropout. The result's `spec` is the
    robust filter for the model. With `frame`, there is a result for each `frame` samples, and the
    arrival probability and the offset are those of the whole signal.
    """
    _check_whole("order", order, 1, MOST_ORDER)
    _check_whole("ma_order", ma_order, 0, MOST_ORDER)
    _check_whole("seed", seed, 0)
    order, ma_order = int(order), int(ma_order)
    lags = lag_count(order, ma_order)
    if frame is not None:
        _check_whole("at this order, frame", frame, 2 * lags)
    channel = measure_channel(_checked_signal(y, 2 * lags), frame)
    measured = _measure_frames(channel.centred, frame, lags)
    received = int(np.count_nonzero(np.isfinite(channel.centred)))
    samples = max(received // len(measured), lags)

    random = np.random.default_rng(seed)
    fits = []
    for first in range(0, len(measured), FRAMES_AT_ONCE):
        match = channel.match(measured[first : first + FRAMES_AT_ONCE], samples, order, ma_order)
        fits += results(channel, match, search(match.cost, match.guesses(), random))
    return fits[0] if frame is None else fits


def _check_whole(name: str, value: Any, least: int, most: int | None = None) -> None:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or value < least or (most is not None and value > most):
        limits = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise GapmendError(f"{name} must be a whole number {limits}, not {value!r}")


def _checked_signal(y: Any, needed: int) -> Array:
    signal = load_signal(y).astype(np.float64)
    signal[~np.isfinite(signal)] = np.nan
    received = signal[~np.isnan(signal)]
    if len(received) < needed:
        raise GapmendError(
            f"this order needs {needed} received samples, and there are {len(received)};"
            " give a longer signal, or lower order"
        )
    if received.min() == received.max():
        raise GapmendError("the signal is constant, so there is no model to fit; check the input")
    if not 1e-15 < np.max(np.abs(received)) < 1e15:
        raise GapmendError("the signal's peak must be from 1e-15 to 1e15; change its units")
    return signal


def measure_channel(signal: Array, frame: int | None = None) -> Channel:
    scale = float(np.nanmax(np.abs(signal)))
    signal = signal / scale
    arrival, noise_variance = find_dropouts(signal) or (1.0, None)
    mean = _significant_mean(signal[~np.isnan(signal)], arrival, frame or len(signal))
    if mean and noise_variance is not None:
        # Dropouts from a large offset would swamp the covariances, but they are easy to mark.
        high = np.abs(signal) > 5 * np.sqrt(noise_variance)
        if high.any() and abs(signal[high].mean()) > 4 * signal[high].std():
            offset = float(signal[high].mean())
            arrival = float(high.sum() / np.isfinite(signal).sum())
            centred = np.where(high, signal - offset, np.nan)
            return Channel(scale, centred, offset, arrival, noise_variance, 1.0)
    return Channel(scale, signal - mean, mean / arrival, arrival, noise_variance, arrival)


def _significant_mean(received: Array, arrival: float, span: int) -> float:
    """Zero unless the mean is beyond doubt, and worth tracking over `span` samples.

    A tracked offset starts at the first sample, so it is wrong by the signal's own size at first.
    """
    mean = float(received.mean())
    error = np.std([each.mean() for each in np.array_split(received, BATCHES)]) / BATCHES**0.5
    variance = np.mean(received**2) / arrival - (mean / arrival) ** 2
    worthwhile = (mean / arrival) ** 2 > variance * np.clip(SETTLING / span, 0.01, 1)
    return mean if worthwhile and abs(mean) > 4 * error else 0.0


def _measure_frames(centred: Array, frame: int | None, lags: int) -> Array:
    """A short last frame reaches back for samples. One with too few takes the whole signal's."""
    whole = autocovariances(centred[None], lags)
    if np.isnan(whole).any():
        raise GapmendError(
            f"no two received samples are {np.argmax(np.isnan(whole))} apart, and fit needs every"
            f" distance up to {lags - 1}; fill the marked gaps first"
        )
    if not whole[0, 0] > 0:
        raise GapmendError("apart from its dropouts the signal is constant; check the input")
    if frame is None or frame >= len(centred):
        return whole
    starts = np.minimum(np.arange(0, len(centred), frame), len(centred) - frame)
    measured = autocovariances(centred[starts[:, None] + np.arange(frame)], lags)
    measured[np.isnan(measured).any(axis=1)] = whole
    measured[:, 0] = np.maximum(measured[:, 0], 1e-12 * whole[0, 0])  # digital silence
    return measured


def results(channel: Channel, match: Match, genes: Array) -> list[Fit]:
    """Each frame's genes as a model in the signal's own units."""
    found = match.candidates(genes[:, None])
    fits = []
    for row in range(len(genes)):
        variance = channel.noise_variance or found.white_variance[row, 0]
        noise = max(np.sqrt(variance), LEAST_RATIO * np.sqrt(match.measured[row, 0]))
        excitation = max(np.sqrt(found.excitation_variance[row, 0]), LEAST_RATIO * noise)
        excitation, noise = (max(float(x) * channel.scale, 1e-15) for x in (excitation, noise))
        spec = _robust_spec(
            found.coefficients[:, row, 0],
            found.moving_average[:, row, 0],
            excitation=excitation,
            noise=noise,
            dropout_rate=min(1 - channel.arrival, 0.99),
            track_offset=channel.offset != 0,
        )
        model = spec.coefficients or (), spec.moving_average or ()
        offset = channel.offset * channel.scale
        fits.append(Fit(*model, excitation, channel.arrival, noise, offset, spec))
    return fits


def _robust_spec(coefficients: Array, moving_average: Array, **options: Any) -> Spec:
    """Rounding can spoil a high order with every pole on the edge, so pull those in."""
    for radius in (1.0, 0.9999, 0.999, 0.99, 0.9, 0.5, 0.1):
        try:
            return Spec(
                max(len(coefficients), len(moving_average) + 1),
                method="robust",
                coefficients=_shrunk(coefficients, radius),
                moving_average=_shrunk(moving_average, radius),
                **options,
            )
        except GapmendError as error:
            problem = error
    raise problem


def _shrunk(weights: Array, radius: float) -> tuple[float, ...]:
    return tuple(weights * radius ** np.arange(1, len(weights) + 1))
