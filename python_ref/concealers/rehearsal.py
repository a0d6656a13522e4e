"""Makes four fills of a gap, and weighs each by how well it fills the gap's look-alikes.

Two fills are plain: the model's, and a straight line. The middles of the look-alikes are known, so
it can be measured what a plain fill misses there. The other two fills add the mean of those misses
to a plain one. To rehearse them, each look-alike's miss is predicted from those of the others.
"""

from ..common.filler import Vector
from .arithmetic import Arithmetic
from .history import History
from .interpolator import Interpolator
from .matches import Matches

COMPARED = 96  # samples before a gap that its look-alikes resemble
FEWEST_KNOWN = 36  # samples of history, to search and to fit the longest model
REHEARSED = 200  # samples in all the look-alikes' middles; a long gap uses fewer, but at least two
LEAST_SHARE = 0.001  # added to each look-alike's, so that the others can always predict one
LINE_FAVOUR = 2.0  # on the line's weight: where the rehearsal is close, the line does no harm
MOST_DEPARTURE = 512.0  # of a fill from the line, in energy, over what two look-alikes show
LEAST_ERROR = 2.0**-40  # mean squares of normalised samples
WILD_ERROR = 1024.0  # that of a model which rounding has made unstable


class Rehearsal:
    def __init__(
        self, math: Arithmetic, history: History, model: Interpolator, longest: int, ahead: int
    ) -> None:
        self.math = math
        self.history = history
        self.model = model
        self.matches = Matches(math, history, COMPARED)
        self.least_share, self.line_favour = math.number(LEAST_SHARE), math.number(LINE_FAVOUR)
        self.least_error, self.wild_error = math.number(LEAST_ERROR), math.number(WILD_ERROR)
        self.most_departure = math.number(MOST_DEPARTURE)
        self.count = self.seen = 0  # samples in the gap, and those after it that the fills use
        self.following: Vector = math.zeros(ahead)  # normalised
        self.stretch: Vector = math.zeros(2 * model.edge + longest)
        self.misses: Vector = math.zeros(max(REHEARSED, 2 * longest))  # a row for each look-alike
        self.fill: Vector = math.zeros(longest + ahead)
        self.total = self.variance = math.zero  # the sum of the weights, and the weighted error
        self.second_miss = math.zero  # the squared error on the second worst look-alike

    def find_look_alikes(self, count: int, ahead: int) -> bool:
        """Choose the stretches to rehearse on. A short history may have none."""
        math, matches, known = self.math, self.matches, self.history.known()
        self.count, self.seen = count, min(ahead, known // 6, self.model.order)
        if known < count + self.seen + self.model.edge or known < FEWEST_KNOWN:
            return False
        for n in range(ahead):
            self.fill[count + n] = self.following[n]
        matches.find(self.fill, count, ahead)
        if matches.count < 2:  # the latest stretch is the next best thing
            matches.lags[matches.count] = count + self.seen
            matches.shares[matches.count] = math.half
            matches.count += 1
        matches.count = min(matches.count, max(REHEARSED // count, 2))
        total = math.zero
        for j in range(matches.count):
            matches.shares[j] += self.least_share
            total += matches.shares[j]
        for j in range(matches.count):
            matches.shares[j] /= total
        return True

    def fill_plainly(self, by_model: bool) -> None:
        """Fill the stretch's gap. With nothing seen after it, the line is level."""
        x, edge, count = self.stretch, self.model.edge, self.count
        if by_model:
            self.model.interpolate(x, count, self.seen)
            return
        value = x[edge - 1]
        rise = x[edge + count] - value if self.seen > 0 else self.math.zero
        slope = rise / self.math.from_int(count + 1)
        for n in range(edge, edge + count):
            value += slope
            x[n] = value

    def measure_misses(self, by_model: bool) -> float:
        """Fill `misses`, and return the plain fill's squared error."""
        x, edge, count, misses = self.stretch, self.model.edge, self.count, self.misses
        error = worst = second = self.math.zero
        for j in range(self.matches.count):
            row, age = j * count, int(self.matches.lags[j]) + edge
            self.history.read_history(age, 1, edge + count + self.seen, x, 0)
            for n in range(count):
                misses[row + n] = x[edge + n]
            self.fill_plainly(by_model)
            for n in range(count):
                misses[row + n] -= x[edge + n]
            square = self.math.dot(misses, row, misses, row, count)
            error += self.matches.shares[j] * square
            if square > worst:
                worst, second = square, worst
            elif square > second:
                second = square
        self.second_miss = second if self.matches.count > 1 else worst
        return error

    def average_misses(self) -> float:
        """Leave their mean in the first row. Returns the squared error of each from the others."""
        math, matches, count, misses = self.math, self.matches, self.count, self.misses
        mean, error = self.stretch, math.zero
        for n in range(count):
            mean[n] = math.zero
        for j in range(matches.count):
            for n in range(count):
                mean[n] += matches.shares[j] * misses[j * count + n]
        for j in range(matches.count):
            square, others = math.zero, math.one - matches.shares[j]
            for n in range(count):
                off = misses[j * count + n] - mean[n]  # `others` times as far from their mean
                square += off * off
            error += matches.shares[j] * square / (others * others)
        for n in range(count):
            misses[n] = mean[n]
        return error

    def weigh(self, error: float, favour: float) -> float:
        """A fill's weight is the inverse square of its error. It is added to the sums."""
        mean_square = error / self.math.from_int(self.count) + self.least_error
        weight = favour / (mean_square * mean_square)
        self.total += weight
        self.variance += weight * mean_square
        return weight

    def add_fills(self, by_model: bool) -> None:
        """Rehearse a plain fill, with and without the look-alikes' help, and add both to `fill`."""
        math, x, edge, count = self.math, self.stretch, self.model.edge, self.count
        error = self.measure_misses(by_model)
        if not error < self.wild_error * math.from_int(count):
            return
        both, helped = self.weigh(error, math.one if by_model else self.line_favour), math.zero
        if self.matches.count > 1:
            helped = self.weigh(self.average_misses(), math.one)
            both += helped
        self.history.read_history(edge, 1, edge, x, 0)
        for n in range(self.seen):
            x[edge + count + n] = self.following[n]
        self.fill_plainly(by_model)
        for n in range(count):
            self.fill[n] += both * x[edge + n] + helped * self.misses[n]

    def limit_departure(self) -> None:
        """Draw `fill` back to the line, which was made last, if it is unlike anything rehearsed.

        Otherwise a spike in one look-alike is copied, and a step after the gap sets the model off.
        """
        line, edge, departure = self.stretch, self.model.edge, self.math.zero
        for n in range(self.count):
            off = self.fill[n] - line[edge + n]
            departure += off * off
        most = self.most_departure * self.second_miss
        if departure > most:
            trust = most / departure
            trust *= trust
            for n in range(self.count):
                self.fill[n] = line[edge + n] + trust * (self.fill[n] - line[edge + n])

    def blend_fills(self) -> None:
        """With look-alikes and a model, make `fill`, and the `variance` of its error."""
        self.model.prepare_model(self.count, self.seen)
        self.total = self.variance = self.math.zero
        for n in range(self.count):
            self.fill[n] = self.math.zero
        self.add_fills(True)
        self.add_fills(False)
        inverse = self.math.one / self.total
        self.variance *= inverse
        for n in range(self.count):
            self.fill[n] *= inverse
        self.limit_departure()
