"""`fill`: a whole signal in, the same kind of thing out."""

from collections.abc import Iterator, Sequence
from typing import Any

from .._engines import check_engine
from .._signals import Signal, Sliceable
from .._spec import Spec, check_spec
from .containers import map_channels
from .offline import check_joint, fill_arrays, fill_offline
from .streamed import run_whole, stream_blocks


def fill(
    y: Any,
    spec: Spec | None = None,
    engine: str = "auto",
    *,
    axis: int = 0,
    return_std: bool = False,
    joint: bool = False,
) -> Any:
    """Fill the NaN, None and masked entries of a list, array, Series or DataFrame, along `axis`.

    With a `spec`, the result is what its C gives, with the delay taken out. Without one, the
    whole signal is used, with settings chosen for it. `return_std` gives a pair: the result, and
    an estimate of each sample's standard deviation. With `joint`, the channels help to fill each
    other; it takes no spec.
    """
    check_engine(engine)
    if spec is not None:
        check_spec(spec)
    check_joint(joint, spec)

    def mend(signals: Sequence[Signal]) -> Iterator[tuple[Signal, Signal | None]]:
        if spec is None:
            return fill_arrays(signals, engine, joint)
        return (run_whole(signal, spec, engine, return_std) for signal in signals)

    filled, deviation = map_channels(y, axis, mend)
    return (filled, deviation) if return_std else filled


def fill_blocks(signal: Sliceable, spec: Spec | None, engine: str = "auto") -> Iterator[Signal]:
    """Fill one channel of any length in bounded memory, and yield it in consecutive blocks."""
    if spec is None:
        yield from (piece.filled for (piece,) in fill_offline([signal], engine))
    else:
        yield from stream_blocks(signal, spec, engine)
