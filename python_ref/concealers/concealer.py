"""What the methods that only keep a history do with a sample. Their work starts at a loss."""

from typing import Any

from ..common.filler import Filler, Vector
from .arithmetic import Arithmetic
from .envelope import Envelope
from .history import History

CROSSFADE_LEAD = 8  # a cross-fade is this much longer than its gap, up to the limit


class Concealer(Filler):
    def __init__(self, spec: Any, arithmetic: Any) -> None:
        super().__init__(spec)
        self.math: Arithmetic = arithmetic(spec.precision)
        self.history = History(self.math, spec.kept, spec.track_offset)
        self.envelope = Envelope(self.math, spec.fade)
        self.crossfade = spec.fades_in
        self.most_bridged = spec.most_bridged
        self.most_ahead = spec.most_ahead
        self.span: Vector = self.math.zeros(spec.most_bridged + spec.most_ahead)
        self.concealing = False  # a fill is under way, and can go on
        self.crossfade_left = 0  # samples of cross-fade to come
        self.crossfade_length = 0
        self.variance = self.math.zero  # of the last filled sample's error, normalised

    # Each method provides these.

    def begin(self) -> None:
        """Get ready to fill, from a history whose range and scale are known."""
        raise NotImplementedError

    def extrapolate(self) -> float:
        """The next filled sample, as a real."""
        raise NotImplementedError

    def join(self, count: int, ahead: int) -> None:
        """`span` has room for `count` normalised samples, and then holds `ahead` received ones."""
        raise NotImplementedError

    def heard(self, unchanged: bool) -> None:
        """A sample has entered the history: as it came, or filled or faded."""

    def next_fill(self) -> float:
        return self.extrapolate() if self.envelope.gain > 0 else self.math.zero

    def step(self, sample: float, present: bool) -> float:
        math, history = self.math, self.history
        if present and math.usable(sample):
            self.gap = 0
            self.concealing = False
            kept = min(max(sample, -math.loudest), math.loudest)
            unchanged = self.crossfade_left == 0
            if not unchanged:  # the fill's share falls as a cube
                left = math.divide(
                    math.from_int(self.crossfade_left), math.from_int(self.crossfade_length + 1)
                )
                share = math.multiply(math.multiply(left, left), left)
                kept += math.scaled(share, history.to_sample(self.next_fill()) - kept)
                sample = kept
                self.crossfade_left -= 1
            history.append(kept)
            self.heard(unchanged)
            return sample

        self.count_loss()
        if history.known() == 0:
            return math.zero
        if not self.concealing:
            self.concealing = True
            self.crossfade_left = CROSSFADE_LEAD
            history.measure_range()
            history.rescale()
            self.begin()
        # After a short gap, a long cross-fade would spoil more than it hides.
        self.crossfade_left = self.crossfade_length = min(self.crossfade_left + 1, self.crossfade)
        sample = history.to_sample(self.next_fill())
        history.append(sample)
        self.heard(False)
        return sample

    def bridge(self, following: Vector, out: Vector) -> None:
        count = min(len(out), self.most_bridged)
        ahead = 0
        while ahead < min(len(following), self.most_ahead):
            if not -self.math.loudest <= following[ahead] <= self.math.loudest:
                break
            self.span[count + ahead] = following[ahead]
            ahead += 1
        if ahead == 0 or self.history.known() == 0:
            count = 0
        first = len(out) - count
        for n in range(first):
            out[n] = self.step(self.math.zero, False)
        if count > 0:
            self.join(count, ahead)
            self.concealing = False
            self.crossfade_left = 0
        for n in range(count):
            out[first + n] = self.history.to_sample(self.math.widen(self.span[n]))
            self.history.append(out[first + n])
            self.heard(False)
            self.count_loss()

    def deviation(self) -> float:
        if self.gap == 0:
            return self.math.zero
        return self.math.to_interface(self.math.root(self.variance), self.history.scale)

    def dropout(self) -> float:
        return self.math.certain if self.gap > 0 else self.math.zero
