"""A running search for the signal's period, with the same work in every call."""

from ..common.numeric import HALF, ONE, TWO, ZERO, Precision

PERIOD_RATIO = 6  # the shortest period searched is the longest over this
SEARCH_SPEED = 8.0  # the distances' time constant is the longest period over this
SLOPE_SPEED = 3.0  # likewise, for the period's slope


class Pitch:
    """The period is the lag of least distance: a leaky sum of (y[n] - y[n - lag])²."""

    def __init__(self, precision: Precision, longest: int) -> None:
        self.precision = precision
        self.longest = longest
        self.shortest = longest // PERIOD_RATIO
        self.forgetting = precision.number(1 - SEARCH_SPEED / longest)
        self.slope_rate = precision.number(SLOPE_SPEED / longest)
        self.history = precision.zeros(longest + 2)  # a ring
        self.head = 0  # its next slot
        self.distance = precision.zeros(longest + 2)
        self.lag = self.shortest
        zero = precision.number(ZERO)
        self.power = zero
        self.fraction = zero  # of a sample, to add to the lag
        self.periodicity = zero  # from 0 to 1
        self.period_slope = zero  # the period's relative change in one sample

    def past(self, lag: int) -> float:
        slot = self.head + lag
        return self.history[slot if slot < self.longest + 2 else slot - self.longest - 2]

    def period(self) -> float:
        return self.precision.number(self.lag) + self.fraction

    def interpolate(self, period: float) -> float:
        """The sample of one period ago, by quadratic interpolation. Linear dulls high tones."""
        period = min(max(period, TWO), self.precision.number(self.longest))
        lag = int(period + HALF)
        fraction = period - self.precision.number(lag)
        newer = self.past(lag - 1)
        middle = self.past(lag)
        older = self.past(lag + 1)
        curvature = (older - middle) + (newer - middle)
        return middle + HALF * fraction * ((older - newer) + fraction * curvature)

    def track(self, sample: float, present: bool) -> None:
        tiny = self.precision.tiny
        self.power = self.forgetting * self.power + (sample * sample + tiny)
        least = self.precision.largest
        best = self.shortest
        for lag in range(self.shortest - 1, self.longest + 2):
            difference = sample - self.past(lag)
            distance = self.forgetting * self.distance[lag] + (difference * difference + tiny)
            self.distance[lag] = distance
            if distance < least:
                least = distance
                best = lag
        self.history[self.head] = sample
        self.head = self.head - 1 if self.head > 0 else self.longest + 1
        if present:
            # Measured at the old lag, this is blind to jumps between multiples of the period.
            moved = (self.parabolic_offset() - self.fraction) / self.precision.number(self.lag)
            weighted = self.periodicity * self.periodicity * moved
            self.period_slope += self.slope_rate * (weighted - self.period_slope) + tiny
        self.lag = min(max(best, self.shortest), self.longest)  # the outer two are only neighbours
        self.fraction = self.parabolic_offset()
        self.periodicity = max(ONE - HALF * least / self.power, ZERO)

    def parabolic_offset(self) -> float:
        """Parabolic interpolation: where the distance is least, in samples from the lag."""
        before = self.distance[self.lag - 1]
        middle = self.distance[self.lag]
        after = self.distance[self.lag + 1]
        curvature = (before - middle) + (after - middle)
        if not curvature > self.precision.tiny:
            return ZERO
        return min(max(HALF * (before - after) / curvature, -ONE), ONE)
