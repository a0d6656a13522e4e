"""What the reference and the built C both offer."""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._methods.formats import FORMATS
from .._spec import Spec

Samples: TypeAlias = NDArray[np.floating[Any]]
Flags: TypeAlias = NDArray[np.bool_]


class Engine(ABC):
    """One running gap filler. Arrays are contiguous, and of `dtype`.

    That is the spec's precision. In fixed point it is float64, which holds each value exactly.
    """

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.format = FORMATS[spec.precision]
        self.dtype = np.dtype(np.float64 if self.format.integer else spec.precision)

    def _native(self, samples: Samples, dtype: DTypeLike) -> NDArray[Any]:
        """Samples as the arithmetic takes them."""
        if not self.format.integer:
            return samples
        return np.where(np.isfinite(samples), samples, 0).astype(dtype)

    def _known(self, samples: Samples, present: Flags) -> Flags:
        """An integer cannot be NaN, so the flag has to say it."""
        return present & np.isfinite(samples) if self.format.integer else present

    def _usable(self, following: Samples) -> Samples:
        if not self.format.integer:
            return following
        return following[: np.argmin(np.append(np.isfinite(following), False))]

    def _values(self, raw: NDArray[Any]) -> Samples:
        """From the interface's format for all that is not a sample."""
        return raw / self.format.unit if self.format.integer else raw

    def _rows(self, raw: NDArray[Any]) -> Samples:
        return raw / [1, self.format.unit, self.format.unit] if self.format.integer else raw

    @abstractmethod
    def reset(self) -> None: ...

    @abstractmethod
    def process(self, samples: Samples, present: Flags) -> Samples: ...

    @abstractmethod
    def trace(self, samples: Samples, present: Flags) -> Samples:
        """As `process`, with a row for each sample: output, deviation, dropout."""

    @abstractmethod
    def bridge(self, count: int, following: Samples) -> Samples: ...

    @abstractmethod
    def plan_bridge(self, count: int, following: Samples) -> None:
        """Decide the fill of the next `count` lost samples. Only for a method that `plans`."""

    @abstractmethod
    def _filled(self, call: str, length: int, dtype: str, /) -> NDArray[Any]:
        """What the named call writes to an array of this length, and in C of this type."""

    def flush(self) -> Samples:
        held = self._filled("flush", self.spec.delay, self.format.sample_dtype)
        return held.astype(self.dtype, copy=False)

    def coefficients(self) -> Samples:
        return self._values(self._filled("coefficients", self.spec.order, self.format.real_dtype))

    def reflection(self) -> Samples:
        return self._values(self._filled("reflection", self.spec.order, self.format.real_dtype))

    @abstractmethod
    def status(self) -> tuple[int, float, float]:
        """Gap, deviation and dropout."""
