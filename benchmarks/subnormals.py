"""Counts the float32 steps that meet a subnormal operand, which some processors are slow with.

It reads the flag that x86 keeps for them, and so runs only there.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import table
from benchmarks.soak import SPECS
from gapmend import Spec, generate
from gapmend._engines.compilers import host_compiler
from gapmend._signals import synthetic

PACKET = 40
PRESETS = ("speech-8k", "speech-16k", "audio-48k", "heartbeat", "sensor-packets")


def signals(length: int) -> dict[str, np.ndarray]:
    """Sound, and then `length` samples of each kind."""
    sound = synthetic(4000 + length)
    draws = np.random.default_rng(0).random(len(sound))
    lossy = np.where(draws[np.arange(len(sound)) // PACKET] < 0.1, np.nan, 1)
    lead = np.arange(len(sound)) < 4000
    return {
        "sound, 10% lost": sound * lossy,
        "silence": sound * lead,
        "silence, 10% lost": sound * lead * lossy,
        "all lost": np.where(lead, sound, np.nan),
    }


def shares(folder: Path, length: int = 100_000) -> dict[str, float]:
    """Run the gapmend.c in `folder`. For each signal, the share of its steps."""
    program, driver = folder / "subnormals", Path(__file__).with_suffix(".c")
    flags = [f"-I{folder}", f"-DPACKET={PACKET}", "-o", program]
    subprocess.run([*host_compiler().command(), *flags, driver, folder / "gapmend.c"], check=True)

    def share(signal: np.ndarray, *words: str) -> float:
        met = subprocess.check_output([program, *words], input=signal.astype(np.float32).tobytes())
        return met[-length:].count(1) / length

    inputs = signals(length)
    bridged = share(inputs["silence, 10% lost"], "bridge")
    return {name: share(signal) for name, signal in inputs.items()} | {"bridged": bridged}


def rows() -> Iterator[list[object]]:
    for name, spec in (SPECS | {name: Spec.preset(name) for name in PRESETS}).items():
        if spec.precision != "float32":
            continue
        with tempfile.TemporaryDirectory() as folder:
            generate(spec, folder)
            yield [name, *(100 * share for share in shares(Path(folder)).values())]


if __name__ == "__main__":
    table(["% of steps", *signals(1), "silence, bridged"], rows(), digits=3)
