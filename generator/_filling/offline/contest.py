"""The candidates for one kind of gap compete on hidden samples, and the winners are averaged."""

from collections.abc import Sequence

import numpy as np

from ..._signals import Signal
from .candidate import Candidate, Places
from .weights import moments, prune, weigh

_ENOUGH_GAPS = 8  # to drop a candidate on
_TO_STAY = 0.03  # the least weight, between rounds
_TO_COUNT = 0.05  # and at the end
_COVERAGE = 0.9545  # of a normal distribution, within two standard deviations
_TINY = 1e-100


class Mix:
    """A weighted average of candidates, with deviations scaled to fit their hidden errors."""

    def __init__(self, weights: dict[Candidate, float], trials: Signal | None = None) -> None:
        """`trials` holds each candidate's errors and deviations."""
        self.weights = weights
        self._scales, self._factor = np.ones((len(weights), 1)), 1.0
        if trials is not None:
            ratios = np.abs(trials[:, 0]) / (trials[:, 1] + _TINY)
            self._scales = np.quantile(ratios, 0.8, axis=1, keepdims=True)
            errors, deviations = self.combine(trials)
            self._factor = float(np.quantile(np.abs(errors) / deviations, _COVERAGE)) / 2

    def combine(self, estimates: Signal) -> Signal:
        """Values and deviations from each candidate's. Their disagreement adds to the doubt."""
        weights = np.array(list(self.weights.values()))[:, None]
        variances = (self._scales * estimates[:, 1] + _TINY) ** 2
        values = np.sum(weights * estimates[:, 0], axis=0)
        variance = np.sum(weights * (variances + (estimates[:, 0] - values) ** 2), axis=0)
        return np.array([values, self._factor * np.sqrt(variance)])


class Contest:
    def __init__(self, entrants: Sequence[Candidate], price: float) -> None:
        """The first entrant wins if nothing can be hidden.

        `price` is the share of the error that a candidate must remove for each unit of its cost.
        """
        self.entrants, self._price = list(entrants), price
        self._trials = np.empty((len(entrants), 2, 0))
        self._gaps: Places = np.empty(0, np.intp)

    def score(self, trials: Signal, gaps: Places) -> None:
        """Take a round: each entrant's errors and deviations, and which gap each place is in."""
        self._trials = np.concatenate([self._trials, trials], axis=2)
        self._gaps = np.append(self._gaps, gaps)

    def narrow(self) -> None:
        """Spend no more time on those that have no chance."""
        if len(np.unique(self._gaps)) >= _ENOUGH_GAPS:
            weights = weigh(moments(self._trials[:, 0], self._gaps))
            stay = (weights >= _TO_STAY) | [not each.cost for each in self.entrants]
            self.entrants = [self.entrants[at] for at in np.flatnonzero(stay)]
            self._trials = self._trials[stay]

    def winners(self) -> Mix:
        if not len(self._gaps):
            return Mix({self.entrants[0]: 1.0})
        products = moments(self._trials[:, 0], self._gaps)
        weights = weigh(products)
        weights[weights < min(_TO_COUNT, weights.max())] = 0
        prices = self._price * np.array([each.cost for each in self.entrants])
        weights = prune(weights / weights.sum(), products, prices)
        used = np.flatnonzero(weights)
        return Mix({self.entrants[at]: weights[at] for at in used}, self._trials[used])
