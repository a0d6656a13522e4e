"""Runs the Python reference: compiled, where that build exists and matches the source."""

import functools
import importlib
import warnings
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._methods import module_of
from .._methods.own import Own
from .._spec import Spec, resolve
from .adapter import Adapter
from .base import Engine, Flags, Samples
from .digests import joined
from .edits import digests, in_link


@functools.cache
def compiled_module(precision: str) -> ModuleType | None:
    try:
        module = importlib.import_module(f"gapmend.reference._{precision}")
    except ImportError:
        return None
    compiled = (name for name in digests() if name.endswith(".py") and not in_link(name))
    if joined(digests()[name][1] for name in compiled) != module.SOURCE_DIGEST:
        warnings.warn(
            "the compiled reference is older than its source, so the slow source runs instead;"
            " `make install` compiles it again",
            stacklevel=2,
        )
        return None
    return module


class ReferenceEngine(Engine):
    def __init__(self, spec: Spec, compiled: bool = True) -> None:
        super().__init__(spec)
        self._settings = resolve(spec)
        self._inner = np.dtype(np.int64) if self.format.integer else self.dtype
        module = compiled_module(spec.precision) if compiled else None

        def find(path: str) -> Any:
            if isinstance(self._settings, Own):
                return Adapter
            source, name = path.split(".")
            return getattr(module or importlib.import_module(module_of(source)), name)

        self._kind, *self._tools = map(find, [self._settings.reference(), *self._settings.tools()])
        self.reset()

    def reset(self) -> None:
        self._mender = self._kind(self._settings, *self._tools)

    def _run(self, call: str, shape: Any, *arguments: Any) -> NDArray[Any]:
        out = np.zeros(shape, self._inner)
        with np.errstate(all="ignore"):  # the guards rely on overflow giving inf, as it does in C
            getattr(self._mender, call)(*arguments, out)
        return out

    def _filled(self, call: str, length: int, dtype: str) -> NDArray[Any]:
        return self._run(call, length)

    def _given(self, samples: Samples, present: Flags) -> tuple[NDArray[Any], NDArray[np.uint8]]:
        return self._native(samples, self._inner), self._known(samples, present).view(np.uint8)

    def process(self, samples: Samples, present: Flags) -> Samples:
        out = self._run("process", len(samples), *self._given(samples, present))
        return out.astype(self.dtype, copy=False)

    def bridge(self, count: int, following: Samples) -> Samples:
        out = self._run("bridge", count, self._native(self._usable(following), self._inner))
        return out.astype(self.dtype, copy=False)

    def plan_bridge(self, count: int, following: Samples) -> None:
        with np.errstate(all="ignore"):
            self._mender.plan_bridge(count, following)

    def trace(self, samples: Samples, present: Flags) -> Samples:
        return self._rows(self._run("trace", (len(samples), 3), *self._given(samples, present)))

    def status(self) -> tuple[int, float, float]:
        deviation, dropout = self._values(self._run("status", 2)).tolist()
        return int(self._mender.gap), deviation, dropout
