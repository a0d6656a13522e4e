"""What the sender and the receiver take: frames in the spec's sample type."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GapmendError
from .._signals import as_floats
from .._spec import Spec


def silent_packet(spec: Spec) -> NDArray[Any]:
    """Zeros, with a row for each frame."""
    dtype = "float32" if spec.sample_type == "float" else spec.sample_type
    return np.zeros((spec.packet_size or 0, spec.channels), dtype)


def as_packet(packet: Any, like: NDArray[Any]) -> NDArray[Any]:
    """It may be flat, or have a row for each frame. No integer is rounded."""
    values = as_floats(packet)
    size, channels = like.shape
    if values.shape not in (like.shape, (like.size,)):
        raise GapmendError(
            f"a packet is {size} frames of {channels} values, not shape {values.shape}"
        )
    return _stored(values, like)


def as_frames(frames: Any, like: NDArray[Any]) -> NDArray[Any]:
    """The same, for any number of frames."""
    values, channels = as_floats(frames), like.shape[1]
    is_flat = values.ndim == 1 and values.size % channels == 0
    if not is_flat and values.shape[1:] != (channels,):
        raise GapmendError(
            f"a write is a whole number of frames of {channels} values, not shape {values.shape}"
        )
    return _stored(values, like)


def _stored(values: NDArray[Any], like: NDArray[Any]) -> NDArray[Any]:
    with np.errstate(over="ignore", invalid="ignore"):
        stored = values.astype(like.dtype)
    if like.dtype.kind == "i" and np.any(stored != values):
        raise GapmendError(
            f"{values[stored != values][0]:g} is not an {like.dtype}; scale and round the"
            " packet, or set sample_type"
        )
    return stored.reshape(-1, like.shape[1])
