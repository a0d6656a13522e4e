"""Finds the earlier stretches that look most like a gap's surroundings: coarsely, then finely."""

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .distance import Surroundings
from .history import History
from .ranking import rank

SIDE = 128  # samples compared on each side of the gap
DECIMATION = 4  # samples in one of the coarse copy
COARSE_SIDE = SIDE // DECIMATION
LONGLIST = 18
SHORTLIST = 6
MATCHES = 5
MATCH_PEAK = 1024  # in Q14: in fixed point, flatter surroundings are magnified for the search
NEAREST = 16  # lag, where the gap's length is not known


class Matches:
    def __init__(self, math: Arithmetic, history: History, reach: int = SIDE) -> None:
        self.math = math
        self.reach = reach  # samples compared before the gap
        self.history = history
        self.fine = Surroundings(math, SIDE, 1)
        self.coarse = Surroundings(math, COARSE_SIDE, DECIMATION)
        self.share = math.number(1.0 / DECIMATION)
        self.coarse_history: Vector = math.zeros(history.length // DECIMATION)
        self.other: Vector = math.zeros(2 * (SIDE + DECIMATION))
        self.first_costs: Vector = math.zeros(LONGLIST)
        self.longlist: Vector = math.zeros(LONGLIST)
        self.listed_costs: Vector = math.zeros(SHORTLIST)
        self.listed_lags: Vector = math.zeros(SHORTLIST)
        # The results.
        self.count = 0
        self.lags: Vector = math.zeros(MATCHES)
        self.shares: Vector = math.zeros(MATCHES)
        self.misfit = math.zero  # their mean squared difference from the surroundings

    def decimated(self, samples: Vector, start: int) -> float:
        total = self.math.zero
        for n in range(start, start + DECIMATION):
            total += self.math.widen(samples[n])
        return self.math.narrow(self.math.multiply(total, self.share))

    def coarse_search(self, gap: int, nearest: int, farthest: int) -> int:
        """List the lowest minima of the coarse search, and say how many there are."""
        fine, coarse = self.fine, self.coarse
        count = self.history.known() // DECIMATION
        for n in range(count):
            self.history.read_history(DECIMATION * (count - n), 1, DECIMATION, self.other, 0)
            self.coarse_history[n] = self.decimated(self.other, 0)
        across = (gap + DECIMATION - 1) // DECIMATION
        skipped = DECIMATION * across - gap
        after = max(fine.after - skipped, 0) // DECIMATION
        after -= after % 4 if after > 4 else 0  # which is quicker
        most = self.reach // DECIMATION - min(after, 4)  # so a bridge costs little more
        before = min(fine.before // DECIMATION, most)
        for n in range(-before, after):
            start = SIDE + DECIMATION * n + (skipped if n >= 0 else 0)
            coarse.samples[COARSE_SIDE + n] = self.decimated(fine.samples, start)
        coarse.prepare_detrending(before, across, after)
        coarse.magnify(MATCH_PEAK)
        self.math.magnify(self.coarse_history, 0, count, coarse.pivot, coarse.bits)

        listed = 0
        earlier = last = self.math.zero  # no cost is as low, so the first is no minimum
        for lag in range((nearest + 5) // DECIMATION, (farthest - 2) // DECIMATION + 1, 2):
            cost = coarse.detrended_distance(self.coarse_history, count - lag, count - lag + across)
            if last < earlier and last <= cost:
                listed = rank(self.first_costs, self.longlist, listed, LONGLIST, last, lag - 2)
            earlier, last = last, cost
        kept = 0
        for n in range(listed):  # the lags that were skipped
            least = self.first_costs[n]
            best = centre = int(self.longlist[n])
            for lag in range(centre - 1, centre + 2, 2):
                cost = coarse.detrended_distance(
                    self.coarse_history, count - lag, count - lag + across
                )
                if cost < least:
                    least, best = cost, lag
            kept = rank(self.listed_costs, self.listed_lags, kept, SHORTLIST, least, best)
        return kept

    def refine_match(self, gap: int, centre: int) -> None:
        """Go downhill from a lag, by up to half a coarse sample."""
        fine, other, half = self.fine, self.other, DECIMATION // 2
        edge = SIDE + half
        self.history.read_history(
            centre + half + fine.before, 1, fine.before + DECIMATION, other, SIDE - fine.before
        )
        beyond = edge + DECIMATION
        if fine.after > 0:
            self.history.read_history(
                centre + half - gap, 1, fine.after + DECIMATION, other, SIDE + DECIMATION
            )
        self.math.magnify(other, 0, 2 * (SIDE + DECIMATION), fine.pivot, fine.bits)
        least, best = fine.detrended_distance(other, edge, beyond), 0
        for way in range(-1, 2, 2):
            move = way
            while -half <= move <= half and best == move - way:
                cost = fine.detrended_distance(other, edge + move, beyond + move)
                if cost < least:
                    least, best = cost, move
                move += way
        self.count = rank(self.shares, self.lags, self.count, MATCHES, least, centre - best)

    def find(self, span: Vector, gap: int, ahead: int) -> None:
        """`span` has `ahead` normalised samples from `gap` on. With none, `gap` may be 0."""
        math, fine, known = self.math, self.fine, self.history.known()
        before, after = min(known // 3, self.reach), min(known // 6, ahead)
        self.count, self.misfit = 0, math.zero
        if before < 3 * DECIMATION:
            return
        self.history.read_history(before, 1, before, fine.samples, SIDE - before)
        for n in range(after):
            fine.samples[SIDE + n] = span[gap + n]
        fine.prepare_detrending(before, gap, after)
        listed = self.coarse_search(gap, max(gap + after, NEAREST), known - before)
        fine.magnify(MATCH_PEAK)
        for n in range(listed):
            self.refine_match(gap, DECIMATION * int(self.listed_lags[n]))
        least, total = self.shares[0], math.zero
        for n in range(self.count):
            ratio = math.divide(least, self.shares[n])
            self.misfit += math.multiply(least, ratio)
            self.shares[n] = math.multiply(ratio, ratio)
            total += self.shares[n]
        for n in range(self.count):
            self.shares[n] = math.divide(self.shares[n], total)
        misfit = math.divide(self.misfit, max(total, math.one))
        misfit = math.multiply(math.multiply(misfit, fine.level_scale), fine.level_scale)
        self.misfit = math.shrink(misfit, 2 * fine.bits)
