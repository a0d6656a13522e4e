"""`fill`: a whole signal in, the same kind of thing out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._engines import check_engine
from .._signals import Signal
from .._spec import Spec, check_spec
from .containers import map_channels
from .offline.segments import Sliceable, fill_offline, nothing_received
from .stream import Stream, run_whole

_BLOCK = 1 << 16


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
    """Fill one channel of any length in bounded memory, and yield it in consecutive blocks.

    A stream gives zeros until a sample arrives. Here a leading gap takes the first sample.
    """
    if spec is None:
        yield from (filled for filled, _ in fill_offline(signal, engine))
        return
    stream = Stream(spec, engine)
    lead, skip = 0, spec.delay
    started = False
    for start in range(0, len(signal), _BLOCK):
        block = signal[start : start + _BLOCK]
        if not started:
            known = np.flatnonzero(np.isfinite(block))
            lead += known[0] if len(known) else len(block)
            if not len(known):
                continue
            started, block = True, block[known[0] :]
            for done in range(0, lead, _BLOCK):
                yield np.full(min(_BLOCK, lead - done), block[0])
        out = stream.process(block)
        yield out[skip:]
        skip = max(skip - len(out), 0)
    if len(signal) and not started:
        raise nothing_received()
    yield stream.flush()[skip:]
