"""Runs the Python reference: compiled, where that build exists and matches the source."""

import functools
import hashlib
import importlib
import warnings
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

import gapmend.reference

from .._spec import Spec, resolve
from .base import Engine, Flags, Samples


@functools.cache
def compiled_module(precision: str) -> ModuleType | None:
    try:
        module = importlib.import_module(f"gapmend.reference._{precision}")
    except ImportError:
        return None
    sources = sorted(Path(gapmend.reference.__file__).parent.glob("[a-z]*.py"))
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    if hashlib.sha256(text.encode()).hexdigest() != module.SOURCE_DIGEST:
        warnings.warn(
            "the compiled reference is older than its source, so the slow source runs instead;"
            " reinstall gapmend to compile it again",
            stacklevel=2,
        )
        return None
    return module


class ReferenceEngine(Engine):
    def __init__(self, spec: Spec, compiled: bool = True) -> None:
        super().__init__(spec)
        self._settings = resolve(spec)
        source, name = self._settings.reference().split(".")
        module = compiled_module(spec.precision) if compiled else None
        module = module or importlib.import_module(f"gapmend.reference.{source}")
        self._kind = getattr(module, name)
        self.reset()

    def reset(self) -> None:
        self._mender = self._kind(self._settings)

    def _filled(self, call: str, shape: Any, *arguments: Any) -> Samples:
        out = np.zeros(shape, self.dtype)
        with np.errstate(all="ignore"):  # the guards rely on overflow giving inf, as it does in C
            getattr(self._mender, call)(*arguments, out)
        return out

    def process(self, samples: Samples, present: Flags) -> Samples:
        return self._filled("process", len(samples), samples, present.view(np.uint8))

    def trace(self, samples: Samples, present: Flags) -> Samples:
        return self._filled("trace", (len(samples), 3), samples, present.view(np.uint8))

    def status(self) -> tuple[int, float, float]:
        deviation, dropout = self._filled("status", 2).tolist()
        return int(self._mender.gap), deviation, dropout
