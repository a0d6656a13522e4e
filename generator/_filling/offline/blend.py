"""Chooses how to fill a signal, by hiding received samples and seeing what brings them back.

Short, medium and long gaps each get their own average of candidates: straight lines, a cubic
spline, and lattices of several orders run in both directions.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..._signals import Signal, runs
from ..._spec import Spec
from .candidates import LATTICES, Estimate, estimate
from .wording import Chosen, Label

_KINDS = (4, 32)  # gaps are short, medium or long, split at these lengths
_TRIAL_SAMPLES = 48_000
_EXCERPT = 8_000
_MOST_TRIALS = 12
_HIDDEN_SHARE = 0.08
_PICKS = 5
_WORTH_A_PASS = 0.99  # another candidate must cut the error by this factor
_MOST_WORK = 4e9  # order² for each sample that is in or near a gap
_COVERAGE = 0.9545  # of a normal distribution, within two standard deviations


def blend(signal: Signal, engine: str, chosen: Chosen) -> tuple[Signal, Signal]:
    """The filled signal and its standard deviations. At least one sample must be known."""
    missing = np.isnan(signal)
    filled, deviation = signal.copy(), np.zeros(len(signal))
    if not missing.any():
        return filled, deviation
    scale = np.nanmax(np.abs(signal)) or 1.0
    signal = signal / scale
    _, lengths = runs(missing)
    candidates: list[str | Spec] = ["linear", "cubic", *_affordable(len(signal), lengths)]
    kinds = np.zeros(len(signal), int)
    kinds[missing] = np.repeat(np.digitize(lengths, _KINDS), lengths)
    tried, errors, spreads = _try_out(signal, lengths, candidates, engine)
    estimates: dict[int, Estimate] = {}
    for kind in np.unique(kinds[missing]):
        held = tried == kind
        picks = _choose(errors[:, held])
        guide = 2 + int(np.argmin(np.sum(errors[2:, held] ** 2, axis=1)))  # the best lattice
        guide = next((pick for pick in picks if pick >= 2), guide)
        for index in {*picks, guide} - set(estimates):
            estimates[index] = estimate(signal, candidates[index], engine)
        here = missing & (kinds == kind)
        filled[here] = scale * np.mean([estimates[pick].values[here] for pick in picks], axis=0)
        for pick in picks:
            words = ("straight lines", "a cubic spline", "an adaptive model")[min(pick, 2)]
            chosen.count(Label(words), here.sum() / len(picks))
        ratios = np.abs(errors[picks][:, held].mean(axis=0)) / spreads[guide, held]
        calibration = np.quantile(ratios, _COVERAGE) / 2 if len(ratios) else 1.0
        deviation[here] = scale * calibration * estimates[guide].deviation[here]
    return filled, deviation


def _affordable(length: int, gaps: NDArray[np.intp]) -> list[Spec]:
    """The lattices that there are samples enough to learn, and time enough to run."""
    known = length - gaps.sum()
    return [LATTICES[0]] + [
        spec
        for spec in LATTICES[1:]
        if 8 * spec.order <= known
        and spec.order**2 * min(length, int(np.sum(gaps + spec.order))) <= _MOST_WORK
    ]


def _try_out(
    signal: Signal, lengths: NDArray[np.intp], candidates: list[str | Spec], engine: str
) -> tuple[NDArray[np.intp], Signal, Signal]:
    """For each hidden sample: its gap's kind, and each candidate's error and deviation."""
    parts = [np.empty((1 + 2 * len(candidates), 0))]
    for truth, hidden in _trials(signal, lengths):
        held = (hidden >= 0) & np.isfinite(truth)
        trial = np.where(held, np.nan, truth)
        if held.any() and np.isfinite(trial).any():
            results = [estimate(trial, candidate, engine) for candidate in candidates]
            errors = [(each.values - truth)[held] for each in results]
            parts.append(np.array([hidden[held], *errors, *(r.deviation[held] for r in results)]))
    table = np.concatenate(parts, axis=1)
    return table[0].astype(np.intp), table[1 : 1 + len(candidates)], table[1 + len(candidates) :]


def _trials(signal: Signal, lengths: NDArray[np.intp]) -> Iterator[tuple[Signal, NDArray[np.intp]]]:
    """Excerpts, each with new gaps as long as the real ones, marked by kind (-1 elsewhere)."""
    random = np.random.default_rng(0)
    size = min(len(signal), _EXCERPT)
    kinds = np.digitize(lengths, _KINDS)
    present = np.unique(kinds)
    count = min(_TRIAL_SAMPLES // size, _MOST_TRIALS)
    known = np.flatnonzero(np.isfinite(signal))
    for centre in known[((np.arange(count) + 0.5) * len(known) / count).astype(int)]:
        start = np.clip(centre - size // 2, 0, len(signal) - size)
        hidden = np.full(size, -1)
        for kind in present[::-1]:
            pool = np.minimum(lengths[kinds == kind], max(size // 20, 1))
            number = max(round(_HIDDEN_SHARE * size / len(present) / pool.mean()), 1)
            for length in random.choice(pool, number):
                at = random.integers(size // 16, size - size // 16 - length + 1)
                if np.all(hidden[max(at - 1, 0) : at + length + 1] < 0):
                    hidden[at : at + length] = kind
        yield signal[start : start + size], hidden


def _choose(errors: Signal) -> list[int]:
    """Greedily pick candidates to average, with repeats. With no evidence, straight lines."""
    picks: list[int] = []
    best, least = [0], np.inf
    for _ in range(_PICKS if errors.size else 0):
        total = errors[picks].sum(axis=0)
        scores = np.sum((total + errors) ** 2, axis=1) / (len(picks) + 1) ** 2
        scores[[i for i in range(2, len(errors)) if i not in picks]] /= _WORTH_A_PASS
        picks.append(int(np.argmin(scores)))
        if scores.min() < least:
            best, least = picks.copy(), scores.min()
    return best
