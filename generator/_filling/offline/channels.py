"""Other channels: a vector autoregression, and the fill that leaves it the least to explain."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._signals import Signal

_ORDER = 16
_ROWS_PER_TERM = 10
_RIDGE = 1e-9


def refill(filled: Signal, missing: NDArray[np.bool_]) -> Signal:
    """`filled` has a row for each channel, and holds a first guess where `missing`."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    count, length = filled.shape
    order = min(_ORDER, length // (_ROWS_PER_TERM * count))
    if order < 1:
        return filled
    mean, scale = filled.mean(axis=1)[:, None], filled.std(axis=1)[:, None] + 1e-300
    table = np.ascontiguousarray(((filled - mean) / scale).T)
    lost = np.flatnonzero(missing.T)
    for _ in range(2):
        rows = np.lib.stride_tricks.sliding_window_view(table.ravel(), (order + 1) * count)[::count]
        covariance = rows.T @ rows / len(rows) + _RIDGE * np.eye(rows.shape[1])
        whitener = np.linalg.inv(np.linalg.cholesky(covariance))[-count:]
        model: Any = sum(
            sparse.kron(sparse.eye(len(rows), length, lag), block, "csc")
            for lag, block in enumerate(np.split(whitener, order + 1, axis=1))
        )
        part = model[:, lost]
        normal = part.T @ part + _RIDGE * sparse.eye(len(lost))
        table.ravel()[lost] -= spsolve(normal.tocsc(), part.T @ (model @ table.ravel()))
    return np.where(missing, table.T * scale + mean, filled)
