"""The candidates for one kind of gap compete on hidden samples, and the winners are averaged."""

from collections.abc import Sequence

import numpy as np

from ..._signals import Signal
from .candidate import Candidate, Places
from .weights import prune, resampled, weigh

_TO_DROP, _TO_SETTLE = 8, 48  # hidden gaps
_STEADY = 16  # telling gaps, short of which the cheap candidates stay
_LONG_GAP = 512  # samples, from which a trial is dear for any candidate
_CHEAP = 1.6  # a cost
_LEAST_PRICE = 0.01
_TO_STAY = 0.03  # the least weight, between rounds
_TO_COUNT = 0.05  # and at the end
_TILT = 0.3  # at each sample, a weight also falls with this power of its candidate's variance
_COVERAGE = 0.9545  # of a normal distribution, within two standard deviations
_SURELY = 0.9  # of the resamplings, in which a mix must beat the first entrant
_SKILLED = 0.25  # of that one's squared error
_TINY = 1e-100


class Mix:
    """A weighted average of candidates, with deviations scaled to fit their hidden errors."""

    def __init__(self, weights: dict[Candidate, float], trials: Signal | None = None) -> None:
        """`trials` holds each candidate's errors and deviations."""
        self.weights = weights
        self._scales, self._factor, self.skilled = np.ones((len(weights), 1)), 1.0, False
        if trials is not None:
            ratios = np.abs(trials[:, 0]) / (trials[:, 1] + _TINY)
            self._scales = np.quantile(ratios, 0.8, axis=1, keepdims=True)
            errors, deviations = self.combine(trials)
            self._factor = float(np.quantile(np.abs(errors) / deviations, _COVERAGE)) / 2

    def combine(self, estimates: Signal) -> Signal:
        """Values and deviations from those that answered. Their disagreement adds to the doubt."""
        weights = np.array(list(self.weights.values()))[:, None] * (estimates[:, 2] + 1e-9)
        variances = (self._scales * estimates[:, 1] + _TINY) ** 2
        weights *= (variances.min(axis=0) / variances) ** _TILT
        weights /= weights.sum(axis=0)
        values = np.sum(weights * estimates[:, 0], axis=0)
        variance = np.sum(weights * (variances + (estimates[:, 0] - values) ** 2), axis=0)
        return np.array([values, self._factor * np.sqrt(variance)])


class Contest:
    def __init__(self, entrants: Sequence[Candidate], price: float) -> None:
        """The first entrant wins unless others are shown to do better.

        `price` is the share of the error that a candidate must remove for each unit of its cost.
        """
        self.entrants, self._price = list(entrants), price
        self._trials = np.empty((len(entrants), 3, 0))
        self._gaps: Places = np.empty(0, np.intp)
        self._count = 0
        self._telling = 0.0  # how many gaps with equal errors would be worth as much

    def score(self, trials: Signal, gaps: Places) -> None:
        """Take a round's errors, and which gap each is in. Drop those that have no chance."""
        self._trials = np.concatenate([self._trials, trials], axis=2)
        self._gaps = np.append(self._gaps, self._count + np.unique(gaps, return_inverse=True)[1])
        self._count += len(np.unique(gaps))
        if self._count < _TO_DROP:
            return
        weights = self._weights(_TO_STAY)
        sizes = np.bincount(self._gaps, (weights @ self._trials[:, 0]) ** 2)
        self._telling = 1 / np.sum((sizes / sizes.sum()) ** 2) if sizes.any() else self._count
        spared = self._telling < _STEADY and not self._long()
        stay = (weights > 0) | (self._costs() <= (_CHEAP if spared else 0))
        self.entrants = [self.entrants[at] for at in np.flatnonzero(stay)]
        self._trials = self._trials[stay]

    def settled(self, seen_all: bool) -> bool:
        """Whether another round would tell little. `seen_all` if each spans the whole record."""
        alone = self._count >= _TO_SETTLE and np.count_nonzero(self._costs()) <= 1
        dear = self._count >= _TO_SETTLE / 2 and self._long()
        return bool(alone or dear or (seen_all and self._telling >= 2 * _STEADY))

    def winners(self) -> Mix:
        if not self._count:
            return Mix({self.entrants[0]: 1.0})
        weights = self._weights(_TO_COUNT)
        used = np.flatnonzero(weights)
        grams = resampled(self._trials[:, 0], self._gaps)
        shares = grams @ weights @ weights / grams[:, 0, 0]
        if np.mean(shares < 1) < _SURELY:
            return Mix({self.entrants[0]: 1.0}, self._trials[:1])
        mix = Mix({self.entrants[at]: weights[at] for at in used}, self._trials[used])
        mix.skilled = bool(np.median(shares) < _SKILLED)
        return mix

    def _long(self) -> bool:
        return len(self._gaps) >= _LONG_GAP * self._count

    def _costs(self) -> Signal:
        return np.array([each.cost for each in self.entrants])

    def _weights(self, least: float) -> Signal:
        grams = resampled(self._trials[:, 0], self._gaps)
        weights = weigh(grams)
        weights[weights < min(least, weights.max())] = 0
        prices = np.where(self._costs(), _LEAST_PRICE + self._price * self._costs(), 0)
        return prune(weights / weights.sum(), grams, prices)
