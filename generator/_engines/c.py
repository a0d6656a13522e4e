"""Drives the generated C through a `Machine`, which may be this one or an emulated one."""

import re
from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._codegen.render import render
from .._errors import BrokenCodeError
from .._spec import Spec
from .base import Engine, Flags, Samples

Argument: TypeAlias = NDArray[Any] | int | None
PROBE = "_probe.c"  # no spec's name can start so


class Machine(Protocol):
    description: str  # the compiler and its flags

    def call(self, function: str, *arguments: Argument) -> None:
        """Arrays go by pointer, and the function may write to them. None is NULL; int, size_t."""


def with_probe(spec: Spec, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """C from an earlier release lacks some calls, so the probe is told which the header has."""
    declared = re.findall(rf"\b{spec.name}_(\w+)\(", files[f"{spec.name}.h"].decode("latin-1"))
    return {**files, PROBE: render("probe.c.j2", spec, declared=declared).encode()}


class CEngine(Engine):
    def __init__(self, spec: Spec, machine: Machine) -> None:
        super().__init__(spec)
        self.machine = machine
        sizes = np.zeros(4, np.uint32)
        machine.call("gapmend__sizes", sizes)
        # C from the first release is not complete: it lacks bridge, and some of the integer calls.
        self.state_size, order, delay, self.complete = map(int, sizes)
        if (order, delay) != (spec.order, spec.delay):
            raise BrokenCodeError(
                f"the C has order {order} and delay {delay}, but its spec has {spec.order} and"
                f" {spec.delay}; generate it again"
            )
        self.state = np.full(self.state_size, 0xA5, np.uint8)  # init must not rely on zeros
        self.reset()

    def call(self, function: str, *arguments: Argument) -> None:
        """Call NAME_function on the state."""
        self.machine.call(f"{self.spec.name}_{function}", self.state, *arguments)

    def _filled(self, function: str, length: int, dtype: str) -> NDArray[Any]:
        out = np.zeros(length, dtype)
        self.call(function, out)
        return out

    def given(self, samples: Samples, present: Flags) -> tuple[NDArray[Any], Flags]:
        """Samples and flags as the C takes them."""
        return self._native(samples, self.format.sample_dtype), self._known(samples, present)

    def reset(self) -> None:
        self.call("init")

    def process(self, samples: Samples, present: Flags) -> Samples:
        out = np.empty(len(samples), self.format.sample_dtype)
        self.call("process", *self.given(samples, present), out, len(out))
        return out.astype(self.dtype, copy=False)

    def bridge(self, count: int, following: Samples) -> Samples:
        out = np.empty(count, self.format.sample_dtype)
        after = self._native(self._usable(following), out.dtype)
        self.machine.call("gapmend__bridge", self.state, out, count, after, len(after))
        return out.astype(self.dtype, copy=False)

    def plan_bridge(self, count: int, following: Samples) -> None:
        self.machine.call("gapmend__plan_bridge", self.state, count, following, len(following))

    def trace(self, samples: Samples, present: Flags) -> Samples:
        out = np.empty((len(samples), 3), self.format.real_dtype)
        given = self.given(samples, present)
        self.machine.call("gapmend__trace", self.state, *given, out, len(out))
        return self._rows(out)

    def status(self) -> tuple[int, float, float]:
        gap, values = np.zeros(1, np.uint32), np.zeros(2, self.format.real_dtype)
        self.machine.call("gapmend__status", self.state, gap, values)
        deviation, dropout = self._values(values).tolist()
        return int(gap[0]), deviation, dropout
