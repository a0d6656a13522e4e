"""The streaming lattice, run in both directions."""

import numpy as np

from ..._engines import engine_for_search, open_engine
from ..._signals import Signal
from ..._spec import Spec
from .candidate import Candidate, Kind, Places, Record, trend
from .wording import Label

_MEMORIES = 2.5  # of run-up before a gap
_LEAST_RUN_UP = 512  # samples
_WORTH_A_BUILD = 100_000  # samples
_TREND_BLOCK = 1024
_LONGEST_GAP = 4  # times a high order
_SAMPLES_PER_TAP, _SAMPLES_PER_HIGH_TAP = 8, 64
_MOST_WORK = 4e9  # order² for each sample that is in or near a gap


class Adaptive(Candidate):
    label = Label("adaptive model")

    def __init__(self, order: int, forgetting: float) -> None:
        self.order, self.cost = order, 0.5 + order**2 / 1000
        self._spec = Spec(order, forgetting, order - 1, precision="float64")
        self.reach = max(round(_MEMORIES / (1 - forgetting)), _LEAST_RUN_UP)

    def suits(self, kind: Kind) -> bool:
        return self in _LOW or bool(kind.lengths.min() <= _LONGEST_GAP * self.order)

    def fill(self, record: Record, span: slice, places: Places) -> Signal:
        level = trend(record.signal[span], _TREND_BLOCK)
        signal = record.signal[span] - level
        long = len(signal) >= _WORTH_A_BUILD
        engine = record.engine if long else engine_for_search(record.engine)
        forward, forward_variance = self._one_way(signal, places, engine)
        backward, backward_variance = self._one_way(signal[::-1], len(signal) - 1 - places, engine)
        # Each direction counts by its precision. Those do not add: both see the same samples.
        share = backward_variance / (forward_variance + backward_variance)
        values = level[places] + share * forward + (1 - share) * backward
        return np.array([values, np.sqrt(2 * share * forward_variance)])

    def _one_way(self, signal: Signal, places: Places, engine: str) -> tuple[Signal, Signal]:
        known = np.isfinite(signal)
        delay = self._spec.delay
        samples = np.append(signal, np.full(delay, np.nan))[: places.max() + delay + 1]
        rows = open_engine(self._spec, engine).trace(samples, np.isfinite(samples))
        values, deviations, _ = rows[places + delay].T
        # A pass that has seen few samples has no model yet, and no idea of its own error.
        seen = np.cumsum(known)[places]
        doubt = signal[known].var() * 0.5 ** np.minimum(seen, 200)
        return values, np.where(seen > 0, deviations**2 + doubt + 1e-100, 1e6)


class _FirstGuess(Adaptive):
    """Keeps its results in the record, since other candidates start from them."""

    def estimate(self, record: Record, wanted: Places) -> Signal:
        new = wanted[np.isnan(record.guesses[0, wanted])]
        if len(new):
            record.guesses[:, new] = super().estimate(record, new)
        return record.guesses[:, wanted]


_FIRST_GUESS = _FirstGuess(16, 0.99)
_LOW = [Adaptive(6, 0.97), _FIRST_GUESS, Adaptive(32, 0.995), Adaptive(24, 0.9995)]
_HIGH = [Adaptive(64, 0.998), Adaptive(128, 0.999)]


def propose(record: Record) -> list[Adaptive]:
    """The lattices that there are samples enough to learn, and time enough to run.

    In a record not much longer than a high order's memory, a long model does its job for less.
    """
    known, (_, lengths) = len(record.known), record.gaps
    low = [each for each in _LOW[1:] if _SAMPLES_PER_TAP * each.order <= known]
    high = [each for each in _HIGH if _SAMPLES_PER_HIGH_TAP * each.order <= known]
    work = {each: min(len(record), int(np.sum(lengths + each.order))) for each in high}
    return [_LOW[0], *low, *(each for each in high if each.order**2 * work[each] <= _MOST_WORK)]


def first_guess(record: Record, wanted: Places) -> Signal:
    """A quick estimate that is never undecided."""
    enough = _SAMPLES_PER_TAP * _FIRST_GUESS.order <= len(record.known)
    return (_FIRST_GUESS if enough else _LOW[0]).estimate(record, wanted)


def drafted(record: Record, span: slice) -> Signal:
    """A copy of part of the record, with a first guess in its gaps."""
    draft, missing = record.signal[span].copy(), record.missing[span]
    draft[missing] = first_guess(record, span.start + np.flatnonzero(missing))[0]
    return draft
