"""Concealment of whole lost packets, with no delay, no covariance and no step-up.

The model is y[n] = gain * y[n - period] + residual[n]. A running search finds the period, and
the lattice learns the residual. In a gap the last period repeats, and the lattice runs backwards,
as a synthesis filter, so that the residual rings out and hides the join.
"""

from typing import Any

from ..common.exact import ExactMender
from ..common.filler import Vector
from ..common.numeric import ONE, ZERO
from ..lattice.lattice import Lattice
from ..lattice.step_up import step_up
from .pitch_tracker import Pitch

TONAL = 0.002  # a signal whose periodicity is within this of 1 is a tone, and is held for longer
GAIN_SPEED = 6.0  # in a gap, the gain nears 1 with a time constant of `pitch` over this


class PacketMender(ExactMender):
    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        precision = self.precision
        self.lattice = Lattice(precision, spec.order, spec.forgetting, spec.prior, spec.confidence)
        self.synthesis = precision.zeros(spec.order)  # the synthesis filter's backward errors
        self.crossfade = spec.crossfade
        self.fade = precision.number(spec.fade)
        self.crossfade_left = 0  # samples of cross-fade to come
        self.crossfade_length = 0
        zero = precision.number(ZERO)
        self.fade_left = zero  # samples until silence
        self.last = zero
        self.longest = spec.pitch
        if self.longest:
            self.pitch = Pitch(precision, spec.pitch)
            self.gain_rate = precision.number(GAIN_SPEED / spec.pitch)
            self.period = self.period_change = self.gain = zero  # in this gap

    def advance(self, sample: float, present: bool) -> None:
        if present:
            self.level.track(sample)
        else:
            if self.gap == 1:
                self.begin_loss()
            # After a short gap, a long cross-fade would spoil more than it hides.
            self.crossfade_left = min(self.crossfade_left + 2, self.crossfade)
            self.crossfade_length = self.crossfade_left

        out = sample
        if not present or self.crossfade_left > 0:
            out = self.extrapolate()
            if present:  # a cubic cross-fade: quick at first, and smooth at its end
                length = self.precision.number(self.crossfade_length + 1)
                left = self.precision.number(self.crossfade_left) / length
                out = self.level.clamp_to_range(sample + left * left * left * (out - sample))
                self.crossfade_left -= 1
        self.last = out

        # The lattice and the search follow the output, which has no step at either end of a gap.
        centred = out - self.level.offset
        if not centred * centred < self.precision.huge:
            centred = ZERO
        residual = centred
        if self.longest:
            pitch = self.pitch
            residual -= pitch.periodicity * pitch.periodicity * pitch.interpolate(pitch.period())
            pitch.track(centred, present)
        if present:
            self.lattice.learn(residual)
            self.note_error(self.precision.saturate_energy(centred * centred))
        else:
            self.analysis_filter(residual)

    def begin_loss(self) -> None:
        for stage in range(self.order):
            self.synthesis[stage] = self.lattice.backward[stage]
        self.crossfade_left = 0
        self.fade_left = self.fade
        if self.longest:
            pitch = self.pitch
            self.period = pitch.period()
            self.period_change = pitch.period_slope * self.period
            self.gain = pitch.periodicity * pitch.periodicity
            self.fade_left *= ONE + TONAL / (TONAL + (ONE - pitch.periodicity))

    def extrapolate(self) -> float:
        """The next synthesised sample, in a gap or in the cross-fade after it."""
        if not self.fade_left > ZERO:
            return self.level.offset
        envelope = min(self.fade_left / self.fade, ONE)
        self.fade_left -= ONE
        value = self.synthesis_filter()
        if self.longest:
            self.period += self.period_change
            self.gain += self.gain_rate * (ONE - self.gain)  # repetition takes over from ringing
            value += self.gain * self.pitch.interpolate(self.period)
        return self.level.to_sample(envelope * value)

    def synthesis_filter(self) -> float:
        """The lattice's inverse: its zero-input response, but for the denormal guard."""
        forward = self.precision.denormal_guard
        for stage in range(self.order - 1, -1, -1):
            k = self.lattice.reflection[stage]
            delayed = self.synthesis[stage]
            forward += k * delayed
            if stage + 1 < self.order:
                self.synthesis[stage + 1] = delayed - k * forward
        self.synthesis[0] = forward
        return forward

    def analysis_filter(self, sample: float) -> None:
        """Carry the lattice's errors through a lost sample, and learn nothing from it."""
        forward = sample
        backward = sample
        for stage in range(self.order):
            k = self.lattice.reflection[stage]
            delayed = self.lattice.backward[stage]
            self.lattice.backward[stage] = backward
            backward = delayed - k * forward
            forward -= k * delayed

    def output(self, age: int) -> float:
        return self.last

    def output_variance(self) -> float:
        """With no covariance, this is the signal's own: what a long gap's error comes to."""
        return self.variance if self.gap > 0 else ZERO

    def coefficients(self, out: Vector) -> None:
        step_up(self.lattice.reflection, out)

    def reflection(self, out: Vector) -> None:
        for i in range(self.order):
            out[i] = self.lattice.reflection[i]
