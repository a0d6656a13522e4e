"""Patterns: what the signal did at the other times when its surroundings looked the same."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._signals import Signal, runs
from .adaptive import drafted, first_guess
from .candidate import Candidate, Kind, Places, Record
from .matching import Contexts
from .splicing import TINY, splice
from .wording import Label

_REACH = 20_000  # samples searched on either side, at least
_SHORTEST = 6  # in shorter gaps there is nothing that a model cannot see coming
_LONGEST = 8  # times the context
_FEWEST_CONTEXTS = 12  # that a record must be as long as
_NOVEL = 2.0  # times the cost that three gaps in four stay under
_UNLIKE = 0.05  # of the context's energy
_SHORT_MODEL = 16  # its order
_BATCH = 4096  # samples of gaps and their contexts that are spliced at once


class Patterns(Candidate):
    """Averages the fills from several lengths of context, since each is misled in other places."""

    label, cost, reach, spread = Label("repeating pattern"), 25, _REACH, _REACH

    def __init__(self, contexts: list[int], shortest: int) -> None:
        self._contexts, self._shortest = contexts, shortest

    def suits(self, kind: Kind) -> bool:
        longest = 2 * max(self._contexts)
        return bool(kind.lengths.mean() >= self._shortest and kind.lengths.min() < longest)

    def fill(self, record: Record, span: slice, places: Places) -> Signal:
        fills = _fills(record, span, places, self._contexts)
        found, result = np.isfinite(fills[:, 1]).any(axis=0), np.full((2, len(places)), np.nan)
        values, variances, novelty = fills[:, :, found].swapaxes(0, 1)
        mean = np.nanmean(values, axis=0)
        variance = np.nanmean(variances + (values - mean) ** 2, axis=0)
        # What has no precedent is better left to a model of its own surroundings.
        trust = np.minimum(1 / np.nanmean(novelty, axis=0), 1)
        doubted = trust < 1
        guess = first_guess(record, span.start + places[found][doubted])[0]
        mean[doubted] = guess + trust[doubted] * (mean[doubted] - guess)
        result[:, found] = mean, np.sqrt(variance)
        return result


def propose(record: Record) -> list[Patterns]:
    if 2 * len(record.known) < len(record) or _normal(record.signal):
        return []
    longest = len(record.known) // _FEWEST_CONTEXTS
    near = [context for context in (128, 64, 32) if context <= longest]
    return [Patterns(near, _SHORTEST)] * bool(near) + [Patterns([512], 32)] * (longest >= 512)


def _normal(signal: Signal) -> bool:
    """Whether it looks like tones and filtered normal noise, on which linear models are the best.

    Events show as heavy tails, in what a short model fails to predict or in the signal's changes.
    """
    if len(signal) < 256:
        return False
    rows = sliding_window_view(signal, _SHORT_MODEL + 1)[:: len(signal) // _REACH + 1]
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < 256:
        return False
    rows = rows - rows.mean()
    gram = rows.T @ rows
    surprises = rows @ np.linalg.solve(
        gram + (1e-12 * gram[0, 0] + TINY) * np.eye(len(gram)), np.eye(len(gram))[0]
    )
    changes = [_kurtosis(signal[lag:] - signal[:-lag]) for lag in (4, 32)]
    return abs(_kurtosis(surprises) - 3) < 0.5 and max(changes) < 3.5


def _kurtosis(values: Signal) -> float:
    squares = values[np.isfinite(values)] ** 2
    return float(len(squares) * np.sum(squares**2) / (np.sum(squares) ** 2 + 1e-300))


def _fills(record: Record, span: slice, places: Places, sizes: list[int]) -> Signal:
    """What `_fill` gives at `places`, for each size of context.

    A context often holds other gaps. Those start as a first guess, and each size hands its fills
    on to the next. The longest goes first, as it is the least misled by them.
    """
    missing, draft = record.missing[span], drafted(record, span)
    starts, lengths = runs(missing)
    asked = np.isin(np.arange(len(starts)), np.searchsorted(starts, places, "right") - 1)
    close, nearby = starts[1:] - (starts + lengths)[:-1] < sizes[0] // 2, asked.copy()
    nearby[1:] |= close & asked[:-1]
    nearby[:-1] |= close & asked[1:]
    results = []
    for size in sizes:
        gaps = nearby if size == sizes[0] and len(sizes) > 1 else asked
        result = _fill(Contexts(draft, missing, size), starts[gaps], lengths[gaps])
        draft = np.where(np.isnan(result[0]), draft, result[0])
        results.append(result[:, places])
    return np.array(results)


def _fill(contexts: Contexts, starts: Places, lengths: Places) -> Signal:
    """Values, variances and novelty, all along the signal. They are NaN outside the gaps done.

    Novelty is over 1 where even the best match is both unusually costly and a poor likeness.
    """
    size, total = contexts.size, len(contexts.signal)
    result = np.full((4, total), np.nan)
    inner = (starts >= size) & (starts + lengths + size <= total)
    able = np.flatnonzero(inner & (lengths <= min(_LONGEST * size, total // 4 - 2 * size)))
    if not len(able):
        return result[:3]
    able = able[np.argsort(lengths[able], kind="stable")]
    matches = contexts.search(starts[able], lengths[able])
    enough = (matches >= 0).all(axis=1)
    starts, lengths, matches = starts[able[enough]], lengths[able[enough]], matches[enough]
    matches = np.hstack([matches - 1, matches, matches + 1])  # neighbours give a finer alignment
    batches = np.cumsum(lengths + 2 * size) // _BATCH
    for batch in np.unique(batches):
        gaps = batches == batch
        times = np.arange(lengths[gaps].max())
        places = (starts[gaps, None] + times)[times < lengths[gaps, None]]
        result[:, places] = splice(contexts, starts[gaps], lengths[gaps], matches[gaps])
    if len(starts):
        usual = np.quantile(result[2, starts], 0.75)
        result[2] = np.minimum(result[2] / usual / _NOVEL, result[3] / _UNLIKE)
    return result[:3]
