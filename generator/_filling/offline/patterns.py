"""Patterns: what the signal did at the other times when its surroundings looked the same."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._signals import Signal, runs
from ..interpolate import linear
from .adaptive import first_guess
from .candidate import Candidate, Flags, Kind, Places, Record, undecided
from .wording import Label

_REACH = 20_000  # samples searched on either side, at least
_SHORTEST = 6  # in shorter gaps there is nothing that a model cannot see coming
_LONGEST = 8  # times the context
_FEWEST_CONTEXTS = 12  # that a record must be as long as
_MATCHES = 12
_FILLED_GAP = 4.0  # a match costs so much more if what it offers was itself filled
_NOVEL = 2.0  # times the cost that three gaps in four stay under
_UNLIKE = 0.05  # of the context's energy
_JOIN_ORDER = 8
_TINY = 1e-20


class Patterns(Candidate):
    """Averages the fills from several lengths of context, since each is misled in other places."""

    label, cost = Label("repeating pattern"), 25

    def __init__(self, contexts: list[int], shortest: int) -> None:
        self._contexts, self._shortest = contexts, shortest

    def suits(self, kind: Kind) -> bool:
        longest = 2 * max(self._contexts)
        return bool(kind.lengths.mean() >= self._shortest and kind.lengths.min() < longest)

    def estimate(self, record: Record, wanted: Places) -> Signal:
        result = undecided(wanted)
        for span, part in record.stretches(wanted, _REACH, _REACH):
            places = wanted[part] - span.start
            try:
                fills = np.array([_fill(record.signal[span], places, n) for n in self._contexts])
            except np.linalg.LinAlgError:
                continue
            found = np.isfinite(fills[:, 1]).any(axis=0)
            values, variances, novelty = fills[:, :, found].swapaxes(0, 1)
            mean = np.nanmean(values, axis=0)
            variance = np.nanmean(variances + (values - mean) ** 2, axis=0)
            # What has no precedent is better left to a model of its own surroundings.
            trust = np.minimum(1 / np.nanmean(novelty, axis=0), 1)
            doubted = trust < 1
            guess = first_guess(record, wanted[part][found][doubted])[0]
            mean[doubted] = guess + trust[doubted] * (mean[doubted] - guess)
            result[:, part][:, found] = mean, np.sqrt(variance)
        return result


def propose(record: Record) -> list[Patterns]:
    if 2 * len(record.known) < len(record) or _normal(record.signal):
        return []
    longest = len(record.known) // _FEWEST_CONTEXTS
    near = [context for context in (32, 64, 128) if context <= longest]
    return [Patterns(near, _SHORTEST)] * bool(near) + [Patterns([512], 32)] * (longest >= 512)


def _normal(signal: Signal) -> bool:
    """Whether it looks like tones and filtered normal noise, on which linear models are the best.

    Events show as heavy tails, in what a short model fails to predict or in the signal's changes.
    """
    if len(signal) < 256:
        return False
    rows = sliding_window_view(signal, 2 * _JOIN_ORDER + 1)[:: len(signal) // _REACH + 1]
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < 256:
        return False
    rows = rows - rows.mean()
    gram = rows.T @ rows
    surprises = rows @ np.linalg.solve(
        gram + (1e-12 * gram[0, 0] + _TINY) * np.eye(len(gram)), np.eye(len(gram))[0]
    )
    changes = [_kurtosis(signal[lag:] - signal[:-lag]) for lag in (4, 32)]
    return abs(_kurtosis(surprises) - 3) < 0.5 and max(changes) < 3.5


def _kurtosis(values: Signal) -> float:
    squares = values[np.isfinite(values)] ** 2
    return float(len(squares) * np.sum(squares**2) / (np.sum(squares) ** 2 + 1e-300))


def _fill(signal: Signal, places: Places, context: int) -> Signal:
    """Values, variances, and novelty, which is over 1 where even the best match is both unusually
    costly and a poor likeness.

    A gap with another in its context is done again, after that one.
    """
    missing = np.isnan(signal)
    starts, lengths = runs(missing)
    asked = np.unique(np.searchsorted(starts, places, "right") - 1)
    close = starts[1:] - (starts + lengths)[:-1] < context
    after, before = asked[np.append(close, False)[asked]], asked[np.append(False, close)[asked]]
    current, result = linear(signal), np.full((4, len(signal)), np.nan)
    for gaps in np.concatenate([asked, after + 1, before - 1]), np.append(after, before):
        gaps = np.unique(gaps[lengths[gaps] <= _LONGEST * context])
        for length in np.unique(lengths[gaps]):
            if 4 * (length + 2 * context) > len(signal):
                break
            search = _Search(current, missing, length, context)
            for start in starts[gaps[lengths[gaps] == length]]:
                gap = slice(start, start + length)
                if (found := search.fill(start, current)) is not None:
                    current[gap], result[:, gap] = found[0], found
    if np.isfinite(costs := result[2, starts]).any():
        result[2] = np.minimum(
            result[2] / np.nanquantile(costs, 0.75) / _NOVEL, result[3] / _UNLIKE
        )
    return result[:3, places]


def _carried_across(errors: Signal, gap: slice) -> Signal:
    """Each row's values in the gap, from a short model of the rows on either side of it."""
    from scipy.linalg import solveh_banded

    order, length = _JOIN_ORDER, gap.stop - gap.start
    sides = np.vstack([errors[:, : gap.start][:, ::-1], errors[:, gap.stop :]])[:, : 4 * order]
    rows = sliding_window_view(sides, order + 1, axis=1).reshape(-1, order + 1)
    gram = rows.T @ rows
    gram += gram[::-1, ::-1] + (1e-6 * gram[0, 0] + _TINY) * np.eye(order + 1)
    model = np.append(1, -np.linalg.solve(gram[1:, 1:], gram[1:, 0]))
    taps = np.convolve(model, model[::-1])
    around = errors[:, gap.start - order : gap.stop + order].copy()
    around[:, order:-order] = 0
    pull = sliding_window_view(around, len(taps), axis=1) @ taps
    band = np.tile(taps[order : order + length, None], length)
    band[0] *= 1 + 1e-12
    return np.asarray(-solveh_banded(band, pull.T, lower=True, check_finite=False).T)


