"""For each gap, finds the places in a signal whose surroundings are most like the gap's own.

A gap's context is the samples on either side of it. Two contexts are compared by their weighted
squared difference, after the straight line that best fits that difference is taken out.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..._signals import Signal
from .candidate import Flags, Places

MATCHES = 12
_FILLED_GAP = 4.0  # a match costs so much more if what it offers was itself filled
_FILLED_SAMPLE = 0.25  # of a received sample's weight
_BATCH = 1 << 17  # costs that are computed at once, so that they stay in the processor's cache
_COLUMNS, _MOST_FOLDS = 3000, 32  # see `_lowest_minima`
_NEVER = np.float32(1e30)  # the cost of a place that cannot be used


class Contexts:
    """The contexts of one size in a signal. A place is where a gap, or its match, starts."""

    def __init__(self, signal: Signal, missing: Flags, size: int) -> None:
        from scipy.fft import irfft, next_fast_len, rfft

        self.signal, self.size = signal, size
        self._sides = sliding_window_view(signal, size)
        self._filled = sliding_window_view(missing, size)
        distance = np.arange(size)
        side = np.exp(-2 * distance / size) / np.sqrt(distance + 4)
        side /= 2 * side.sum()
        self.weights = np.concatenate([side[::-1], side])
        # Weighted sums over the side that ends at each place, and over the one that starts there.
        # They serve gaps of every length. The rows sum the samples, the samples times their
        # distance, their squares, and the flags of those that were filled.
        points, centred = next_fast_len(len(signal) + size, real=True), signal - signal.mean()
        rows = rfft([centred, centred**2, missing], points)[[0, 0, 1, 2]]
        kernels = rfft([side, side * distance, side, side], points)
        self._before = np.roll(irfft(rows * kernels, points), 1, axis=1)
        self._after = irfft(rows * kernels.conj(), points)
        self._filled_so_far = np.append(0, np.cumsum(missing))

    def around(self, places: Places, lengths: Places) -> Signal:
        """The context of each place: the samples before it, then those after the gap."""
        sides = self._sides[np.stack([places - self.size, places + lengths], axis=-1)]
        return np.asarray(sides.reshape(*places.shape, -1))

    def weights_around(self, starts: Places, lengths: Places) -> Signal:
        """The weights for each gap's own context, in which a filled sample counts for less."""
        filled = np.hstack([self._filled[starts - self.size], self._filled[starts + lengths]])
        return np.where(filled, _FILLED_SAMPLE * self.weights, self.weights)

    def lines(self, lengths: Places, times: Signal | None = None) -> Signal:
        """For each length of gap, a constant and a ramp that are orthonormal under the weights.

        They are given over the context, or else at `times`, which count from the gap's start.
        """
        middle = (lengths[:, None] - 1) / 2
        reach = middle + 1 + np.arange(self.size)
        ramp = np.hstack([-reach[:, ::-1], reach])
        norm = np.sqrt(ramp**2 @ self.weights)[:, None]
        ramp = (ramp if times is None else times - middle) / norm
        return np.stack([np.ones_like(ramp), ramp], axis=1)

    def penalty(self, places: Places, lengths: Places) -> Signal:
        """A factor on the cost, which is over 1 where a match holds samples that were filled."""
        ends = places + lengths
        inside = (self._filled_so_far[ends] - self._filled_so_far[places]) / lengths
        return np.asarray(1 + self._before[3, places] + self._after[3, ends] + _FILLED_GAP * inside)

    def search(self, starts: Places, lengths: Places) -> Places:
        """For each gap, the places with the lowest local minima of the cost; -1 if too few.

        It ranks them in single precision, by FFT correlation in overlapping blocks.
        """
        from scipy.fft import irfft, next_fast_len, rfft

        size, widest = self.size, 2 * self.size + int(lengths.max())
        points = 1 << (4 * widest).bit_length()
        hop = points - widest + 1  # places that each block serves
        if points >= len(self.signal):  # one block serves them all
            points = next_fast_len(len(self.signal) + _MOST_FOLDS, real=True)
            hop = points - 2 * size
        hop -= hop % _MOST_FOLDS
        count = -(-(len(self.signal) - 2 * size) // hop)
        # The signal's steps, against a running sum of the query, give the same correlation as the
        # two themselves. An offset or a slow trend then costs no precision.
        steps = np.zeros(count * hop + points, np.float32)
        steps[: len(self.signal) - 1] = np.diff(self.signal)
        blocks = rfft(sliding_window_view(steps, points)[: count * hop : hop])
        contexts, lines = self.around(starts, lengths)[:, None], self.lines(lengths)
        shapes = (contexts - (contexts * self.weights) @ lines.mT @ lines)[:, 0]
        sums = np.cumsum(2 * shapes * self.weights, axis=1)
        energies = (shapes**2 @ self.weights).astype(np.float32)

        found, batch = np.empty((len(starts), MATCHES), np.intp), _BATCH // (count * hop) + 1
        workspace = np.empty((batch, count * hop), np.float32)
        for length in np.unique(lengths).tolist():
            energy, penalty = self._fixed_terms(length, count * hop)
            alike = np.flatnonzero(lengths == length)
            kernels = np.insert(sums[alike], [size] * length, sums[alike, size - 1 : size], axis=1)
            spectra = rfft(kernels.astype(np.float32), points).conj()
            apart = length + size // 4  # nearer than this, a gap would match itself
            for first in range(0, len(alike), batch):
                gaps = alike[first : first + batch]
                product = spectra[first : first + batch, None] * blocks
                overlap = irfft(product, points, overwrite_x=True)[:, :, :hop]
                costs = workspace[: len(gaps)]
                np.add(overlap, energy.reshape(count, hop), out=costs.reshape(overlap.shape))
                costs += energies[gaps, None]
                costs *= penalty
                for row, own in zip(costs, (starts[gaps] - size).tolist(), strict=True):
                    row[max(own - apart, 0) : own + apart + 1] = _NEVER
                found[gaps] = _lowest_minima(costs)
        return np.where(found < 0, -1, found + size)

    def _fixed_terms(self, length: int, padded: int) -> NDArray[np.float32]:
        """The energy about a straight line, and the penalty, of each context from the first on."""
        count = len(self.signal) - 2 * self.size - length + 1
        before = self._before[:, self.size :][:, :count]
        after = self._after[:, self.size + length :][:, :count]
        edge = (length + 1) / 2
        spread = 2 * self.weights[self.size :] @ (edge + np.arange(self.size)) ** 2
        mean, slope = before[0] + after[0], edge * (after[0] - before[0]) + after[1] - before[1]
        terms = np.ones((2, padded), np.float32)
        terms[0, :count] = before[2] + after[2] - mean**2 - slope**2 / spread
        filled = self._filled_so_far[self.size :]
        inside = (filled[length:][:count] - filled[:count]) * (_FILLED_GAP / length)
        terms[1, :count] += before[3] + after[3] + inside
        terms[0, 0] = terms[0, count - 1 :] = _NEVER  # a match needs a neighbour on either side
        return terms


def _lowest_minima(costs: NDArray[np.float32]) -> Places:
    """Where each row's lowest local minima are, or -1 for each that it lacks.

    A long row is first folded into columns, of which only the least value counts. That seldom
    hides one low minimum behind another, and leaves much less to sort.
    """
    folds = math.gcd(1 << (costs.shape[1] // _COLUMNS).bit_length(), _MOST_FOLDS)
    rows, table = np.arange(len(costs))[:, None], costs.reshape(len(costs), folds, -1)
    least = table.min(axis=1)
    ring = np.hstack([least[:, -1:], least, least[:, :1]])
    slopes = least > np.minimum(ring[:, :-2], ring[:, 2:])
    least += slopes * _NEVER
    columns = np.argpartition(least, MATCHES - 1)[:, :MATCHES]
    places = columns + least.shape[1] * table[rows, :, columns].argmin(axis=2)
    return np.where(least[rows, columns] < _NEVER / 2, places, -1)
