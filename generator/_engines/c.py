"""Drives the generated C through a `Machine`, which may be this one or an emulated one."""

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
    return {**files, PROBE: render("probe.c.j2", spec).encode()}


class CEngine(Engine):
    def __init__(self, spec: Spec, machine: Machine) -> None:
        super().__init__(spec)
        self.machine = machine
        sizes = np.zeros(3, np.uint32)
        machine.call("gapmend__sizes", sizes)
        self.state_size, order, delay = map(int, sizes)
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

    def _filled(self, function: str, length: int) -> Samples:
        out = np.zeros(length, self.dtype)
        self.call(function, out)
        return out

    def reset(self) -> None:
        self.call("init")

    def process(self, samples: Samples, present: Flags) -> Samples:
        out = np.empty_like(samples)
        self.call("process", samples, present, out, len(out))
        return out

    def trace(self, samples: Samples, present: Flags) -> Samples:
        out = np.empty((len(samples), 3), self.dtype)
        self.machine.call("gapmend__trace", self.state, samples, present, out, len(out))
        return out

    def status(self) -> tuple[int, float, float]:
        gap, values = np.zeros(1, np.uint32), np.zeros(2, self.dtype)
        self.machine.call("gapmend__status", self.state, gap, values)
        return int(gap[0]), float(values[0]), float(values[1])
