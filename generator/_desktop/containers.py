"""Takes channels out of lists, arrays and tables, and puts them back in the same kind."""

import numbers
import sys
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

from .._errors import GapmendError
from .._signals import Signal, as_floats
from .timeline import Timeline, by_index, find_timeline, times_of

#: A filled channel, with its standard deviations. Both are NaN where a sample stays missing.
Mended: TypeAlias = tuple[Signal, Signal]
#: Takes all the channels, which are equally long, a name for each, and where their rows belong.
Mend: TypeAlias = Callable[[Sequence[Signal], Sequence[str], Timeline], Iterable[Mended]]


def map_channels(values: Any, axis: int, mend: Mend) -> tuple[Any, Any]:
    """The filled values and their deviations."""
    if _is(values, "pandas", "DataFrame"):
        return _frame(values, axis, mend)
    if _is(values, "pandas", "Series"):
        return _series(values, *_array(_samples(values), axis, mend, by_index(values.index)))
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
        if isinstance(values, np.ma.MaskedArray):
            typed = _masked(values, typed, np.isnan(filled))
        return typed, deviation
    return filled, deviation


def likelier_axis(values: Any) -> int | None:
    """Where time seems to run, if not along axis 0."""
    if _is(values, "xarray", "DataArray") and "time" in values.dims:
        return values.dims.index("time") or None
    array: Any = as_floats(values) if isinstance(values, list | tuple) else values
    shape: Any = getattr(array, "shape", ())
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


def saturated(values: Signal, kind: np.dtype[Any]) -> Any:
    if kind.kind == "b":
        return values > 0.5
    if kind.kind == "f":
        peak = float(np.finfo(kind if kind.itemsize < 8 else np.float64).max)
        return np.clip(values, -peak, peak)
    limits = np.iinfo(kind)
    most = limits.max if limits.bits < 64 else np.nextafter(float(limits.max), 0)
    return np.clip(np.rint(np.nan_to_num(values)), limits.min, most).astype(kind)


def _as_type(filled: Signal, given: Any, known: Any) -> Any:
    """Back to the given dtype. Integers round and saturate; those unchanged are not converted."""
    kind = given.dtype
    if kind.kind == "O" or kind == filled.dtype:
        return filled
    result = filled.astype(kind) if kind.kind == "f" else saturated(filled, kind)
    return np.where(known & (filled == given.astype(filled.dtype)), given, result).astype(kind)


def _masked(given: Any, typed: Any, lost: Any) -> Any:
    """With the given array's settings. Setting `fill_value` by name would cast the default."""
    if typed.dtype != given.dtype:  # objects became floats
        return np.ma.array(typed, mask=lost)
    result = given.copy().soften_mask()
    result.data[...], result.mask = typed, lost
    return result.harden_mask() if given.hardmask else result


def _samples(series: Any) -> Signal:
    sparse = _is(series.dtype, "pandas", "SparseDtype")  # pandas cannot convert its NA to a float
    return as_floats(type(series)(np.asarray(series.array)) if sparse else series)


def _series(series: Any, filled: Signal, deviation: Signal) -> tuple[Any, Any]:
    make, lost = type(series), np.isnan(filled)
    if _is(series.dtype, "pandas", "SparseDtype"):
        return _sparse(series, filled, deviation)
    if series.dtype.kind in "iu":
        given = series.to_numpy(getattr(series.dtype, "numpy_dtype", series.dtype), na_value=0)
        filled = _as_type(filled, given, series.notna().to_numpy())
    dtype = None if series.dtype.kind == "O" else series.dtype
    result = make(filled, index=series.index, name=series.name, dtype=dtype)
    result = result.mask(lost) if lost.any() else result
    result.attrs = dict(series.attrs)
    return result, make(deviation, index=series.index, name=series.name)


