"""Takes channels out of lists, arrays and tables, and puts them back in the same kind."""

import numbers
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._errors import GapmendError
from .._signals import Signal, as_floats
from .timeline import Timeline, find_timeline

#: A filled channel, with its standard deviations. Both are NaN where a sample stays missing.
Mended: TypeAlias = tuple[Signal, Signal]
#: Takes all the channels, which are equally long, a name for each, and where their rows belong.
Mend: TypeAlias = Callable[[Sequence[Signal], Sequence[str], Timeline], Iterable[Mended]]

_TIME = re.compile(r"(?i)time|^(t|s|ms|sec(ond)?s?)$")


def map_channels(values: Any, axis: int, mend: Mend) -> tuple[Any, Any]:
    """The filled values and their deviations."""
    if _is(values, "pandas", "DataFrame"):
        return _frame(values, axis, mend)
    if _is(values, "pandas", "Series"):
        return _series(values, *_array(as_floats(values), axis, mend, _by_index(values.index)))
    if _is(values, "polars", "Series"):
        _check_axis(axis, values.shape)
        if not values.dtype.is_numeric():
            raise GapmendError(f"samples must be real numbers, NaN or None: found {values.dtype}")
        filled, deviation = _polars_frame(values.to_frame(), 0, mend)
        return filled.to_series(), deviation.to_series()
    if _is(values, "polars", "DataFrame"):
        return _polars_frame(values, axis, mend)
    if _is(values, "xarray", "DataArray"):
        return _data_array(values, axis, mend)
    if _is(values, "polars", "LazyFrame"):
        raise GapmendError("a LazyFrame holds no samples yet; call its collect() first")
    if _is(values, "xarray", "Dataset"):
        raise GapmendError("fill a Dataset's variables one by one, as in data.map(gapmend.fill)")
    filled, deviation = _array(as_floats(values), axis, mend, Timeline())
    if isinstance(values, list | tuple):
        kind = list if isinstance(values, list) else tuple
        return kind(filled.tolist()), kind(deviation.tolist())
    if isinstance(values, np.ndarray):
        typed = _as_type(filled, np.ma.getdata(values), ~np.ma.getmaskarray(values))
        masked = np.ma.isMaskedArray(values)
        return np.ma.array(typed, mask=np.isnan(filled)) if masked else typed, deviation
    return filled, deviation


def likelier_axis(values: Any) -> int | None:
    """Where time seems to run, if not along axis 0."""
    if _is(values, "xarray", "DataArray") and "time" in values.dims:
        return values.dims.index("time") or None
    shape = (
        as_floats(values).shape
        if isinstance(values, list | tuple)
        else getattr(values, "shape", ())
    )
    wide = len(shape) > 1 and max(shape[1:]) >= max(32, 4 * shape[0])
    return int(np.argmax(shape)) if wide and shape[0] else None


def _is(values: Any, library: str, kind: str) -> bool:
    module = sys.modules.get(library)  # if it was never imported, this is none of its types
    return bool(module) and isinstance(values, getattr(module, kind))


def _check_axis(axis: int, shape: tuple[int, ...]) -> None:
    if not shape:
        raise GapmendError("expected a sequence of samples, not a single value")
    if not isinstance(axis, int | np.integer) or not -len(shape) <= axis < len(shape):
        raise GapmendError(f"axis {axis!r} is not an axis of shape {shape}")


def _array(signals: Signal, axis: int, mend: Mend, timeline: Timeline) -> Mended:
    _check_axis(axis, signals.shape)
    filled, deviation = np.empty_like(signals), np.zeros(signals.shape, signals.dtype)
    source, *targets = (np.moveaxis(each, axis, -1) for each in (signals, filled, deviation))
    channels = list(np.ndindex(source.shape[:-1]))
    names = [f"channel {', '.join(map(str, at))}" if at else "" for at in channels]
    mended = mend([source[at] for at in channels], names, timeline)
    for channel, results in zip(channels, mended, strict=True):
        for target, result in zip(targets, results, strict=True):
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
        result = np.clip(np.rint(np.nan_to_num(filled)), limits.min, most).astype(given.dtype)
    if given.dtype == filled.dtype:
        return result
    return np.where(known & (filled == given.astype(filled.dtype)), given, result).astype(
        given.dtype
    )


def _by_index(index: Any) -> Timeline:
    """Of pandas. Plain numbers may be mere labels, so they need a name such as `time`."""
    if getattr(index, "freq", None) is not None and not _is(index, "pandas", "PeriodIndex"):
        return Timeline()
    if _is(index, "pandas", "PeriodIndex"):
        return find_timeline(np.where(index.isna(), np.nan, index.asi8), "the index")
    if index.dtype.kind in "mM":
        return find_timeline(_times(index), "the index")
    if index.dtype.kind in "fiu" and _TIME.search(str(index.name)):
        return find_timeline(index.to_numpy(float, na_value=np.nan), "the index")
    return Timeline()


