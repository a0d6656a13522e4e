"""What the vector forms gain in the worst bridged packet. Needs the `targets` extra, and QEMU."""

import argparse
import shutil
import subprocess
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


def row(preset, precision, target, cc, before):
    def cost(folder, cflags=None):
        result = gapmend.profile(folder, target, loss=0, cc=cc, cflags=cflags)
        return getattr(result, FIELDS[target])

    with tempfile.TemporaryDirectory() as new, tempfile.TemporaryDirectory() as old:
        gapmend.generate(gapmend.Spec.preset(preset, precision=precision), new)
        vector = cost(new)
        has_forms = target == "cortex-m55" or precision == "fixed"
        costs = [vector, cost(new, "-DGAPMEND_NO_SIMD") if has_forms else vector]
        if before:
            command = [before, "generate", "--config", f"{new}/gapmend.toml", "-o", old]
            subprocess.run(command, check=True, capture_output=True)
            costs.append(cost(old))
    others = (f"{each:,} ({each / vector:.2f})" for each in costs[1:])
    return [f"`{preset}`, {precision}", "GCC" if cc else "zig", f"{vector:,}", *others]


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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--before", help="the gapmend command of another release, to compare")
    before = parser.parse_args().before
    compilers = [None, GCC] if shutil.which(GCC) else [None]
    for target, field in FIELDS.items():
        header = [f"`{target}`, {field.rpartition('_')[2]}", "Compiler", "As generated"]
        header += ["With `NAME_NO_SIMD`", *(["Before"] if before else [])]
        table(header, (row(*each, target, cc, before) for each in ROWS for cc in compilers))
    presets = [preset for preset, precision in ROWS if precision == "float32"]
    table(["On this machine", "Times faster"], ([f"`{x}`", host_gain(x)] for x in presets), 2)


if __name__ == "__main__":
    main()
