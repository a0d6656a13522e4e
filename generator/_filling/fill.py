"""`fill`: a whole signal in, the same kind of thing out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._engines import check_engine
from .._signals import Signal, Sliceable
from .._spec import Spec, check_spec
from .containers import map_channels
from .offline.segments import fill_offline
from .streamed import run_whole, stream_blocks


def fill(
    y: Any,
    spec: Spec | None = None,
    engine: str = "auto",
    *,
    axis: int = 0,
    return_std: bool = False,
) -> Any:
    """Fill the NaN, None and masked entries of a list, array, Series or DataFrame, along `axis`.

    With a `spec`, the result is what its C gives, with the delay taken out. Without one, the
    whole signal is used, with settings chosen for it. `return_std` gives a pair: the result, and
    an estimate of each sample's standard deviation.
    """
    check_engine(engine)
    if spec is not None:
        check_spec(spec)

    def mend(signal: Signal) -> tuple[Signal, Signal | None]:
        if spec is not None:
            return run_whole(signal, spec, engine, return_std)
        parts = [np.empty((2, 0)), *map(np.array, fill_offline(signal, engine))]
        filled, deviation = np.concatenate(parts, axis=1)
        return filled, deviation

    filled, deviation = map_channels(y, axis, mend)
    return (filled, deviation) if return_std else filled


def fill_blocks(signal: Sliceable, spec: Spec | None, engine: str = "auto") -> Iterator[Signal]:
    """Fill one channel of any length in bounded memory, and yield it in consecutive blocks."""
    if spec is None:
        yield from (filled for filled, _ in fill_offline(signal, engine))
    else:
        yield from stream_blocks(signal, spec, engine)
