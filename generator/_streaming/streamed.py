"""A whole signal through a `Stream`, with the delay taken out."""

from collections.abc import Iterator

import numpy as np

from .._signals import Signal, Sliceable, check_count, nothing_received, runs
from .._spec import Spec, resolve
from .stream import Stream

_BLOCK = 1 << 16
_REACH = 4096  # more than any bridge mends before the end of a gap, or looks at after it


def alters_received(spec: Spec, any_lost: bool) -> bool:
    """Whether samples that arrived can leave changed."""
    method = resolve(spec)
    return method.denoises or (method.fades_in > 0 and any_lost)


def run_whole(
    signal: Signal, spec: Spec, engine: str, with_deviation: bool = False, ahead: int = 0
) -> tuple[Signal, Signal | None]:
    """Stream a whole signal and take the delay out. Lost samples push out the held ones.

    Each gap is bridged with up to `ahead` of the samples after it.
    """
    padded = np.concatenate([signal, np.full(spec.delay, np.nan, signal.dtype)])
    out, deviation = _run(Stream(spec, engine), padded, with_deviation, _usable(spec, ahead))
    return out[spec.delay :], None if deviation is None else deviation[spec.delay :]


def _usable(spec: Spec, ahead: int) -> int:
    return min(check_count("ahead", ahead), _REACH * resolve(spec).bridges)


def _run(
    stream: Stream, signal: Signal, with_deviation: bool, ahead: int, stop: int | None = None
) -> tuple[Signal, Signal | None]:
    """The output for signal[:stop]. A gap that ends by then is bridged."""
    stop = len(signal) if stop is None else stop
    if not ahead:
        return stream._run(signal[:stop], with_deviation)
    pieces, done = [], 0
    for start, length in zip(*runs(~np.isfinite(signal)), strict=True):
        end = start + length
        if end > stop or end == len(signal):
            break
        pieces.append(stream._run(signal[done:start], with_deviation))
        fill = stream.bridge(length, signal[end : end + ahead])
        pieces.append((fill, np.full_like(fill, stream.deviation) if with_deviation else None))
        done = end
    pieces.append(stream._run(signal[done:stop], with_deviation))
    outs, deviations = zip(*pieces, strict=True)
    return np.concatenate(outs), np.concatenate(deviations) if with_deviation else None


def _safe_stop(signal: Signal, ahead: int) -> int:
    """How much of a block can be run before the next is known, with no change to the result."""
    stop = max(len(signal) - ahead, 0)
    if ahead and stop and not np.isfinite(signal[stop - 1 : stop + 1]).any():
        known = np.flatnonzero(np.isfinite(signal[:stop]))  # the cut would be inside a gap
        stop = max(stop - _REACH, known[-1] + 1 if len(known) else 0)
    return int(stop)


def stream_blocks(signal: Sliceable, spec: Spec, engine: str, ahead: int = 0) -> Iterator[Signal]:
    """A stream gives zeros until a sample arrives. Here a leading gap takes the first sample."""
    stream = Stream(spec, engine)
    lead, skip = 0, spec.delay
    started, ahead = False, _usable(spec, ahead)
    waiting: Signal = np.empty(0, np.float32)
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
        block = np.concatenate([waiting, block]) if len(waiting) else block
        stop = len(block) if start + _BLOCK >= len(signal) else _safe_stop(block, ahead)
        out, waiting = _run(stream, block, False, ahead, stop)[0], block[stop:]
        yield out[skip:]
        skip = max(skip - len(out), 0)
    if len(signal) and not started:
        raise nothing_received()
    yield stream.flush()[skip:]
