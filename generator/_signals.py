"""Signals as the library takes them: float arrays, with NaN for a missing sample."""

from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import GapmendError, shown

Signal: TypeAlias = NDArray[np.floating[Any]]


class Sliceable(Protocol):
    """One channel, which need not be in memory."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: slice, /) -> Signal: ...


class Unsaid(int):
    """A default that can be told from the same number, given."""


def is_sound(rate: float) -> bool:
    """Whether a signal at this sample rate, in Hz, is taken to be for listening."""
    return 4000 <= rate <= 384_000


def nothing_received() -> GapmendError:
    return GapmendError("every sample is missing, so there is nothing to fill from")


def as_floats(values: Any) -> Signal:
    """None, masked entries and pandas' NA become NaN. float32 stays, and the rest is float64."""
    try:
        if hasattr(values, "to_numpy") and hasattr(values, "isna") and values.ndim == 1:
            if values.dtype.kind not in "fiuO":
                raise TypeError(f"found {values.dtype}")
            kind = np.float32 if str(values.dtype).lower() == "float32" else np.float64
            values = values.to_numpy(kind, na_value=np.nan)
        array = np.ma.asarray(values)
        if array.dtype.kind not in "fiuO":
            raise TypeError(f"found {array.dtype}")
        floats = array.astype(np.float32 if array.dtype == np.float32 else np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise GapmendError(f"samples must be real numbers, NaN or None: {error}") from None
    return np.asarray(np.ma.filled(floats, np.nan))


def as_signal(values: Any) -> Signal:
    signal = as_floats(values)
    if signal.ndim != 1:
        raise GapmendError(f"expected one channel of samples, not shape {signal.shape}; pick one")
    return signal


def to_whole(values: Signal, dtype: Any) -> NDArray[Any]:
    """As the C converts: round half away from zero, and saturate."""
    limits = np.iinfo(dtype)
    limited = np.clip(values.astype(np.float64), limits.min, limits.max)
    return np.asarray(np.trunc(2 * limited) - np.trunc(limited), dtype)


def check_count(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 0 <= value < 2**62:
        raise GapmendError(f"{name} must be a whole number from 0, not {shown(value)}")
    return int(value)


def runs(flags: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each run of True starts, and its length."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def check_burst(burst: float, loss: float) -> None:
    least = max(1.0, loss / (1 - loss)) if loss < 1 else 1.0
    if not least <= burst < 1e9:
        raise GapmendError(f"at this loss, burst must be at least {least:.3g} packets")


def lost_packets(
    random: np.random.Generator, count: int, loss: float, burst: float | None
) -> NDArray[np.bool_]:
    """Which are lost: independently, or in bursts of this mean length."""
    if burst is None or not 0 < loss < 1:
        return random.random(count) < loss
    # Gilbert-Elliott, losing all in the bad state: runs of each state are geometric.
    leave = [min(loss / (1 - loss) / burst, 1), 1 / burst]
    ends = np.cumsum(np.minimum(random.geometric(leave, (count // 2 + 1, 2)), count))
    return np.asarray(np.searchsorted(ends, np.arange(count), side="right") % 2 == 1)


def snr(truth: Signal, estimate: Signal) -> float:
    """In dB, by equation (30) of the 2008 paper, wherever the truth is known."""
    known = np.isfinite(truth)
    wanted = truth[known].astype(np.float64)
    scale = np.max(np.abs(wanted), initial=0.0) or 1.0
    error = np.sum(((wanted - estimate[known]) / scale) ** 2)
    with np.errstate(divide="ignore"):
        return float(10 * np.log10(np.sum((wanted / scale) ** 2) / error)) if error else np.inf


def synthetic(length: int, seed: int = 0) -> Signal:
    """Something like a voice: harmonics whose pitch and loudness wander, over a little noise."""
    time = np.arange(length)
    phase = np.cumsum(0.11 + 0.015 * np.sin(time / 400))
    voiced = sum(np.sin(n * phase + n * n) / n for n in range(1, 7))
    noise = 0.01 * np.random.default_rng(seed).standard_normal(length)
    return np.asarray(0.3 * (voiced * (0.65 + 0.35 * np.sin(time / 270)) + noise))
