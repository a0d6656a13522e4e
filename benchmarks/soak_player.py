"""Runs the player for longer than its 32-bit clock counts, through a long pause, and on again."""

import subprocess
from pathlib import Path
from typing import NamedTuple

from gapmend import Spec
from gapmend._engines.compilers import host_compiler

PLAYER = Spec.preset("speech-8k", packet_size=80, sequence_wrap=65536, latency=2, capacity=60)
TONE_PEAK, TONE_STEP = 10000, 1257  # the greatest value of the driver's tone, and its greatest step


class Talk(NamedTuple):
    """Once the player has had 100 s to settle."""

    upsets: int  # frames spliced, waited, filled or dropped
    delay: int  # the greatest, in frames
    drift_ppm: int
    step: int  # the greatest in the output
    peak: int

    @property
    def ok(self) -> bool:
        return not self.upsets and self.step < 1.1 * TONE_STEP and self.peak > 0.9 * TONE_PEAK


class Result(NamedTuple):
    before: Talk
    hiss: int  # the greatest value in the pause, from 4 s on
    after: Talk

    @property
    def ok(self) -> bool:
        return self.before.ok and not self.hiss and self.after.ok


def build(folder: Path) -> Path:
    """The driver, with the gapmend.c in `folder`."""
    program, sources = folder / "soak", [Path(__file__).with_suffix(".c"), folder / "gapmend.c"]
    command = [*host_compiler().command(), f"-I{folder}", *sources, "-lm", "-o", program]
    subprocess.run(command, check=True)
    return program


def soak(
    program: Path, frames: int, pause: int, ppm: int = 0, call: int = 80, burst: int = 1
) -> Result:
    """The sender is `ppm` fast, and the link delivers once in `burst` frames."""
    printed = subprocess.check_output([program, *map(str, (frames, pause, ppm, call, burst))])
    values = list(map(int, printed.split()))
    return Result(Talk(*values[:5]), values[5], Talk(*values[6:]))
