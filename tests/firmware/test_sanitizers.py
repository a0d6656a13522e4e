"""ASan and UBSan find nothing in the generated C."""

import functools
import os
import tempfile
from pathlib import Path

import pytest

from firmware.tools import (
    COMPILERS,
    VARIANTS,
    both_compilers,
    build_driver,
    drive,
    passes_selftest,
    run,
)
from gapmend import Spec
from gapmend._checks.cases import cases
from support import EVERY_METHOD, some_pairs

FLAGS = [
    "-O0",
    "-ffp-contract=off",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize-recover=all",
]


@functools.cache
def has_runtime(cc):
    with tempfile.TemporaryDirectory() as folder:
        command = [cc, *FLAGS, "-xc", "-", "-o", Path(folder, "empty")]
        return run(*command, input=b"int main(void) { return 0; }", check=False).returncode == 0


def sanitize(spec, folder, cc, change=None):
    if "CI" not in os.environ and not has_runtime(cc):
        pytest.skip(f"not installed: the sanitizer runtime of {cc}")
    driver = build_driver(spec, folder, cc, *FLAGS, change=change)
    drive(driver, spec, list(cases(spec, None)))
    return driver


@pytest.fixture(autouse=True)
def no_leak_check(monkeypatch):
    """The filter has no heap, and the leak check needs ptrace, which containers often lack."""
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")


@some_pairs("spec, cc", EVERY_METHOD | VARIANTS, COMPILERS, each=1)
def test_clean(spec, cc, tmp_path):
    assert passes_selftest(sanitize(spec, tmp_path, cc))


@both_compilers
@pytest.mark.parametrize(
    ("change", "report"),
    [
        (("i < sizeof(*state)", "i <= sizeof(*state)"), "heap-buffer-overflow"),
        (("twice = limited + limited", "twice = limited * 1e9f"), "outside the range"),
    ],
    ids=["asan", "ubsan"],
)
def test_a_planted_fault_is_reported(cc, change, report, tmp_path):
    with pytest.raises(AssertionError, match=report):
        sanitize(Spec(2, method="lms"), tmp_path, cc, change)
