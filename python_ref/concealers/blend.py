"""For sensors: a whole gap is filled at once, by a blend of fills that have been rehearsed.

The fill is written to the history's next slots, over its oldest samples, and each lost sample then
takes its own from there. So a gap can be given out packet by packet, with no memory of its own.
"""

from typing import Any

from ..common.filler import Filler, Vector
from .arithmetic import Arithmetic
from .history import History
from .interpolator import Interpolator
from .rehearsal import Rehearsal

OPEN_PLAN = 32  # while a gap's end is not known, it is planned this far, then to twice its length
LONGEST_REFITTED = 128  # a longer gap takes long to rehearse, so it keeps the last gap's model
CAUTION = 2.0  # on the rehearsal's variance, which flatters the fill that did best in it
UNREHEARSED_VARIANCE = 0.25  # of a normalised fill's error


class Blend(Filler):
    def __init__(self, spec: Any, arithmetic: Any) -> None:
        super().__init__(spec)
        self.math: Arithmetic = arithmetic(spec.precision)
        math = self.math
        self.most_bridged, self.most_ahead = spec.most_bridged, spec.most_ahead
        self.history = History(math, spec.kept, spec.track_offset, about_newest=True)
        self.model = Interpolator(math, spec.order, spec.edge, spec.most_bridged)
        self.rehearsal = Rehearsal(
            math, self.history, self.model, self.most_bridged, self.most_ahead
        )
        self.caution, self.unrehearsed = math.number(CAUTION), math.number(UNREHEARSED_VARIANCE)
        self.planned = 0  # lost samples to come whose fill is decided
        self.bridging = False  # the plan meets the samples after the gap
        self.straight = False  # the plan is a line, which is not stored
        self.line_end = self.line_slope = math.zero  # normalised
        self.variance = math.zero  # of the fill's error, normalised

    def make_plan(self, count: int, ahead: int) -> None:
        """The rehearsal's `following` holds the `ahead` samples after the gap."""
        math, history, rehearsal = self.math, self.history, self.rehearsal
        history.measure_range()
        history.scale_with(rehearsal.following, 0, ahead)
        self.planned, self.bridging = count, ahead > 0
        self.straight = count > self.most_bridged or not rehearsal.find_look_alikes(count, ahead)
        if self.straight:
            last = history.past(1)
            self.line_end = rehearsal.following[0] if ahead > 0 else last
            self.line_slope = (self.line_end - last) / (math.number(count) + math.one)
            self.variance = self.unrehearsed
            return
        if count <= LONGEST_REFITTED:
            self.model.fit_model(history, count)
        rehearsal.blend_fills()
        self.variance = self.caution * rehearsal.variance + rehearsal.matches.misfit
        for n in range(count):
            slot = (history.head + n) % history.length
            history.samples[slot] = history.to_sample(rehearsal.fill[n])

    def conceal(self) -> float:
        history = self.history
        self.count_loss()
        if history.known() == 0:
            return self.math.zero
        if self.planned == 0 and self.gap <= self.most_bridged:
            self.make_plan(max(self.gap - 1, OPEN_PLAN), 0)
        if self.planned == 0:  # too far from what is known: the last sample is held
            sample = history.samples[(history.head + history.length - 1) % history.length]
            self.variance = self.unrehearsed
        else:
            sample = history.samples[history.head]
            if self.straight:
                left = self.math.number(self.planned)
                sample = history.to_sample(self.line_end - self.line_slope * left)
            self.planned -= 1
        history.append(sample)
        return sample

    def step(self, sample: float, present: bool) -> float:
        math = self.math
        if not (present and math.usable(sample)):
            return self.conceal()
        self.gap = self.planned = 0
        self.history.append(min(max(sample, -math.loudest), math.loudest))
        return sample

    def plan_bridge(self, count: int, following: Vector) -> None:
        if count == 0 or (self.bridging and self.planned == count):
            return
        ahead = 0
        while ahead < min(len(following), self.most_ahead):
            if not -self.math.loudest <= following[ahead] <= self.math.loudest:
                break
            self.rehearsal.following[ahead] = following[ahead]
            ahead += 1
        if ahead > 0:
            if self.history.known() == 0:  # a stream that starts with a gap starts at this level
                self.history.append(self.rehearsal.following[0])
            self.make_plan(count, ahead)

    def bridge(self, following: Vector, out: Vector) -> None:
        self.plan_bridge(len(out), following)
        for n in range(len(out)):
            out[n] = self.conceal()

    def deviation(self) -> float:
        if self.gap == 0:
            return self.math.zero
        return self.math.root(self.variance) * self.history.scale

    def dropout(self) -> float:
        return self.math.certain if self.gap > 0 else self.math.zero

    def coefficients(self, out: Vector) -> None:
        for n in range(self.order):
            out[n] = self.model.taps[self.order - 1 - n]

    def reflection(self, out: Vector) -> None:
        for n in range(self.order):
            out[n] = self.model.reflection[n]
