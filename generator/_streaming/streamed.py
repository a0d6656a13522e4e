"""A whole signal through a `Stream`, with the delay taken out."""

from collections.abc import Iterator

import numpy as np

from .._signals import Signal, Sliceable, check_count, nothing_received, runs
from .._spec import Spec, resolve
from .stream import Stream

_BLOCK = 1 << 16
_REACH = 4096  # more than any bridge looks at after a gap, or mends unless it mends the whole


def alters_received(spec: Spec, any_lost: bool) -> bool:
    """Whether samples that arrived can leave changed."""
    method = resolve(spec)
    return method.denoises or (method.fades_in > 0 and any_lost)


def run_whole(
    signal: Signal,
    spec: Spec,
    engine: str,
    with_deviation: bool = False,
    ahead: int = 0,
    as_receiver: bool = False,
) -> tuple[Signal, Signal | None]:
    """Stream a whole signal and take the delay out. Lost samples push out the held ones.

    Each gap is bridged with up to `ahead` of the samples after it. With `as_receiver`, a spec that
    has a receiver bridges as that does. Most methods bridge only a gap's last packet. One that
    plans bridges it all, and looks at the `depth` packets that the receiver then holds.
    """
    padded = np.concatenate([signal, np.full(spec.delay, np.nan, signal.dtype)])
    most = spec.packet_size if as_receiver else None
    if most and resolve(spec).plans:
        most, ahead = None, spec.depth * most if ahead == most else ahead
    stream, ahead = Stream(spec, engine), _usable(spec, ahead)
    out, deviation = _run(stream, padded, with_deviation, ahead, most=most)
    return out[spec.delay :], None if deviation is None else deviation[spec.delay :]


def _usable(spec: Spec, ahead: int) -> int:
    return min(check_count("ahead", ahead), _REACH * resolve(spec).bridges)


def _run(
    stream: Stream,
    signal: Signal,
    with_deviation: bool,
    ahead: int,
    stop: int | None = None,
    most: int | None = None,
) -> tuple[Signal, Signal | None]:
    """The output for signal[:stop]. A gap that ends by then is bridged, or its last `most` are."""
    stop = len(signal) if stop is None else stop
    if not ahead:
        return stream._run(signal[:stop], with_deviation)
    pieces, done = [], 0
    for start, length in zip(*runs(~np.isfinite(signal)), strict=True):
        end = start + length
        if end > stop or end == len(signal):
            break
        bridged = min(length, most or length)
        pieces.append(stream._run(signal[done : end - bridged], with_deviation))
        fill = stream.bridge(bridged, signal[end : end + ahead])
        pieces.append((fill, np.full_like(fill, stream.deviation) if with_deviation else None))
        done = end
    pieces.append(stream._run(signal[done:stop], with_deviation))
    outs, deviations = zip(*pieces, strict=True)
    return np.concatenate(outs), np.concatenate(deviations) if with_deviation else None


def _safe_stop(signal: Signal, ahead: int, whole_gaps: bool) -> int:
    """How much of a block can be run before the next is known, with no change to the result."""
    stop = max(len(signal) - ahead, 0)
    if ahead and stop and not np.isfinite(signal[stop - 1 : stop + 1]).any():
        known = np.flatnonzero(np.isfinite(signal[:stop]))  # the cut would be inside a gap
        gap_start = known[-1] + 1 if len(known) else 0
        stop = gap_start if whole_gaps else max(stop - _REACH, gap_start)
    return int(stop)


def _blocks(signal: Sliceable, whole_gaps: bool) -> Iterator[tuple[Signal, bool]]:
    """Each block, and whether it is the last. With `whole_gaps`, no other is all one gap."""
    waiting = []
    for start in range(0, len(signal), _BLOCK):
        waiting.append(signal[start : start + _BLOCK])
        is_last = start + _BLOCK >= len(signal)
        if is_last or not whole_gaps or np.isfinite(waiting[-1]).any():
            yield np.concatenate(waiting) if len(waiting) > 1 else waiting[0], is_last
            waiting = []


def stream_blocks(signal: Sliceable, spec: Spec, engine: str, ahead: int = 0) -> Iterator[Signal]:
    """A stream gives zeros until a sample arrives. Here a leading gap takes the first sample."""
    stream = Stream(spec, engine)
    lead, skip = 0, spec.delay
    started, ahead = False, _usable(spec, ahead)
    whole_gaps = ahead > 0 and resolve(spec).plans  # a fill depends on a gap's end, however far
    waiting: Signal = np.empty(0, np.float32)
    for block, is_last in _blocks(signal, whole_gaps):
        if not started:
            known = np.flatnonzero(np.isfinite(block))
            lead += known[0] if len(known) else len(block)
            if not len(known):
                continue
            started, block = True, block[known[0] :]
            for done in range(0, lead, _BLOCK):
                yield np.full(min(_BLOCK, lead - done), block[0])
        block = np.concatenate([waiting, block]) if len(waiting) else block
        stop = len(block) if is_last else _safe_stop(block, ahead, whole_gaps)
        out, waiting = _run(stream, block, False, ahead, stop)[0], block[stop:]
        yield out[skip:]
        skip = max(skip - len(out), 0)
    if len(signal) and not started:
        raise nothing_received()
    yield stream.flush()[skip:]
