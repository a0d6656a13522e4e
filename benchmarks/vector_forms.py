"""What the vector forms gain in the worst bridged packet. Needs the `targets` extra, and QEMU."""

import shutil
import tempfile
import time

import numpy as np

import gapmend
from benchmarks.common import table
from gapmend._codegen.render import library
from gapmend._engines.c import CEngine
from gapmend._engines.compilers import host_compiler
from gapmend._engines.host import Host
from gapmend._signals import synthetic
from gapmend._spec import resolve

ROWS = [
    ("audio-48k", "float32"),
    ("heartbeat", "float32"),
    ("heartbeat", "fixed"),
    ("speech-8k", "fixed"),
    ("speech-8k", "float32"),
]
FIELDS = {"cortex-m55": "worst_bridged_instructions", "cortex-m4f": "worst_bridged_cycles"}
GCC = "arm-none-eabi-gcc"


def cell(preset, precision, target, cc):
    """The cost, and how many times as much it is without the vector forms."""

    def cost(cflags=None):
        result = gapmend.profile(folder, target, loss=0, cc=cc, cflags=cflags)
        return getattr(result, FIELDS[target])

    with tempfile.TemporaryDirectory() as folder:
        gapmend.generate(gapmend.Spec.preset(preset, precision=precision), folder)
        vector = cost()
        if target == "cortex-m55" or precision == "fixed":
            return f"{vector:,} ({cost('-DGAPMEND_NO_SIMD') / vector:.2f})"
    return f"{vector:,}"


def host_gain(preset):
    """CPU time for bridged packets without the vector forms, over that with them. Best of 9."""
    spec = gapmend.Spec.preset(preset)
    method, files = resolve(spec), {name: text.encode() for name, text in library(spec).items()}
    signal = synthetic(method.memory + 2 * method.usual_packet).astype(np.float32)
    past, following = signal[: method.memory], signal[-method.usual_packet :]
    compilers = [host_compiler().with_flags(flags) for flags in ("-DGAPMEND_NO_SIMD", "")]
    engines = [CEngine(spec, Host(spec, files, compiler)) for compiler in compilers]

    def seconds(engine):
        engine.process(past, np.ones(len(past), bool))
        out, start = np.empty_like(following), time.process_time()
        for _ in range(300):
            engine.machine.call("gapmend__bridge", engine.state, out, len(out), following, len(out))
        return time.process_time() - start

    portable, vector = np.min([[seconds(each) for each in engines] for _ in range(9)], axis=0)
    return portable / vector


def main():
    compilers = {"zig": None, "GCC": GCC} if shutil.which(GCC) else {"zig": None}
    builds = [(target, name) for target in FIELDS for name in compilers]
    header = [f"`{target}` {FIELDS[target].rpartition('_')[2]}, {name}" for target, name in builds]
    rows = (
        [f"`{preset}`, {precision}", *(cell(preset, precision, x, compilers[y]) for x, y in builds)]
        for preset, precision in ROWS
    )
    table(["Preset", *header], rows)
    presets = [preset for preset, precision in ROWS if precision == "float32"]
    table(["On this machine", "Times faster"], ([f"`{x}`", host_gain(x)] for x in presets), 2)


if __name__ == "__main__":
    main()
