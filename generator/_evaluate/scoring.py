"""Scores many fills of one signal, in parallel."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._errors import GapmendError
from .._signals import Signal, snr
from .._spec import Spec
from .fills import Filler, mend
from .loss import Loss
from .original import Original
from .spectrum import spectral_snr

T = TypeVar("T")
_SHORTEST_HEARD_GAP = 0.001  # seconds; a shorter one is heard as noise, which SNR measures well


@dataclass(frozen=True)
class Score:
    label: str
    spec: Spec | None  # None for a classic fill or a function
    loss: float
    snr_db: float  # the mean over the channels and the loss patterns
    spread_db: float  # its standard deviation from pattern to pattern
    spectral_db: float | None = None  # the mean spectral SNR, for sound that loses packets
    patterns_db: tuple[float, ...] = ()  # on each pattern: the spectral SNR, or else the SNR
    channels_db: tuple[float, ...] = ()  # the SNR of each channel
    worst_db: float | None = None  # the least of those
    gain_db: float = 0.0  # over a straight line
    worst_gain_db: float = 0.0  # the same, on the channel where it is least
    # On the user's link:
    interruptions: float | None = None  # a minute
    delay_ms: float | None = None  # the mean, beyond that of the link's quickest packet
    spoilt: float | None = None  # the share of a player's loud sound that cannot be recognised


def merit(score: Score) -> float:
    """What fills are ranked by, in dB."""
    return score.snr_db if score.spectral_db is None else score.spectral_db


def gains(score: Score, line: Score) -> Signal:
    """Of each channel, in dB. Where both fills are exact, there is none."""
    pairs = zip(score.channels_db, line.channels_db, strict=True)
    return np.array([0.0 if ours == its else ours - its for ours, its in pairs])


def beside(score: Score, line: Score) -> Score:
    """With its gain over the straight line."""
    each = gains(score, line).tolist()
    return replace(score, gain_db=sum(each) / len(each), worst_gain_db=min(each))


class Trial(NamedTuple):
    """The result of one loss pattern."""

    channels_db: list[float]
    spectral_db: float | None


def score(
    original: Original, filler: Filler, loss: Loss, engine: str, patterns: Iterable[int]
) -> Score:
    return summed(filler, loss, (trial(original, filler, loss, engine, x) for x in patterns))


def trial(
    original: Original, filler: Filler, loss: Loss, engine: str, pattern: int
) -> Trial | None:
    """None if the pattern happens to spare a channel."""
    lost = loss.lost(len(original.samples), pattern, filler.interleave)
    if not all(np.isfinite(x[lost]).any() for x in original.channels):
        return None
    filled = [mend(np.where(lost, np.nan, x), filler, loss, engine) for x in original.channels]
    return _compared(original, loss, filled)


def measure(
    original: Original, filler: Filler, loss: Loss, fills: Iterable[Sequence[Signal]]
) -> Score:
    """`fills` has the filled channels of each pattern."""
    return summed(filler, loss, (_compared(original, loss, filled) for filled in fills))


def _compared(original: Original, loss: Loss, filled: Sequence[Signal]) -> Trial:
    rate, pairs = original.sound_rate, list(zip(original.channels, filled, strict=True))
    spectral = None
    if rate and loss.packet >= _SHORTEST_HEARD_GAP * rate:
        spectral = float(np.mean([spectral_snr(*pair, rate) for pair in pairs]))
    return Trial([snr(*pair) for pair in pairs], spectral)


def summed(filler: Filler, loss: Loss, trials: Iterable[Trial | None]) -> Score:
    held = [each for each in trials if each]
    plain = [each.channels_db for each in held]
    spectral = [each.spectral_db for each in held if each.spectral_db is not None]
    if not plain:
        raise GapmendError("the signal is too short to lose anything; raise loss or shorten packet")
    return Score(
        label=str(filler),
        spec=filler if isinstance(filler, Spec) else None,
        loss=loss.rate,
        snr_db=float(np.mean(plain)),
        spread_db=spread(np.mean(plain, axis=1)),
        spectral_db=float(np.mean(spectral)) if spectral else None,
        patterns_db=tuple(map(float, spectral or np.mean(plain, axis=1))),
        channels_db=tuple(np.mean(plain, axis=0).tolist()),
        worst_db=float(np.mean(plain, axis=0).min()),
    )


def spread(values: Any) -> float:
    return float(np.std(values)) if np.isfinite(values).all() else 0.0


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
