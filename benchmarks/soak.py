"""Runs filters and the player through a very long signal, and then a very long gap.

Exits with 1 if a filter drifts from a new one, leaves its bounds or miscounts the gap, or if the
player upsets the sound of a lossless link.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import soak_player
from benchmarks.common import table
from gapmend import Spec, generate
from gapmend._engines.compilers import host_compiler
from gapmend._spec import resolve

TOLERANCE_DB = 0.01
COMFORT_TOLERANCE_DB = 0.1  # an old filter and a new one draw different noise
SPECS = {
    "lattice": Spec(),
    "block": Spec(block=8),
    "fixed": Spec(precision="fixed"),
    **{
        name: Spec(8, method=name) for name in ("kalman-rls", "rls", "kalman-lms", "lms", "tracker")
    },
    "denoising": Spec(8, noise=0.01, dropout_rate=0.1),
    "robust": Spec(4, method="robust", coefficients=(1.5, -0.7), excitation=1, noise=0.3),
    "packet": Spec(16, method="packet", pitch=60, fade=300),
    "speech": Spec.preset("speech-8k"),
    "comfort": Spec.preset("speech-8k", comfort=True),
    "audio": Spec.preset("audio-48k"),
    "pattern": Spec.preset("heartbeat"),
    "blend": Spec.preset("sensor-packets"),
    "fixed-speech": Spec.preset("speech-8k", precision="fixed"),
    "fixed-pattern": Spec.preset("heartbeat", precision="fixed"),
}


class Result(NamedTuple):
    first: float  # SNR in dB over the first tenth
    last: float
    spread: float  # between the best tenth and the worst
    aged: float  # dB better than a new filter, on the same samples
    gap_ok: bool
    after_gap: float  # as `aged`
    tolerance: float

    @property
    def ok(self) -> bool:
        return self.gap_ok and all(abs(db) <= self.tolerance for db in (self.aged, self.after_gap))


def soak(folder: Path, samples: int, gap: int) -> Result:
    """Run the gapmend.c in `folder`."""
    program, driver = folder / "soak", Path(__file__).with_suffix(".c")
    compiler = [*host_compiler().command(), f"-I{folder}"]
    spec = Spec.load(folder / "gapmend.toml")
    if spec.precision == "fixed":
        compiler.append("-DCOUNTS")
    compiler.append(f"-DPACKET={resolve(spec).usual_packet}")
    subprocess.run([*compiler, driver, folder / "gapmend.c", "-lm", "-o", program], check=True)
    printed = subprocess.check_output([program, str(samples), str(gap)])
    *tenths, aged, gap_ok, after_gap = map(float, printed.split())
    spread = max(tenths) - min(tenths)
    tolerance = COMFORT_TOLERANCE_DB if resolve(spec).comfort else TOLERANCE_DB
    return Result(tenths[0], tenths[-1], spread, aged, bool(gap_ok), after_gap, tolerance)


def count(text: str) -> int:
    """A whole number, which may be written as 1e9."""
    if not 1000 <= float(text) < 2**63:
        raise argparse.ArgumentTypeError("must be from 1000 to 2**63")
    return int(float(text))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [*SPECS, "player"]
    parser.add_argument("--method", nargs="+", choices=names, default=names)
    parser.add_argument("--samples", type=count, default=10**9)
    parser.add_argument(
        "--gap",
        type=count,
        default=2**32 + 10**6,
        help="in a gap under 2**32 samples, the gap counter is moved on to meet its limit",
    )
    options = parser.parse_args()
    results = []

    def rows() -> Iterator[list[object]]:
        for method in filter(SPECS.__contains__, options.method):
            with tempfile.TemporaryDirectory() as folder:
                generate(SPECS[method], folder)
                results.append(result := soak(Path(folder), options.samples, options.gap))
            yield [method, *result[:-1], "ok" if result.ok else "FAILED"]

    print(f"{options.samples:,} samples, then a gap of {options.gap:,}. Figures are in dB.\n")
    columns = ["first tenth", "last tenth", "spread", "old - new", "gap held", "after gap - new"]
    if options.method != ["player"]:
        table(["method", *columns, "verdict"], rows(), digits=3)

    def player_rows() -> Iterator[list[object]]:
        with tempfile.TemporaryDirectory() as folder:
            generate(soak_player.PLAYER, folder)
            program = soak_player.build(Path(folder))
            for ppm in (-8, 2000):
                results.append(run := soak_player.soak(program, options.samples, options.gap, ppm))
                verdict = "ok" if run.ok else "FAILED"
                yield [ppm, *run.before[:3], run.hiss, *run.after[:3], verdict]

    if "player" in options.method:
        talk = ["frames upset", "most delay", "drift_ppm"]
        table(
            ["the player's sender, ppm", *talk, "peak in the gap", *talk, "verdict"], player_rows()
        )
    return 0 if all(result.ok for result in results) else 1


if __name__ == "__main__":
    raise SystemExit(main())