class _Search:
    """Finds the windows of a signal most like the one around a gap, but for a straight line."""

    def __init__(self, signal: Signal, missing: Flags, length: int, context: int) -> None:
        from scipy.fft import rfft

        self._signal, self._gap = signal - signal.mean(), slice(context, context + length)
        # Overlapping blocks are transformed once, so that a search costs only short inverses.
        width = length + 2 * context
        self._size = 1 << int(4 * width).bit_length()
        self._hop = self._size - width + 1
        rows = np.pad([self._signal, self._signal**2, missing], ((0, 0), (0, self._size)))
        blocks = sliding_window_view(rows, self._size, axis=1)[:, :: self._hop]
        self._spectrum, squares, filled = rfft(blocks)
        side = np.exp(-2 * np.arange(context) / context) / np.sqrt(np.arange(context) + 4)
        self._weights = weights = np.r_[side[::-1], np.zeros(length), side] / (2 * side.sum())
        ramp = np.linspace(-1, 1, len(weights))
        self._lines = np.array([np.ones(len(ramp)), ramp / np.sqrt(weights @ ramp**2)])
        self._energy = self._slide(squares, weights)
        for line in self._lines:
            self._energy -= self._slide(self._spectrum, weights * line) ** 2
        self._penalty = 1 + self._slide(filled, np.where(weights, weights, _FILLED_GAP / length))

    def fill(self, start: int, current: Signal) -> Signal | None:
        """Values, variances, the least cost, and that as a share of the context's energy.

        None near an end, or with too few matches.
        """
        gap, weights = self._gap, self._weights
        first = start - gap.start
        query = current[max(first, 0) : first + len(weights)]
        if len(query) < len(weights):
            return None
        matches, costs = self._matches(query, first)
        if len(matches) < _MATCHES:
            return None
        errors = self._level(query - self._signal[matches[:, None] + np.arange(len(weights))])
        # The shares make the matches add up to the context, in value and in slope.
        slopes = np.diff(errors)
        gram = (errors * weights) @ errors.T
        bend = (slopes * np.minimum(weights[1:], weights[:-1])) @ slopes.T
        gram += bend * gram.trace() / (bend.trace() + _TINY)
        shares = np.linalg.solve(gram / 2 + np.diag(costs), np.ones(len(costs)))
        shares /= shares.sum()
        fills = query[gap] - errors[:, gap] + _carried_across(errors, gap)
        values = shares @ fills
        scatter = np.average((fills - values) ** 2, axis=0, weights=(costs.min() / costs) ** 2)
        variances = (scatter + scatter.mean() + weights @ (shares @ errors) ** 2) / 2
        least = np.full(len(values), costs.min())
        return np.array(
            [values, variances, least, least / (weights @ self._level(query) ** 2 + _TINY)]
        )

    def _matches(self, query: Signal, own: int) -> tuple[Places, Signal]:
        """The lowest local minima of the cost, each with its neighbours for a finer alignment."""
        shape = self._level(query)
        overlap = self._slide(self._spectrum, self._weights * shape)
        cost = np.maximum(self._energy - 2 * overlap + self._weights @ shape**2, _TINY)
        cost *= self._penalty
        apart = self._gap.stop - 3 * self._gap.start // 4
        cost[max(own - apart, 0) : own + apart + 1] = np.inf
        inner = cost[1:-1]
        minima = 1 + np.flatnonzero((inner <= cost[:-2]) & (inner <= cost[2:]) & (inner < np.inf))
        if len(minima) > _MATCHES:
            minima = minima[np.argpartition(cost[minima], _MATCHES)[:_MATCHES]]
        matches = np.concatenate([minima - 1, minima, minima + 1])
        matches = matches[cost[matches] < np.inf]
        return matches, cost[matches]

    def _level(self, windows: Signal) -> Signal:
        """Less the straight line that best fits each one's context."""
        return np.asarray(windows - (windows * self._weights) @ self._lines.T @ self._lines)

    def _slide(self, spectrum: Signal, kernel: Signal) -> Signal:
        from scipy.fft import irfft, rfft

        product = spectrum * rfft(kernel, self._size).conj()
        sums = irfft(product, overwrite_x=True)[:, : self._hop].ravel()
        return np.asarray(sums[: len(self._signal) - len(kernel) + 1])
