"""Takes channels out of lists, arrays and pandas objects, and puts them back in the same kind."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._errors import GapmendError
from .._signals import Signal, as_floats

#: A filled channel, with its standard deviations if they were asked for.
Mended: TypeAlias = tuple[Signal, Signal | None]
#: Takes all the channels, which are equally long, and yields each in turn.
Mend: TypeAlias = Callable[[Sequence[Signal]], Iterator[Mended]]


def map_channels(values: Any, axis: int, mend: Mend) -> tuple[Any, Any]:
    """The filled values and their deviations (zeros if `mend` gives none)."""
    pandas = sys.modules.get("pandas")  # if it was never imported, this is none of its types
    if pandas and isinstance(values, pandas.DataFrame):
        return _frame(values, axis, mend)
    if pandas and isinstance(values, pandas.Series):
        return _series(values, axis, mend)
    filled, deviation = _array(as_floats(values), axis, mend)
    if isinstance(values, list | tuple):
        kind = list if isinstance(values, list) else tuple
        return kind(filled.tolist()), kind(deviation.tolist())
    if isinstance(values, np.ndarray):
        typed = _as_type(filled, np.ma.getdata(values), ~np.ma.getmaskarray(values))
        return np.ma.array(typed, mask=False) if np.ma.isMaskedArray(values) else typed, deviation
    return filled, deviation


def _array(signals: Signal, axis: int, mend: Mend) -> tuple[Signal, Signal]:
    if signals.ndim == 0:
        raise GapmendError("expected a sequence of samples, not a single value")
    if not isinstance(axis, int | np.integer) or not -signals.ndim <= axis < signals.ndim:
        raise GapmendError(f"axis {axis!r} is not an axis of shape {signals.shape}")
    filled, deviation = np.empty_like(signals), np.zeros(signals.shape, signals.dtype)
    source, *targets = (np.moveaxis(each, axis, -1) for each in (signals, filled, deviation))
    channels = list(np.ndindex(source.shape[:-1]))
    for channel, results in zip(channels, mend([source[at] for at in channels]), strict=True):
        for target, result in zip(targets, results, strict=True):
            if result is not None:
                target[channel] = result
    return filled, deviation


def _as_type(filled: Signal, given: Any, known: Any) -> Any:
    """Back to the given dtype. Integers round and saturate; those unchanged are not converted."""
    if given.dtype.kind == "O":
        return filled
    if given.dtype.kind == "f":
        result = filled.astype(given.dtype)
    else:
        limits = np.iinfo(given.dtype)
        most = limits.max if limits.bits < 64 else np.nextafter(float(limits.max), 0)
        result = np.clip(np.rint(filled), limits.min, most).astype(given.dtype)
    if given.dtype == filled.dtype:
        return result
    return np.where(known & (filled == given.astype(filled.dtype)), given, result).astype(
        given.dtype
    )


def _series(series: Any, axis: int, mend: Mend) -> tuple[Any, Any]:
    filled, deviation = _array(as_floats(series), axis, mend)
    make = type(series)
    if series.dtype.kind in "iu":
        given = series.to_numpy(getattr(series.dtype, "numpy_dtype", series.dtype), na_value=0)
        filled = _as_type(filled, given, series.notna().to_numpy())
    dtype = None if series.dtype.kind == "O" else series.dtype
    result = make(filled, index=series.index, name=series.name, dtype=dtype)
    result.attrs = dict(series.attrs)
    return result, make(deviation, index=series.index, name=series.name)


def _frame(frame: Any, axis: int, mend: Mend) -> tuple[Any, Any]:
    """Columns of text, dates and the like pass through."""
    if axis not in (0, 1, -1, -2):
        raise GapmendError(f"axis {axis!r} is not an axis of a DataFrame")
    numeric = [i for i, dtype in enumerate(frame.dtypes) if dtype.kind in "fiu"]
    filled = frame.copy()
    deviation = type(frame)(0.0, index=frame.index, columns=frame.columns)
    if axis % 2 and numeric:
        rows = frame.iloc[:, numeric].to_numpy(float, na_value=np.nan)
        for target, result in zip((filled, deviation), _array(rows, 1, mend), strict=True):
            target.isetitem(numeric, result)
        return filled, deviation
    mended = mend([as_floats(frame.iloc[:, i]) for i in numeric])
    for i in numeric:
        try:
            results = _series(frame.iloc[:, i], 0, lambda _: iter([next(mended)]))
        except GapmendError as error:
            raise GapmendError(f"column {frame.columns[i]!r}: {error}") from None
        for target, result in zip((filled, deviation), results, strict=True):
            target.isetitem(i, result.array)
    return filled, deviation
