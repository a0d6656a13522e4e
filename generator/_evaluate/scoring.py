"""Scores many fills of one signal, in parallel."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .._engines import engine_for_search
from .._errors import GapmendError
from .._files import load_signal
from .._filling import interpolate
from .._filling.counts import best_gain
from .._filling.streamed import run_whole
from .._signals import Signal, snr
from .._spec import Spec
from .loss import Loss

T = TypeVar("T")
BASELINES = {
    "hold last": interpolate.hold,
    "linear": interpolate.linear,
    "cubic": interpolate.cubic,
}
_LEAST_SAMPLES = 50


@dataclass(frozen=True)
class Score:
    label: str
    spec: Spec | None  # None for a baseline
    loss: float
    snr_db: float  # the mean over the loss patterns
    spread_db: float  # their standard deviation


def truth_from(source: Any) -> Signal:
    """The signal from its first known sample on."""
    signal = load_signal(source).astype(np.float64)
    known = np.isfinite(signal)
    if known.sum() < _LEAST_SAMPLES:
        raise GapmendError(f"only {known.sum()} samples are known; give at least {_LEAST_SAMPLES}")
    if np.ptp(signal[known]) == 0:
        raise GapmendError("the signal is constant, so every fill is perfect; give another")
    return np.where(known, signal, np.nan)[np.argmax(known) :]


def mend(received: Signal, filler: Spec | str, ahead: int = 0) -> Signal:
    if isinstance(filler, str):
        return BASELINES[filler](received)
    if filler.precision != "fixed":
        return run_whole(received, filler, engine_for_search(), ahead=ahead)[0]
    gain = best_gain(received)
    return run_whole(np.round(gain * received), filler, engine_for_search(), ahead=ahead)[0] / gain


def score(truth: Signal, filler: Spec | str, loss: Loss, patterns: Iterable[int]) -> list[float]:
    """The SNR under each loss pattern. Patterns that happen to lose nothing are left out."""
    trials = (loss.apply(truth, pattern) for pattern in patterns)
    gaps = np.isnan(truth).sum()
    lossy = (each for each in trials if np.isnan(each).sum() > gaps)
    scores = [snr(truth, mend(each, filler, loss.ahead)) for each in lossy]
    if not scores:
        raise GapmendError("the signal is too short to lose anything; raise loss or shorten packet")
    return scores


@contextmanager
def workers(executor: Executor | None) -> Iterator[Executor]:
    """The caller's executor, left running afterwards, or a process for each core."""
    if executor is not None:
        yield executor
        return
    pool = ProcessPoolExecutor()
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def gather(executor: Executor, function: Callable[..., T], jobs: Iterable[Any]) -> list[T]:
    try:
        futures = [executor.submit(function, *job) for job in jobs]
        return [future.result() for future in futures]
    except BrokenExecutor:
        raise GapmendError(
            "a worker process was killed, most often for lack of memory; try a shorter recording"
        ) from None
