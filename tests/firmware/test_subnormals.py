"""Silence does not fill the arithmetic with subnormals, and what avoids them changes no bit."""

import platform

import numpy as np
import pytest

from benchmarks.subnormals import PRESETS, shares, signals
from firmware.tools import write_library
from gapmend import Spec
from gapmend._engines import open_engine
from support import FLOATS, needs_tools, plant

SPECS = FLOATS | {name: Spec.preset(name) for name in PRESETS}
ALLOWED = {"lattice": 0.1, "packet": 0.01}  # while their errors pass through that range

on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 has the flag")


@on_x86
@needs_tools("cc")
@pytest.mark.parametrize("spec", SPECS.values(), ids=SPECS)
def test_few_or_none(spec, tmp_path):
    write_library(spec, tmp_path)
    assert max(shares(tmp_path, 50_000).values()) <= ALLOWED.get(spec.method, 0)


@on_x86
@needs_tools("cc")
def test_they_are_seen(tmp_path):
    plant(write_library(Spec(2, method="lms"), tmp_path), "defined(__SSE2__)", "0")
    assert shares(tmp_path, 20_000)["silence"] > 0.5


@pytest.mark.parametrize("name", ["lattice", "lms", "robust", "packet"])
def test_a_long_silence_gives_the_references_bits(name):
    samples = signals(40_000)["silence, 10% lost"].astype(np.float32)
    ours, theirs = (
        open_engine(FLOATS[name], engine).trace(samples, np.isfinite(samples))
        for engine in ("c", "reference")
    )
    assert ours.tobytes() == theirs.tobytes()
