"""Concealment of whole lost packets, with no delay, no covariance and no step-up.

The lattice whitens the signal. In a gap it runs backwards, as a synthesis filter, driven by the
last pitch period of its own residual.
"""

from typing import Any

from .lattice import Lattice
from .levinson import step_up
from .mender import Mender
from .numeric import HALF, ONE, ZERO, Vector
from .pitch import Pitch

STEADY = 0.002  # a signal that is periodic to within this is a tone, and is held for longer


class PacketMender(Mender):
    def __init__(self, spec: Any) -> None:
        super().__init__(spec)
        precision = self.precision
        self.lattice = Lattice(precision, spec.order, spec.forgetting, spec.prior, spec.confidence)
        self.synthesis = precision.zeros(spec.order)  # the synthesis filter's backward errors
        self.crossfade = spec.crossfade
        self.fade = precision.number(spec.fade)
        self.blend = 0  # samples of cross-fade to come
        zero = precision.number(ZERO)
        self.life = zero  # samples until silence
        self.last = zero
        self.longest = spec.pitch
        if self.longest:
            self.pitch = Pitch(precision, spec.pitch)
            self.residual = precision.zeros(spec.pitch + 2)  # a ring
            self.head = 0  # its next slot
            self.period = self.period_step = self.gain = zero

    def advance(self, sample: float, present: bool) -> None:
        if present:
            self.level.observe(sample)
        else:
            if self.gap == 1:
                self.begin_gap()
            self.blend = self.crossfade

        out = sample
        excitation = ZERO
        if not present or self.blend > 0:
            out = self.level.offset
            if self.life > ZERO:
                if self.longest:
                    excitation = self.excite()
                loudness = min(self.life / self.fade, ONE)
                out = self.level.restore(loudness * self.synthesise(excitation))
                self.life -= ONE
            if present:  # a cubic lets go quickly, and lands softly
                left = self.precision.number(self.blend) / self.precision.number(self.crossfade + 1)
                out = self.level.bound(sample + left * left * left * (out - sample))
                self.blend -= 1
        self.last = out

        # The lattice and the search follow the output, which has no step at either end of a gap.
        centred = out - self.level.offset
        if not centred * centred < self.precision.huge:
            centred = ZERO
        if present:
            excitation = self.lattice.learn(centred)
            self.note_error(self.precision.capped(centred * centred))
        else:
            self.coast(centred)
        if self.longest:
            self.residual[self.head] = excitation
            self.head = self.head + 1 if self.head <= self.longest else 0
            self.pitch.follow(centred, present)

    def begin_gap(self) -> None:
        for stage in range(self.order):
            self.synthesis[stage] = self.lattice.backward[stage]
        self.life = self.fade
        if self.longest:
            pitch = self.pitch
            self.period = self.precision.number(pitch.lag) + pitch.fraction
            self.period_step = pitch.glide * self.period
            self.gain = HALF + HALF * pitch.periodicity
            self.life *= ONE + STEADY / (STEADY + (ONE - pitch.periodicity))

    def excite(self) -> float:
        """The residual of one period ago, between two samples. The period glides as it did."""
        longest = self.precision.number(self.longest)
        self.period = min(max(self.period + self.period_step, ONE), longest)
        back = int(self.period)
        newer = self.head - back if self.head >= back else self.head - back + self.longest + 2
        older = newer - 1 if newer > 0 else self.longest + 1
        part = self.period - self.precision.number(back)
        value = self.residual[newer] + part * (self.residual[older] - self.residual[newer])
        return self.gain * value + self.precision.whisper

    def synthesise(self, excitation: float) -> float:
        """The lattice's inverse: from the last stage's error to a sample."""
        forward = excitation + self.precision.whisper
        for stage in range(self.order - 1, -1, -1):
            k = self.lattice.reflection[stage]
            delayed = self.synthesis[stage]
            forward += k * delayed
            if stage + 1 < self.order:
                self.synthesis[stage + 1] = delayed - k * forward
        self.synthesis[0] = forward
        return forward

    def coast(self, sample: float) -> None:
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
