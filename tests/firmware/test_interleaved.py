"""What firmware gets with an interleaved spec: the self-test, the example and a sender alone."""

from dataclasses import replace

import pytest

from firmware.test_packages import check_example
from firmware.tools import build_driver, fma_flags, passes_selftest, run, write_library
from gapmend import Spec, generate
from support import needs_tools

pytestmark = needs_tools("cc")

FLOAT = Spec.preset("audio-48k-interleaved", channels=2, packet_size=7)
FIXED = Spec.preset("audio-48k-interleaved", precision="fixed")
STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Werror"]


@pytest.mark.parametrize(
    ("spec", "old", "new"),
    [
        (FLOAT, "{0u, 8u, 4u,", "{0u, 4u, 8u,"),
        (FLOAT, "run_uncertain(state, sample, came);", "run_uncertain(state, -sample, came);"),
        (FLOAT, "track_level(state, sample);\n        run_learn(state, sample);", ""),
        (FIXED, "(void)advance(state, value, present[n]);", "(void)advance(state, value, true);"),
    ],
    ids=["format", "with losses", "with none", "fixed"],
)
def test_the_selftest_catches_a_fault_in_the_receivers_own_code(spec, old, new, tmp_path):
    driver = build_driver(spec, tmp_path, "cc", "-ffp-contract=off", change=(old, new))
    assert not passes_selftest(driver)
    assert not passes_selftest(driver, "tolerant")


def test_the_tolerant_selftest_allows_fusing(tmp_path):
    driver = build_driver(FLOAT, tmp_path, "cc", "-O1", "-ffast-math", *fma_flags())
    assert (passes_selftest(driver), passes_selftest(driver, "tolerant")) == (False, True)


@pytest.mark.parametrize("spec", [FLOAT, FIXED, replace(FIXED, latency=2)])
def test_the_example_sends_through_the_sender(spec, tmp_path):
    generate(spec, tmp_path, package="cmake", selftest=not spec.latency)
    run("cc", *STRICT, "-Iinclude", "src/gapmend.c", "example/main.c", "-o", "main", cwd=tmp_path)
    printed = run(tmp_path / "main").stdout.decode()
    if spec.latency:
        assert printed == "lost 1, filled 1\n"
    else:
        check_example(printed, selftest=True)


@needs_tools("nm")
def test_a_sender_alone_has_nothing_else(tmp_path):
    source = write_library(FLOAT, tmp_path)
    run("cc", *STRICT, "-DGAPMEND_SENDER_ONLY", "-c", source, "-o", tmp_path / "sender.o")
    names = run("nm", "-gj", "--defined-only", tmp_path / "sender.o").stdout.decode().split()
    assert {name.lstrip("_") for name in names} == {"gapmend_send", "gapmend_sender_init"}
