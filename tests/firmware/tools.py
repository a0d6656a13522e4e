"""Generating, building and running C as whole programs.

Nothing here is loaded into the test process: a library built with -ffast-math could leave it
flushing subnormals to zero.
"""

import functools
import platform
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gapmend import Spec
from gapmend._checks.selftest import known_answer
from gapmend._codegen import render
from gapmend._methods.formats import FORMATS
from support import EVERY_METHOD, needs_tools, plant

HERE = Path(__file__).parent

#: Specs that reach the parts of the templates which EVERY_METHOD does not.
VARIANTS = {
    "order-1": Spec(1, method="kalman-rls", track_offset=False),
    "small-float64": Spec(5, delay=4, catch_up=1, optimize="size", precision="float64"),
    "receiver": Spec(2, delay=1, packet_size=5, channels=2, sample_type="int32", sequence_wrap=200),
    "player": Spec(1, method="lms", packet_size=50, channels=2, latency=2),
    "interleaved": Spec(2, delay=1, block=4, packet_size=40, channels=2, latency=2, interleave=4),
    "primed": Spec(3, coefficients=(1.5, -0.7)),
    "no-pitch": replace(EVERY_METHOD["packet"], order=4, pitch=0),
}
every_variant = pytest.mark.parametrize(
    "spec", (EVERY_METHOD | VARIANTS).values(), ids=EVERY_METHOD | VARIANTS
)
COMPILERS = [pytest.param(cc, marks=needs_tools(cc)) for cc in ("gcc", "clang")]
both_compilers = pytest.mark.parametrize("cc", COMPILERS)


def fma_flags():
    """What lets this machine's compilers use fused multiply-add. Skips if it has none."""
    if platform.machine() in ("aarch64", "arm64"):
        return []
    cpu = Path("/proc/cpuinfo")
    if not (cpu.exists() and re.search(r"\bfma\b", cpu.read_text())):
        pytest.skip("this processor is not known to have fused multiply-add")
    return ["-mfma"]


def run(*command, check=True, **options):
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, timeout=120, **options)
    assert not (check and done.returncode), (done.stdout + done.stderr).decode(errors="replace")
    return done


@functools.cache
def _library(spec):
    return render.library(spec, known_answer(spec))


def write_library(spec, folder, change=None):
    """Writes the filter with its self-test, after any (old, new) change, and gives the C's path."""
    for name, text in _library(spec).items():
        (folder / name).write_text(text)
    source = folder / f"{spec.name}.c"
    if change:
        plant(source, *change)
    return source


def build_driver(spec, folder, *compiler, change=None):
    source = write_library(spec, folder, change)
    kinds = FORMATS[spec.precision]
    types = [f"-DREAL={kinds.real}", f"-DSAMPLE={kinds.sample_t}", *["-DFIXED"] * kinds.integer]
    types += ["-DPLAYER"] if spec.latency else []
    run(*compiler, *types, "-I", folder, HERE / "driver.c", source, "-o", folder / "driver")
    return folder / "driver"


def passes_selftest(driver, kind="exact"):
    return {b"passed\n": True, b"failed\n": False}[run(driver, kind).stdout]


def drive(driver, spec, cases):
    """The filter's output for each case."""
    kinds = FORMATS[spec.precision]
    if kinds.integer:
        cases = [x._replace(present=x.present & np.isfinite(x.samples)) for x in cases]
        cases = [x._replace(samples=np.nan_to_num(x.samples)) for x in cases]
    parts = [
        part.tobytes()
        for case in cases
        for part in (
            np.uint32(len(case.samples)),
            case.samples.astype(kinds.sample_dtype),
            case.present,
        )
    ]
    outputs = np.frombuffer(run(driver, input=b"".join(parts)).stdout, kinds.sample_dtype)
    ends = np.cumsum([len(case.samples) for case in cases])
    assert len(outputs) == ends[-1]
    return np.split(outputs, ends[:-1])