def _sparse(series: Any, filled: Signal, deviation: Signal) -> tuple[Any, Any]:
    """By way of objects, which can hold both exact integers and gaps."""
    kind, known = series.dtype.subtype, series.notna().to_numpy()
    if kind.kind == "O":
        return _series(series.astype(object), filled, deviation)
    given = np.zeros(len(series), kind)
    given[known] = series[known].to_numpy(kind)
    values = _as_type(filled, given, known).astype(object)
    values[np.isnan(filled)] = series.dtype.fill_value if kind.kind != "f" else np.nan
    result = type(series)(values, index=series.index, name=series.name).astype(series.dtype)
    result.attrs = dict(series.attrs)
    return result, type(series)(deviation, index=series.index, name=series.name)


def _are_numbers(objects: Any) -> bool:
    kinds = set(map(type, objects))
    return bool not in kinds and all(issubclass(kind, numbers.Real | Decimal) for kind in kinds)


def _is_signal(column: Any) -> bool:
    if column.dtype.kind == "c" and column.isna().any():
        raise GapmendError(
            f"column {column.name!r} is complex; fill its real and imaginary parts as two columns"
        )
    if column.dtype.type in (np.object_, Decimal) and 0 < column.isna().sum() < len(column):
        return _are_numbers(column.dropna())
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
        rows = np.column_stack([_samples(columns[i]) for i in numeric]).astype(float)
        results = _array(rows, 1, mend, by_index(frame.columns[numeric]))
        for target, result in zip((filled, deviation), results, strict=True):
            target.isetitem(numeric, result)
        for i, values, spread in zip(numeric, *(each.T for each in results), strict=True):
            if columns[i].dtype != np.float64:
                filled.isetitem(i, _series(columns[i], values, spread)[0].array)
        return filled, deviation
    timeline, dates = by_index(frame.index), [each for each in columns if each.dtype.kind == "M"]
    if len(dates) == 1 and frame.index.dtype.kind in "iu" and timeline.places is None:
        timeline = find_timeline(times_of(dates[0]), f"column {dates[0].name!r}", False)
    names = [f"column {frame.columns[i]!r}" for i in numeric]
    mended = mend([_samples(columns[i]) for i in numeric], names, timeline)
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
    signals = [as_floats(each.to_numpy()) for each in floats]
    mended = mend(signals, names, timeline)
    filled, deviations = [], {name: np.zeros(frame.height) for name in frame.columns}
    for column, given, (values, deviation) in zip(numeric, signals, mended, strict=True):
        kept = polars.Series(np.isnan(values) | (values == given))
        filled.append(column.zip_with(kept, _as_polars_type(values, column.dtype)))
        deviations[column.name] = deviation
    return frame.with_columns(filled), polars.DataFrame(deviations)


def _as_polars_type(values: Signal, dtype: Any) -> Any:
    """Integers and decimals round and saturate. NumPy has no type for some of them."""
    polars = sys.modules["polars"]
    if dtype.is_decimal():
        most = (10.0**dtype.precision - 1) / 10.0**dtype.scale * (1 - 1e-15)
        values = np.clip(values, -most, most).round(dtype.scale)
    elif dtype.is_integer():
        least, most = (polars.select(limit).item() for limit in (dtype.min(), dtype.max()))
        most = float(most) if float(most) == most else np.nextafter(float(most), 0)
        values = np.clip(np.rint(values), float(least), most)
    return polars.Series(values, nan_to_null=True).cast(dtype)


def _data_array(array: Any, axis: int, mend: Mend) -> tuple[Any, Any]:
    """Single values, text, dates and the like pass through, so that `Dataset.map` can call it."""
    given, kind = array.to_numpy(), array.dtype.kind
    missing = array.isnull().to_numpy()
    numeric = kind in "fiu" or (kind == "O" and _are_numbers(given[~missing]))
    if not array.ndim or not (numeric or (kind == "c" and missing.any())):
        return array.copy(), array.copy(data=np.where(missing, np.nan, 0))
    _check_axis(axis, array.shape)
    index = array.indexes.get(array.dims[axis])
    timeline = Timeline() if index is None else by_index(index)
    filled, deviation = _array(as_floats(given), axis, mend, timeline)
    return array.copy(data=_as_type(filled, given, True)), array.copy(data=deviation)