def _times(labels: Any) -> Any:
    """In UTC, unless they are whole days, which summer time would make uneven."""
    pandas = sys.modules["pandas"]
    index = (pandas.DatetimeIndex if labels.dtype.kind == "M" else pandas.TimedeltaIndex)(labels)
    if getattr(index, "tz", None) is not None:
        index = index.tz_localize(None) if index.is_normalized else index.tz_convert(None)
    return index.to_numpy()


def _series(series: Any, filled: Signal, deviation: Signal) -> tuple[Any, Any]:
    make, lost = type(series), np.isnan(filled)
    if series.dtype.kind in "iu":
        given = series.to_numpy(getattr(series.dtype, "numpy_dtype", series.dtype), na_value=0)
        filled = _as_type(filled, given, series.notna().to_numpy())
    dtype = None if series.dtype.kind == "O" else series.dtype
    result = make(filled, index=series.index, name=series.name, dtype=dtype)
    result = result.mask(lost) if lost.any() else result
    result.attrs = dict(series.attrs)
    return result, make(deviation, index=series.index, name=series.name)


def _is_signal(column: Any) -> bool:
    if column.dtype.kind == "c" and column.isna().any():
        raise GapmendError(
            f"column {column.name!r} is complex; fill its real and imaginary parts as two columns"
        )
    if column.dtype == object and 0 < column.isna().sum() < len(column):
        kinds = set(map(type, column.dropna()))
        return bool not in kinds and all(issubclass(kind, numbers.Real) for kind in kinds)
    return column.dtype.kind in "fiu"


def _frame(frame: Any, axis: int, mend: Mend) -> tuple[Any, Any]:
    """Columns of text, dates and the like pass through."""
    if axis not in (0, 1, -1, -2):
        raise GapmendError(f"axis {axis!r} is not an axis of a DataFrame")
    columns = [frame.iloc[:, i] for i in range(frame.shape[1])]
    numeric = [i for i, column in enumerate(columns) if _is_signal(column)]
    filled = frame.copy()
    deviation = type(frame)(0.0, index=frame.index, columns=frame.columns)
    if axis % 2 and numeric:
        rows = np.column_stack([as_floats(columns[i]) for i in numeric]).astype(float)
        results = _array(rows, 1, mend, _by_index(frame.columns[numeric]))
        for target, result in zip((filled, deviation), results, strict=True):
            target.isetitem(numeric, result)
        return filled, deviation
    timeline, dates = _by_index(frame.index), [each for each in columns if each.dtype.kind == "M"]
    if len(dates) == 1 and frame.index.dtype.kind in "iu" and timeline.places is None:
        timeline = find_timeline(_times(dates[0]), f"column {dates[0].name!r}", False)
    names = [f"column {frame.columns[i]!r}" for i in numeric]
    mended = mend([as_floats(columns[i]) for i in numeric], names, timeline)
    for i, pair in zip(numeric, mended, strict=True):
        for target, result in zip((filled, deviation), _series(columns[i], *pair), strict=True):
            target.isetitem(i, result.array)
    return filled, deviation


def _polars_frame(frame: Any, axis: int, mend: Mend) -> tuple[Any, Any]:
    polars = sys.modules["polars"]
    if axis not in (0, -2):
        raise GapmendError("a polars DataFrame is filled along axis 0; transpose it first")
    numeric = [each for each in frame if each.dtype.is_numeric()]
    dates = [each for each in frame if each.dtype in (polars.Datetime, polars.Date)]
    timeline = Timeline()
    if len(dates) == 1:
        timeline = find_timeline(dates[0].to_numpy(), f"column {dates[0].name!r}", False)
    floats = [each if each.dtype.is_float() else each.cast(polars.Float64) for each in numeric]
    names = [f"column {each.name!r}" for each in numeric]
    mended = mend([as_floats(each.to_numpy()) for each in floats], names, timeline)
    filled, deviations = [], {name: np.zeros(frame.height) for name in frame.columns}
    for column, (values, deviation) in zip(numeric, mended, strict=True):
        lost = polars.Series(np.isnan(values))
        if column.dtype.is_integer():
            known = column.is_not_null().to_numpy()
            values = _as_type(values, column.fill_null(0).to_numpy(), known)
        result = polars.Series(column.name, values, nan_to_null=True).cast(column.dtype)
        filled.append(column.zip_with(lost, result))
        deviations[column.name] = deviation
    return frame.with_columns(filled), polars.DataFrame(deviations)


def _data_array(array: Any, axis: int, mend: Mend) -> tuple[Any, Any]:
    _check_axis(axis, array.shape)
    index, given = array.indexes.get(array.dims[axis]), array.to_numpy()
    timeline = Timeline() if index is None else _by_index(index)
    filled, deviation = _array(as_floats(given), axis, mend, timeline)
    return array.copy(data=_as_type(filled, given, True)), array.copy(data=deviation)
