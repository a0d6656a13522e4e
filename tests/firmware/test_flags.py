"""Flags that change rounding fail the exact self-test, and leave the filter as good as it was."""

import functools

import numpy as np
import pytest

from firmware.tools import (
    COMPILERS,
    build_driver,
    drive,
    fma_flags,
    passes_selftest,
)
from gapmend import Spec
from gapmend._checks.cases import Case, cases
from gapmend._engines.reference import ReferenceEngine
from gapmend._spec import resolve
from support import (
    DATA,
    EVERY_METHOD,
    FLOATS,
    needs_data,
    needs_tools,
    recording,
    snr,
    some_pairs,
)

TOLERANCE_DB = 0.1


def recorded(rate, seed=0):
    for name in ("speech8k_barnett", "music44k_piano_goldberg", "ecg_mitbih208"):
        yield Case(name, recording(name)[:16000], np.random.default_rng(seed).random(16000) >= rate)


def in_packets(case, length=40):
    return case._replace(present=np.repeat(case.present[::length], length)[: len(case.present)])


@functools.cache
def reference(spec):
    real = list(recorded(0.3)) if DATA.is_dir() else []
    runs = [*cases(spec, None), *(map(in_packets, real) if resolve(spec).bridges else real)]
    # Where a method is sensitive to any rounding (see below), only the bounds are checked.
    if spec.method in ("rls", "kalman-rls"):
        runs = [c._replace(ordinary=False) if c.name == "85% loss" else c for c in runs]
    if spec.method == "packet":
        runs += list(map(in_packets, runs))
    exact = [ReferenceEngine(spec).process(c.samples.astype(np.float32), c.present) for c in runs]
    return runs, exact


def is_bounded(case, output):
    """Within the range of what arrived (and zero), with half of that range to spare."""
    arrived = case.samples[case.present & np.isfinite(case.samples)]
    low, high = arrived.min(initial=0), arrived.max(initial=0)
    spare = 0.501 * (high - low)
    output = output.astype(float)
    return np.all((output >= low - spare) & (output <= high + spare))


def change_db(spec, case, output, exact):
    """How far the SNR moved. Above 100 dB the only error is rounding, which is not counted."""
    truth = case.samples[: len(output) - spec.delay]
    with np.errstate(divide="ignore"):
        ours, theirs = (min(snr(truth, each[spec.delay :]), 100) for each in (output, exact))
    return abs(ours - theirs)


def measure(spec, driver):
    """The cases that left their bounds, and the largest change of SNR in an ordinary one."""
    runs, exact = reference(spec)
    results = list(zip(runs, drive(driver, spec, runs), exact, strict=True))
    unbounded = [case.name for case, output, _ in results if not is_bounded(case, output)]
    return unbounded, np.max([change_db(spec, *each) for each in results if each[0].ordinary])


@some_pairs("spec, cc", FLOATS, COMPILERS, each=1)
@pytest.mark.parametrize("flag", ["-ffp-contract=fast", "-ffast-math"])
def test_only_the_selftest_notices(spec, flag, cc, tmp_path):
    driver = build_driver(spec, tmp_path, cc, "-O2", flag, *fma_flags())
    unbounded, change = measure(spec, driver)
    print(f"SNR moved by at most {change:.4f} dB")
    assert not passes_selftest(driver)
    assert passes_selftest(driver, "tolerant")
    assert not unbounded
    assert change < TOLERANCE_DB


@needs_data
@needs_tools("gcc")
@pytest.mark.parametrize("method", ["kalman-rls", "rls", "packet"])
def test_any_rounding_moves_the_sensitive_methods(method, tmp_path):
    """The documented exception: under heavy scattered loss, a tiny gain does what the flags do."""
    spec = EVERY_METHOD[method]
    runs = [case for seed in range(3) for case in recorded(0.6, seed=seed)]
    driver = build_driver(spec, tmp_path, "gcc", "-O2", "-ffast-math", *fma_flags())
    fast = drive(driver, spec, runs)
    exact, louder = (
        [ReferenceEngine(spec).process(np.float32(gain * c.samples), c.present) for c in runs]
        for gain in (1, 1.000001)
    )
    by_flags, by_gain = (
        max(change_db(spec, *each) for each in zip(runs, outputs, exact, strict=True))
        for outputs in (fast, louder)
    )
    print(f"SNR moved by at most {by_flags:.1f} dB with the flags, {by_gain:.1f} dB with the gain")
    assert all(map(is_bounded, runs, fast))
    assert by_gain > TOLERANCE_DB


@needs_tools("cc")
def test_a_worse_filter_is_noticed(tmp_path):
    spec = Spec(4)
    change = ("forgetting = 0.99f", "forgetting = 0.98f")
    assert measure(spec, build_driver(spec, tmp_path, "cc", change=change))[1] > TOLERANCE_DB


@needs_tools("cc")
def test_an_unbounded_filter_is_noticed(tmp_path):
    spec = Spec(4)
    change = ("is_finite(sample)", "true")
    assert measure(spec, build_driver(spec, tmp_path, "cc", change=change))[0]
