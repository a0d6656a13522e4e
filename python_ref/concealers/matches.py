"""Finds the earlier stretches that look most like a gap's surroundings: coarsely, then finely."""

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .distance import Surroundings
from .history import History
from .ranking import rank

SIDE = 128  # samples compared on each side of the gap
CELL = 4  # samples in one of the coarse copy
CELLS = SIDE // CELL
LONGLIST = 18
SHORTLIST = 6
MATCHES = 5
NEAREST = 16  # lag, where the gap's length is not known


class Matches:
    def __init__(self, math: Arithmetic, history: History) -> None:
        self.math = math
        self.history = history
        self.fine = Surroundings(math, SIDE, 1)
        self.coarse = Surroundings(math, CELLS, CELL)
        self.share = math.number(1.0 / CELL)
        self.cells: Vector = math.zeros(history.length // CELL)
        self.other: Vector = math.zeros(2 * (SIDE + CELL))
        self.first_costs: Vector = math.zeros(LONGLIST)
        self.longlist: Vector = math.zeros(LONGLIST)
        self.listed_costs: Vector = math.zeros(SHORTLIST)
        self.listed_lags: Vector = math.zeros(SHORTLIST)
        # The results.
        self.count = 0
        self.lags: Vector = math.zeros(MATCHES)
        self.shares: Vector = math.zeros(MATCHES)
        self.misfit = math.zero  # their mean squared difference from the surroundings

    def cell(self, waves: Vector, start: int) -> float:
        total = self.math.zero
        for n in range(start, start + CELL):
            total += self.math.widen(waves[n])
        return self.math.narrow(self.math.times(total, self.share))

    def shortlist(self, gap: int, nearest: int, farthest: int) -> int:
        """List the lowest minima of the coarse search, and say how many there are."""
        fine, coarse = self.fine, self.coarse
        count = self.history.known() // CELL
        for n in range(count):
            self.history.recall(CELL * (count - n), 1, CELL, self.other, 0)
            self.cells[n] = self.cell(self.other, 0)
        across = (gap + CELL - 1) // CELL
        skipped = CELL * across - gap
        after = max(fine.after - skipped, 0) // CELL
        after -= after % 4 if after > 4 else 0  # which is quicker
        before = min(fine.before // CELL, CELLS - min(after, 4))  # so a bridge costs little more
        for n in range(-before, after):
            start = SIDE + CELL * n + (skipped if n >= 0 else 0)
            coarse.waves[CELLS + n] = self.cell(fine.waves, start)
        coarse.shape(before, across, after)

        listed = 0
        earlier = last = self.math.zero  # no cost is as low, so the first is no minimum
        for lag in range((nearest + 5) // CELL, (farthest - 2) // CELL + 1, 2):
            cost = coarse.unlikeness(self.cells, count - lag, count - lag + across)
            if last < earlier and last <= cost:
                listed = rank(self.first_costs, self.longlist, listed, LONGLIST, last, lag - 2)
            earlier, last = last, cost
        kept = 0
        for n in range(listed):  # the lags that were skipped
            least = self.first_costs[n]
            best = centre = int(self.longlist[n])
            for lag in range(centre - 1, centre + 2, 2):
                cost = coarse.unlikeness(self.cells, count - lag, count - lag + across)
                if cost < least:
                    least, best = cost, lag
            kept = rank(self.listed_costs, self.listed_lags, kept, SHORTLIST, least, best)
        return kept

    def refine(self, gap: int, centre: int) -> None:
        """Go downhill from a lag, by up to half a cell."""
        fine, other, half = self.fine, self.other, CELL // 2
        edge = SIDE + half
        self.history.recall(
            centre + half + fine.before, 1, fine.before + CELL, other, SIDE - fine.before
        )
        beyond = edge + CELL
        if fine.after > 0:
            self.history.recall(centre + half - gap, 1, fine.after + CELL, other, SIDE + CELL)
        least, best = fine.unlikeness(other, edge, beyond), 0
        for way in range(-1, 2, 2):
            move = way
            while -half <= move <= half and best == move - way:
                cost = fine.unlikeness(other, edge + move, beyond + move)
                if cost < least:
                    least, best = cost, move
                move += way
        self.count = rank(self.shares, self.lags, self.count, MATCHES, least, centre - best)

    def find(self, span: Vector, gap: int, ahead: int) -> None:
        """`span` has `ahead` waves from `gap` on. With none, `gap` is not known, and is 0."""
        math, fine, known = self.math, self.fine, self.history.known()
        before, after = min(known // 3, SIDE), min(known // 6, ahead)
        self.count, self.misfit = 0, math.zero
        if before < 3 * CELL:
            return
        self.history.recall(before, 1, before, fine.waves, SIDE - before)
        for n in range(after):
            fine.waves[SIDE + n] = span[gap + n]
        fine.shape(before, gap, after)
        for n in range(self.shortlist(gap, max(gap + after, NEAREST), known - before)):
            self.refine(gap, CELL * int(self.listed_lags[n]))
        least, total = self.shares[0], math.zero
        for n in range(self.count):
            ratio = math.over(least, self.shares[n])
            self.misfit += math.times(least, ratio)
            self.shares[n] = math.times(ratio, ratio)
            total += self.shares[n]
        for n in range(self.count):
            self.shares[n] = math.over(self.shares[n], total)
        misfit = math.over(self.misfit, max(total, math.one))
        self.misfit = math.times(math.times(misfit, fine.level_scale), fine.level_scale)
