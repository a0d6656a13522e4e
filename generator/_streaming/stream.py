"""`Stream`: the generated C's calls, from Python."""

from typing import Any

import numpy as np

from .._engines import open_engine
from .._engines.reference import ReferenceEngine
from .._signals import Signal, as_signal, check_count
from .._spec import Spec
from .counts import check_counts


class Stream:
    """Fills gaps as samples come. Output lags input by `spec.delay` samples.

    How the input is cut into calls never changes the output. A sample that the method leaves
    alone comes back exactly, even one with more digits than the spec's precision.
    """

    def __init__(self, spec: Spec | None = None, engine: str = "auto") -> None:
        self._engine = open_engine(Spec() if spec is None else spec, engine)
        self.reset()

    def reset(self) -> None:
        """Forget everything, as if new."""
        self._engine.reset()
        self._held: Signal = np.full(self.spec.delay, np.nan)
        self._dtype = self._engine.dtype

    def step(self, sample: float | None) -> float:
        """Take one sample, or None or NaN for a lost one."""
        return float(self.process([sample])[0])

    def process(self, block: Any) -> Signal:
        """Take many samples, and return as many."""
        return self._run(block, False)[0]

    def bridge(self, count: int, following: Any) -> Signal:
        """Take `count` lost samples, given those that come next, and return as many.

        `following` is only looked at, up to any missing sample: give it to `process` afterwards.
        """
        count, after = check_count("count", count), as_signal(following)
        out = self._engine.bridge(count, self._taken(after))
        dtype = after.dtype if len(after) else self._dtype
        return self._delayed(out, np.full(count, np.nan, dtype))

    def flush(self) -> Signal:
        """The `spec.delay` samples still held, oldest first. The stream can go on."""
        return self._exact(self._engine.flush(), self._held)

    def _plan_bridge(self, count: int, following: Signal) -> None:
        self._engine.plan_bridge(count, self._taken(following))

    def _run(self, block: Any, with_deviation: bool) -> tuple[Signal, Signal | None]:
        signal = as_signal(block)
        samples = self._taken(signal)
        deviation = None
        if with_deviation:
            out, deviation, _ = self._engine.trace(samples, np.isfinite(samples)).T
        else:
            out = self._engine.process(samples, np.isfinite(samples))
        return self._delayed(out, signal), deviation

    def _delayed(self, out: Signal, signal: Signal) -> Signal:
        """The output for a block, with the samples that it stands for made exact."""
        delayed = np.concatenate([self._held, signal]) if self.spec.delay else signal
        self._held = delayed[len(signal) :].copy()
        self._dtype = np.promote_types(self._engine.dtype, signal.dtype)
        return self._exact(out, delayed[: len(signal)])

    def _taken(self, signal: Signal) -> Signal:
        if self._engine.format.integer:
            check_counts(signal)
        return self._rounded(signal)

    def _rounded(self, signal: Signal) -> Signal:
        with np.errstate(over="ignore"):
            return np.ascontiguousarray(signal, self._engine.dtype)

    def _exact(self, out: Signal, given: Signal) -> Signal:
        """Put back the digits, or the range, that the spec's precision took from a sample."""
        if self._dtype == out.dtype:
            return out
        rounded = self._rounded(given)
        return np.where((rounded == out) | (np.isinf(rounded) & np.isfinite(given)), given, out)

    @property
    def spec(self) -> Spec:
        return self._engine.spec

    @property
    def engine(self) -> str:
        """Which engine runs: "c" or "reference"."""
        return "reference" if isinstance(self._engine, ReferenceEngine) else "c"

    @property
    def coefficients(self) -> Signal:
        """The model a, where x[n] ~ a[0] x[n-1] + a[1] x[n-2] + ..."""
        return self._engine.coefficients()

    @property
    def reflection(self) -> Signal:
        """The model as reflection coefficients."""
        return self._engine.reflection()

    @property
    def gap(self) -> int:
        """How many samples in a row have been lost, up to the last one given."""
        return self._engine.status()[0]

    @property
    def deviation(self) -> float:
        """An estimate of the standard deviation of the last output's error."""
        return self._engine.status()[1]

    @property
    def dropout(self) -> float:
        """The probability that the last sample given was lost, whether marked so or not."""
        return self._engine.status()[2]
