"""The dot products and correlations beside CMSIS-DSP's. Needs the `targets` extra, and QEMU."""

import argparse
import shlex
from pathlib import Path

import numpy as np

from benchmarks.common import table
from gapmend import Spec
from gapmend._checks.counter import Counter
from gapmend._codegen.render import library
from gapmend._engines.c import CEngine
from gapmend._engines.cross import emulate

SPECS = {"float": Spec.preset("audio-48k"), "fixed": Spec.preset("speech-8k", precision="fixed")}
SOURCES = {
    "float": ["BasicMathFunctions/arm_dot_prod_f32", "FilteringFunctions/arm_correlate_f32"],
    "fixed": ["BasicMathFunctions/arm_dot_prod_q31", "FilteringFunctions/arm_correlate_fast_q15"],
}
#: What is compared: our call and theirs, each with the products that it sums.
KERNELS = {
    "float": {
        "Dot product of 64 floats": (
            ("*(float *)out = gapmend_fast_dot_(a, b, n)", 64, 64),
            ("arm_dot_prod_f32(a, b, n, out)", 64, 64),
        ),
        "Eight of those, as `audio` runs them": (
            ("gapmend_filter_wide_(a, b, n, out)", 64, 8 * 64),
            ("arm_dot_prod_f32(a, b, n, out)", 64, 64),
        ),
        "Correlation of 96 floats": (
            ("gapmend_correlate_(a, b, n, 20, out)", 96, 96 * 20),
            ("arm_correlate_f32(a, n, b, n, out)", 96, 96 * 96),
        ),
    },
    "fixed": {
        "Dot product of 16 32-bit integers": (
            ("*(int32_t *)out = gapmend_predict_(a, b)", 16, 16),
            ("arm_dot_prod_q31(a, b, n, out)", 16, 16),
        ),
        "Correlation of 96 16-bit integers": (
            ("gapmend_correlate_(a, b, n, 20, out)", 96, 96 * 20),
            ("arm_correlate_fast_q15(a, n, b, n, out)", 96, 96 * 96),
        ),
    },
}
TARGETS = {"cortex-m4f": "cycles", "cortex-m55": "instructions"}


def costs(folder, kind, target):
    """For each kernel, our cost and theirs, for one product."""
    spec, calls = SPECS[kind], [call for pair in KERNELS[kind].values() for call in pair]
    files = library(spec)
    files["gapmend.c"] += "".join(f'#include "{name}.c"\n' for name in SOURCES[kind]) + "".join(
        f"void kernel{n}(void *a, void *b, void *out, int n) {{ {code}; }}\n"
        for n, (code, _, _) in enumerate(calls)
    )
    includes = [Path(__file__).with_name("cmsis")]
    includes += [folder / name for name in ("Include", "PrivateInclude", "Source")]
    flags = ["-DARM_MATH_LOOPUNROLL", *(f"-I{x}" for x in includes)]
    texts = {name: text.encode() for name, text in files.items()}
    emulator = emulate(spec, texts, target, None, shlex.join(flags))
    counter = Counter(emulator, CEngine(spec, emulator))
    data = np.ones(1024, np.float32)
    turns = [[(f"kernel{n}", data, data.copy(), data.copy(), x[1])] for n, x in enumerate(calls)]
    spent = getattr(counter.count_turns(turns), TARGETS[target])
    return (spent / [products for _, _, products in calls]).reshape(-1, 2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cmsis", type=Path, help="CMSIS-DSP's source, as in PyPI's cmsisdsp")
    folder = parser.parse_args().cmsis
    for target, unit in TARGETS.items():
        rows = [
            [name, ours, theirs, ours / theirs]
            for kind in KERNELS
            for name, (ours, theirs) in zip(KERNELS[kind], costs(folder, kind, target), strict=True)
        ]
        table([f"`{target}`, {unit} a product", "gapmend", "CMSIS-DSP", "Ratio"], rows, 2)


if __name__ == "__main__":
    main()
