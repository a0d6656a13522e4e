"""Cycles, flash and RAM on the emulated cores. Needs the `targets` extra."""

import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import gapmend
from benchmarks.common import parser, recordings, table
from gapmend import Spec
from gapmend._engines.targets import TARGETS
from gapmend._spec import resolve
from gapmend._spec.presets import PRESETS

HEADER = ["no loss", "30% loss", "worst call", "instructions", "state", "stack", "flash", "helpers"]
DENSE = Path(__file__).with_name("dense")


def one_second(data):
    """The second second of the first 8 kHz speech."""
    return next(iter(recordings(data, "speech8k*").values()))[:16_000][-8000:]


def row(speech, label, spec, target="cortex-m4f", cc=None):
    if spec and spec.precision == "fixed":
        speech = (32768 * speech).round()
    elif spec is None or not TARGETS[target].fpu or TARGETS[target].board:
        speech = speech[:1000]  # these are slow to emulate
    with tempfile.TemporaryDirectory() as folder:
        gapmend.generate(spec or Spec(), folder)
        if spec is None:
            shutil.copytree(DENSE, folder, dirs_exist_ok=True)
        clean, lossy = (
            gapmend.profile(folder, target, input=speech, loss=loss, cc=cc) for loss in (0, 0.3)
        )
    cycles = [clean.mean_cycles, lossy.mean_cycles, lossy.worst_cycles]
    sizes = [lossy.state_bytes, lossy.stack_bytes, lossy.flash_bytes, lossy.runtime_bytes]
    return [label, *cycles, lossy.mean_instructions, *sizes]


def tables():
    gcc = "arm-none-eabi-gcc"
    builds = [
        ("the paper's matrices", None),
        ("default", Spec()),
        ("`delay=11`", Spec(delay=11)),
        ("`catch_up=1`", Spec(catch_up=1)),
        ('`optimize="size"`', Spec(optimize="size")),
    ]
    if shutil.which(gcc):
        builds += [(f"{label}, GCC", spec, "cortex-m4f", gcc) for label, spec in builds[1::3]]
    yield "build", builds
    yield "target", [(f"`{target}`", Spec(), target) for target in TARGETS]
    yield "order", [(order, Spec(order)) for order in (4, 8, 16, 32, 64)]
    methods = ("kalman-rls", "rls", "kalman-lms", "lms", "tracker")
    noisy = {"noise": 0.005, "dropout_rate": 0.1}
    specs = {name: Spec.preset(name) for name in PRESETS}  # packet_cost measures the others
    presets = [name for name, x in specs.items() if not (resolve(x).bridges or x.packet_size)]
    robust = Spec(method="robust", coefficients=(0.9,), excitation=0.05, **noisy)
    yield (
        "method",
        [(f"`{method}`", Spec(method=method)) for method in methods]
        + [("`lattice` with `noise`", Spec(**noisy)), ("`robust`", robust)]
        + [(f"preset `{name}`", Spec.preset(name)) for name in presets],
    )


def main():
    speech = one_second(parser(__doc__).parse_args().data)
    with ProcessPoolExecutor() as pool:
        for title, jobs in tables():
            futures = [pool.submit(row, speech, *job) for job in jobs]
            table([title, *HEADER], (future.result() for future in futures), 0)


if __name__ == "__main__":
    main()
