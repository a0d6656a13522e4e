"""What the reference and the built C both offer."""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._spec import Spec

Samples: TypeAlias = NDArray[np.floating[Any]]
Flags: TypeAlias = NDArray[np.bool_]


class Engine(ABC):
    """One running gap filler. Arrays are contiguous, and samples are in the spec's precision."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.dtype = np.dtype(spec.precision)

    @abstractmethod
    def reset(self) -> None: ...

    @abstractmethod
    def process(self, samples: Samples, present: Flags) -> Samples: ...

    @abstractmethod
    def trace(self, samples: Samples, present: Flags) -> Samples:
        """As `process`, with a row for each sample: output, deviation, dropout."""

    @abstractmethod
    def _filled(self, call: str, length: int, /) -> Samples:
        """What the named call writes to an array of this length."""

    def flush(self) -> Samples:
        return self._filled("flush", self.spec.delay)

    def coefficients(self) -> Samples:
        return self._filled("coefficients", self.spec.order)

    def reflection(self) -> Samples:
        return self._filled("reflection", self.spec.order)

    @abstractmethod
    def status(self) -> tuple[int, float, float]:
        """Gap, deviation and dropout."""
