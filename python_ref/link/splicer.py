"""The frames on their way out, and the overlap-adds that lengthen, shorten and join them.

Every splice jumps by the lag at which the sound matches itself best, in all channels together.
"""

from typing import Any

import numpy as np

from .timing import PROBES, Timing

LOOKAHEAD = 2  # frames that interpolation reads past the one that it is at
LARGEST_FLOAT = 1e30  # greater values could overflow
SILENCE_TICKS = 300  # from running dry to silence; the last third or so is a fade
GAIN_FRAMES = 200  # frames at each gain of that fade


class Splicer:
    def __init__(self, timing: Timing, silence: Any, has_offset: bool) -> None:
        channels, dtype = silence.shape[1], silence.dtype
        self.timing, self.has_offset = timing, has_offset
        self.is_float = np.dtype(dtype).kind == "f"
        self.limits: Any = (-LARGEST_FLOAT, LARGEST_FLOAT)
        if not self.is_float:
            self.limits = np.iinfo(dtype).min, np.iinfo(dtype).max
        self.read = timing.reach  # the next frame to play; those before it are history
        self.frames = np.zeros((self.read + LOOKAHEAD, channels), "f4" if self.is_float else "i8")
        self.fading = 0  # frames of a seam's cross-fade still to come
        self.fade_lag = 0
        self.offsets = self.frames[0]  # added to a periodic extension, to make it start level
        self.rest = self.frames[0]  # where a fade to silence ends: the fill's mean, or zero

    @property
    def pending(self) -> int:
        return len(self.frames) - self.read

    def part(self, value: Any, divisor: int) -> Any:
        if self.is_float:
            return value / np.float32(divisor)
        return np.sign(value) * (abs(value) // divisor)

    def blend(self, old: Any, new: Any, step: Any) -> Any:
        """A linear cross-fade, at steps from 0 to the overlap."""
        weight = np.asarray(step, self.frames.dtype)
        return self.saturate(old + self.part((new - old) * weight, self.timing.overlap + 1))

    def saturate(self, values: Any) -> Any:
        return np.clip(values, *np.array(self.limits, self.frames.dtype))

    def probes(self, start: int, length: int) -> Any:
        return self.frames[start :: length // PROBES][:PROBES]

    def level(self, start: int) -> Any:
        """The sum of magnitudes, over the reach."""
        return np.cumsum(abs(self.probes(start, self.timing.reach)))[-1]

    def mismatch(self, start: int, jump: int) -> Any:
        """The sum of the magnitudes of differences, over a tick."""
        here, there = (self.probes(at, self.timing.tick) for at in (start, start + jump))
        return np.cumsum(abs(here - there))[-1]

    def best_lag(self, start: int, direction: int, longest: int) -> int:
        """A coarse search, and then a fine one around its result. Ties go to the longer lag."""
        stride, shortest = self.timing.tick // PROBES, self.timing.overlap

        def best(high: int, low: int, step: int) -> int:
            lags = range(high, low - 1, -step)
            return min(lags, key=lambda lag: self.mismatch(start, direction * lag))

        lag = best(longest, shortest, stride)
        return best(min(lag + stride - 1, longest), max(lag - stride + 1, shortest), 1)

    def splice(self, jump: int) -> None:
        """Take out that many frames after the next to play, or if it is negative, repeat them."""
        overlap, after = self.timing.overlap, self.frames[self.read + jump :].copy()
        steps = np.arange(1, overlap + 1)[:, None]
        after[:overlap] = self.blend(self.frames[self.read :][:overlap], after[:overlap], steps)
        self.frames = np.concatenate([self.frames[: self.read], after])

    def cut(self, count: int) -> None:
        """Drop the last frames, which have not been played."""
        self.frames = self.frames[: len(self.frames) - count]

    def fade_out(self, waited: int) -> None:
        """The last packet is a fill that starts `waited` frames after the player ran dry."""
        timing, start = self.timing, len(self.frames) - self.timing.packet
        left = SILENCE_TICKS * timing.tick - waited - np.arange(timing.packet)
        steps = np.maximum(left, 0) // GAIN_FRAMES
        fading = steps <= timing.overlap
        if self.has_offset and not fading[0]:
            probes = self.probes(len(self.frames) - timing.reach, timing.reach)
            self.rest = self.part(np.cumsum(probes, axis=0)[-1], PROBES)
        fill = self.frames[start:]
        fill[fading] = self.blend(self.rest, fill[fading], steps[fading, None])

    def append(self, packet: Any, seam: int | None) -> None:
        """If the packet does not follow from the frames before it, cross-fade to it from a periodic
        extension of those. `seam` is then the frames to wait first, for the break to pass."""
        packet = self.saturate(packet) if self.is_float else packet
        frames = self.frames = np.concatenate(
            [self.frames[self.read - self.timing.reach :], packet]
        )
        self.read, start = self.timing.reach, len(frames) - len(packet)
        if seam is not None:
            self.fade_lag = self.best_lag(start - self.timing.tick, -1, self.timing.longest_splice)
            self.offsets = frames[start - 1] - frames[start - 1 - self.fade_lag]
            self.fading = seam + self.timing.overlap
        for at in range(start, min(len(frames), start + self.fading)):
            self.fading -= 1
            step = max(self.timing.overlap - self.fading, 0)
            frames[at] = self.blend(frames[at - self.fade_lag] + self.offsets, frames[at], step)
