"""Scores many fills of one signal, in parallel."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .._engines import engine_for_search
from .._errors import GapmendError
from .._signals import Signal, snr
from .._spec import Spec
from .._streaming import interpolate
from .._streaming.counts import best_gain
from .._streaming.streamed import run_whole
from .loss import Loss
from .original import Original
from .spectrum import spectral_snr

T = TypeVar("T")
BASELINES = {
    "hold last": interpolate.hold,
    "linear": interpolate.linear,
    "cubic": interpolate.cubic,
}
#: What firmware does with no concealer. The report has them too.
UNMENDED, REPETITION = "unmended", "repetition"
_SHORTEST_HEARD_GAP = 0.001  # seconds; a shorter one is heard as noise, which SNR measures well


@dataclass(frozen=True)
class Score:
    label: str
    spec: Spec | None  # None for a baseline
    loss: float
    snr_db: float  # the mean over the loss patterns
    spread_db: float  # their standard deviation
    spectral_db: float | None = None  # the mean spectral SNR, for sound that loses packets


def merit(score: Score) -> float:
    """What fills are ranked by, in dB."""
    return score.snr_db if score.spectral_db is None else score.spectral_db


def mend(received: Signal, filler: Spec | str, loss: Loss) -> Signal:
    if filler == UNMENDED:
        return np.nan_to_num(received)
    if filler == REPETITION:
        return _repeated(received, loss.packet)
    if isinstance(filler, str):
        return BASELINES[filler](received)
    engine = engine_for_search()
    if filler.precision != "fixed":
        return run_whole(received, filler, engine, ahead=loss.ahead)[0]
    gain = best_gain(received)
    return run_whole(np.round(gain * received), filler, engine, ahead=loss.ahead)[0] / gain


def _repeated(received: Signal, packet: int) -> Signal:
    """A lost packet is a copy of the last one that arrived, or zeros if none has."""
    packet = min(packet, len(received))
    rows = np.pad(received, (packet, -len(received) % packet)).reshape(-1, packet)
    arrived = np.where(np.isnan(rows), 0, np.arange(len(rows))[:, None])
    copies = np.take_along_axis(rows, np.maximum.accumulate(arrived), axis=0)
    return np.asarray(copies[1:].ravel()[: len(received)])


def score(original: Original, filler: Spec | str, loss: Loss, patterns: Iterable[int]) -> Score:
    """Patterns that happen to lose nothing are left out."""
    truth, rate = original.samples, original.sound_rate
    own_gaps = np.isnan(truth).sum()
    plain, spectral = [], []
    for received in (loss.apply(truth, pattern) for pattern in patterns):
        if np.isnan(received).sum() > own_gaps:
            filled = mend(received, filler, loss)
            plain.append(snr(truth, filled))
            if rate and loss.packet >= _SHORTEST_HEARD_GAP * rate:
                spectral.append(spectral_snr(truth, filled, rate))
    if not plain:
        raise GapmendError("the signal is too short to lose anything; raise loss or shorten packet")
    return Score(
        label=str(filler),
        spec=None if isinstance(filler, str) else filler,
        loss=loss.rate,
        snr_db=float(np.mean(plain)),
        spread_db=float(np.std(plain)) if np.isfinite(plain).all() else 0.0,
        spectral_db=float(np.mean(spectral)) if spectral else None,
    )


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
