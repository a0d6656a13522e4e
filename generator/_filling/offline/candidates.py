"""The fills that `blend` chooses among."""

from typing import NamedTuple

import numpy as np

from ..._engines import engine_for_search
from ..._signals import Signal
from ..._spec import Spec
from .. import interpolate
from ..streamed import run_whole

_SHAPES = ((6, 0.97), (16, 0.99), (32, 0.995), (24, 0.9995), (64, 0.998), (128, 0.999))
LATTICES = tuple(Spec(order, rate, order - 1, precision="float64") for order, rate in _SHAPES)
_WORTH_A_BUILD = 100_000  # samples
_TREND_BLOCK = 1024


class Estimate(NamedTuple):
    values: Signal
    deviation: Signal


def estimate(signal: Signal, candidate: str | Spec, engine: str) -> Estimate:
    if isinstance(candidate, str):
        return Estimate(getattr(interpolate, candidate)(signal), np.ones(len(signal)))
    if len(signal) < _WORTH_A_BUILD:
        engine = engine_for_search(engine)
    trend = _trend(signal)
    forward, forward_variance = _one_way(signal - trend, candidate, engine)
    backward, backward_variance = _one_way((signal - trend)[::-1], candidate, engine)[:, ::-1]
    # Each direction counts by its precision. They see the same samples, so those do not add.
    share = backward_variance / (forward_variance + backward_variance)
    values = trend + share * forward + (1 - share) * backward
    return Estimate(values, np.sqrt(2 * share * forward_variance))


def _one_way(signal: Signal, spec: Spec, engine: str) -> Signal:
    values, deviation = run_whole(signal, spec, engine, with_deviation=True)
    assert deviation is not None
    # A pass that has seen few samples has no model yet, and no idea of its own error.
    seen = np.cumsum(np.isfinite(signal))
    variance = deviation**2 + np.nanvar(signal) * 0.5 ** np.minimum(seen, 999) + 1e-100
    return np.stack([values, np.where(seen > 0, variance, 1e6)])


def _trend(signal: Signal) -> Signal:
    """Lines through the means of blocks, for a long gap to settle on."""
    known = np.flatnonzero(np.isfinite(signal))
    blocks = np.array_split(known, max(len(known) // _TREND_BLOCK, 1))
    places = [block.mean() for block in blocks]
    means = np.array([signal[block].mean() for block in blocks])
    trend: Signal = np.interp(np.arange(len(signal)), places, means)
    return trend
