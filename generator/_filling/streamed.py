"""A whole signal through a `Stream`, with the delay taken out."""

from collections.abc import Iterator

import numpy as np

from .._signals import Signal, Sliceable, nothing_received
from .._spec import Spec, resolve
from .stream import Stream

_BLOCK = 1 << 16


def alters_received(spec: Spec, any_lost: bool) -> bool:
    """Whether samples that arrived can leave changed."""
    method = resolve(spec)
    return method.denoises or (method.fades_in > 0 and any_lost)


def run_whole(
    signal: Signal, spec: Spec, engine: str, with_deviation: bool = False
) -> tuple[Signal, Signal | None]:
    """Stream a whole signal and take the delay out. Lost samples push out the held ones."""
    padded = np.concatenate([signal, np.full(spec.delay, np.nan, signal.dtype)])
    out, deviation = Stream(spec, engine)._run(padded, with_deviation)
    return out[spec.delay :], None if deviation is None else deviation[spec.delay :]


def stream_blocks(signal: Sliceable, spec: Spec, engine: str) -> Iterator[Signal]:
    """A stream gives zeros until a sample arrives. Here a leading gap takes the first sample."""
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
