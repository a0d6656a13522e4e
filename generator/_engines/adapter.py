"""Runs a user's method.py as a reference. Its twin is templates/own/adapter.c.j2."""

import array
import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from gapmend.reference.common.filler import Filler, Vector

from .._errors import shown
from .._methods.own import Own, blamed


def _int32(value: Any) -> int:
    """A Python int, unlike NumPy's, leaves a float32 that it meets a float32, as in C."""
    if not -(2**31) <= value < 2**31:
        raise OverflowError(f"{value} does not fit in an int of the state, which has 32 bits")
    return int(value)


def _new_state(members: dict[str, tuple[str, int]], real: type) -> Any:
    """All zeros. Storing a value converts it to the member's type, as in C."""
    scalars: dict[str, Callable[[Any], Any]] = {
        name: real if kind == "real" else _int32
        for name, (kind, length) in members.items()
        if not length
    }

    class State:
        def __setattr__(self, name: str, value: Any) -> None:
            if name in scalars:
                vars(self)[name] = scalars[name](value)
            elif name not in members:
                raise AttributeError(f"STATE has no member {name!r}")
            elif value is not vars(self)[name]:  # which it is after `state.past *= 2`
                raise TypeError(f"{name} is an array; assign to its elements")

    state = State()
    for name, (kind, length) in members.items():
        zeros: Any = np.zeros(length, real) if kind == "real" else array.array("i", [0]) * length
        vars(state)[name] = zeros if length else scalars[name](0)
    return state


class Adapter(Filler):
    def __init__(self, method: Own) -> None:
        super().__init__(method)
        self._code, self._real = method.code, np.dtype(method.precision).type
        self._state = _new_state(self._code.state, self._real)
        self._call("init")

    def _call(self, name: str, *arguments: Any) -> Any:
        try:
            result = getattr(self._code.module, name)(self._state, *arguments)
            if name == "step" and not isinstance(result, numbers.Real):
                raise TypeError(f"step must return a number, not {shown(result)}")
            if name != "step" and result is not None:
                target = "the elements of out" if name == "bridge" else "the members of state"
                raise TypeError(f"{name} must return nothing; assign to {target}")
        except (Exception, SystemExit) as error:
            raise blamed(error, self._code.folder) from error
        return result

    def _guarded(self, value: float) -> Any:
        rounded = self._real(value)
        return rounded if math.isfinite(rounded) else 0

    def step(self, sample: float, present: bool) -> Any:
        present = bool(present) and math.isfinite(sample)
        if present:
            self.gap = 0
        else:
            self.count_loss()
        return self._guarded(self._call("step", self._real(sample if present else 0), present))

    def bridge(self, following: Vector, out: Vector) -> None:
        count = 0
        if self._code.bridges:
            after = np.array(following[: self._code.module.MAX_AHEAD])
            after = after[: np.argmin(np.append(np.isfinite(after), False))]
            count = min(len(out), self._code.module.MAX_BRIDGED) if len(after) else 0
        first = len(out) - count
        for n in range(first):
            out[n] = self.step(0, False)
        if count:
            span = np.zeros(count, self._real)
            self._call("bridge", span, after)
            for n in range(count):
                out[first + n] = self._guarded(span[n])
                self.count_loss()

    def deviation(self) -> float:
        return 0

    def dropout(self) -> float:
        return int(self.gap > 0)

    def coefficients(self, out: Vector) -> None:
        """It has no model, so they stay zero."""

    reflection = coefficients
