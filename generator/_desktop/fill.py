"""`fill`: a whole signal in, the same kind of thing out."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._engines import check_engine
from .._errors import GapmendError, shown
from .._signals import Signal, Unsaid, nothing_received, runs
from .._spec import Spec, check_spec
from .._streaming.streamed import run_whole
from .containers import Mended, likelier_axis, map_channels
from .offline.segments import fill_arrays
from .timeline import Timeline

_FIRST = Unsaid(0)


def fill(
    y: Any,
    spec: Spec | None = None,
    engine: str = "auto",
    *,
    axis: int = _FIRST,
    return_std: bool = False,
    joint: bool = False,
    max_gap: int | None = None,
    ahead: int = 0,
) -> Any:
    """Fill the NaN, None and masked entries of a list, array, Series or DataFrame, along `axis`.

    With a `spec`, the result is what its C gives, with the delay taken out. Without one, the
    whole signal is used, with settings chosen for it. `return_std` gives a pair: the result, and
    an estimate of each sample's standard deviation. With `joint`, the channels help to fill each
    other; it takes no spec. Gaps of more than `max_gap` samples stay missing. With a spec,
    each gap is bridged with up to `ahead` of the samples after it.
    """
    check_engine(engine)
    if spec is not None:
        check_spec(spec)
    check_options(spec, joint, ahead)
    if max_gap is not None:
        _check_whole("max_gap", max_gap, 1)
    other = likelier_axis(y) if axis is _FIRST else None
    advice = f"time seems to run along axis {other}; if so, pass axis={other}, and if not, axis=0"
    cautions = []

    def mend(signals: Sequence[Signal], names: Sequence[str], rows: Timeline) -> Iterator[Mended]:
        empty = [len(each) > 0 and not np.isfinite(each).any() for each in signals]
        if other and any(empty):
            raise GapmendError(f"there is nothing to fill from along axis 0, and {advice}")
        if other and not all(np.isfinite(each).all() for each in signals):
            cautions.append(f"gaps were filled along axis 0, but {advice}")
        if any(empty) and all(empty):
            if spec is None:
                raise nothing_received()
            empty = [False] * len(empty)  # a stream gives zeros until a sample arrives
        if unfilled := [name for name, flag in zip(names, empty, strict=True) if flag]:
            listed = "; ".join(unfilled[:12]) + "; and more" * (len(unfilled) > 12)
            cautions.append(f"every sample is missing, so nothing was filled, in {listed}")
        cautions.extend([rows.warning] * bool(rows.warning))
        usable = [rows.spread(each) for each, flag in zip(signals, empty, strict=True) if not flag]
        results: Iterator[tuple[Signal, Signal | None]]
        if spec is None:
            results = fill_arrays(usable, engine, joint)
        else:
            results = (run_whole(signal, spec, engine, return_std, ahead) for signal in usable)
        pairs = zip(usable, results, strict=True)
        for signal, name, flag in zip(signals, names, empty, strict=True):
            if flag:
                yield signal, np.full(len(signal), np.nan)
                continue
            try:
                given, (filled, deviation) = next(pairs)
            except GapmendError as error:
                raise (type(error)(f"{name}: {error}") if name else error) from None
            deviation = np.zeros(len(filled)) if deviation is None else deviation
            if max_gap is not None:
                long = _in_long_gaps(given, max_gap)
                filled, deviation = np.where(long, np.nan, [filled, deviation])
            yield rows.gather(filled), rows.gather(deviation)

    filled, deviation = map_channels(y, axis, mend)
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return (filled, deviation) if return_std else filled


def check_options(spec: Spec | None, joint: bool, ahead: int) -> None:
    if joint and spec is not None:
        raise GapmendError(
            "a spec fills each channel alone, so it cannot be joint; leave out one or the other"
        )
    _check_whole("ahead", ahead, 0)
    if ahead and spec is None:
        raise GapmendError(
            "ahead needs a spec, since with none the whole signal is used already; give a spec, "
            "or leave ahead out"
        )


def _check_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise GapmendError(f"{name} is {shown(value)}; give a whole number, {least} or more")


def _in_long_gaps(signal: Signal, longest: int) -> Any:
    flags = ~np.isfinite(signal)
    lengths = runs(flags)[1]
    flags[flags] = np.repeat(lengths > min(longest, len(signal)), lengths)
    return flags
