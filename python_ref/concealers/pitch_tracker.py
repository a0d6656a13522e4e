"""A running search for the signal's period, with the same work in every call."""

from ..common.numeric import HALF, ONE, TWO, ZERO, Precision

SHORTEST_SHARE = 6  # the shortest period searched is the longest over this
MEMORIES = 8.0  # the search remembers the longest period over this
GLIDE_MEMORIES = 3.0


class Pitch:
    """Keeps a leaky sum of (y[n] - y[n - lag])² for every lag. The period is where it is least."""

    def __init__(self, precision: Precision, longest: int) -> None:
        self.precision = precision
        self.longest = longest
        self.shortest = longest // SHORTEST_SHARE
        self.forgetting = precision.number(1 - MEMORIES / longest)
        self.glide_rate = precision.number(GLIDE_MEMORIES / longest)
        self.history = precision.zeros(longest + 2)  # a ring
        self.head = 0  # its next slot
        self.mismatch = precision.zeros(longest + 2)
        self.lag = self.shortest
        zero = precision.number(ZERO)
        self.power = zero
        self.fraction = zero  # of a sample, to add to the lag
        self.periodicity = zero  # from 0 to 1
        self.glide = zero  # the period's relative change in one sample

    def past(self, lag: int) -> float:
        slot = self.head + lag
        return self.history[slot if slot < self.longest + 2 else slot - self.longest - 2]

    def period(self) -> float:
        return self.precision.number(self.lag) + self.fraction

    def repeat(self, period: float) -> float:
        """The sample of one period ago, from three points: two would dull a high tone."""
        period = min(max(period, TWO), self.precision.number(self.longest))
        lag = int(period + HALF)
        part = period - self.precision.number(lag)
        newer = self.past(lag - 1)
        middle = self.past(lag)
        older = self.past(lag + 1)
        bend = (older - middle) + (newer - middle)
        return middle + HALF * part * ((older - newer) + part * bend)

    def follow(self, sample: float, present: bool) -> None:
        tiny = self.precision.tiny
        self.power = self.forgetting * self.power + (sample * sample + tiny)
        least = self.precision.largest
        best = self.shortest
        for lag in range(self.shortest - 1, self.longest + 2):
            difference = sample - self.past(lag)
            mismatch = self.forgetting * self.mismatch[lag] + (difference * difference + tiny)
            self.mismatch[lag] = mismatch
            if mismatch < least:
                least = mismatch
                best = lag
        self.history[self.head] = sample
        self.head = self.head - 1 if self.head > 0 else self.longest + 1
        if present:
            # Measured at the old lag, this is blind to jumps between multiples of the period.
            moved = (self.vertex() - self.fraction) / self.precision.number(self.lag)
            trusted = self.periodicity * self.periodicity * moved
            self.glide += self.glide_rate * (trusted - self.glide) + tiny
        self.lag = min(max(best, self.shortest), self.longest)  # the outer two are only neighbours
        self.fraction = self.vertex()
        self.periodicity = max(ONE - HALF * least / self.power, ZERO)

    def vertex(self) -> float:
        """Where a parabola through the mismatch around the lag is least, from that lag."""
        before = self.mismatch[self.lag - 1]
        middle = self.mismatch[self.lag]
        after = self.mismatch[self.lag + 1]
        curvature = (before - middle) + (after - middle)
        if not curvature > self.precision.tiny:
            return ZERO
        return min(max(HALF * (before - after) / curvature, -ONE), ONE)
