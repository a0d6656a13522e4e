"""`verify` fails when it should, and its builds can be trusted."""

import json
import shutil
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._codegen.output import find_libraries
from support import plant

FAULTS = {
    "lattice sign": ("forward -= kb;", "forward += kb;"),
    "one bit of forgetting": ("forgetting = 0.99f", "forgetting = 0.99000007f"),
    "step-up": ("a5 -= a11 * a5;", ""),
    "covariance": ("*p -= gain * cross[j];", "*p -= gain * cross[i];"),
    "last row only": ("c10 += p[76] * w11;", ""),
    "long gaps only": ("(GAPMEND_ORDER - 1);", "(GAPMEND_ORDER - 2);"),
    "range blocks only": ("state->floor = low;", ""),
    "their ceiling": ("state->ceiling = high;", ""),
    "their offset": ("state->offset = clamp_to_range(state, state->offset);", ""),
    "bounds": ("larger(value, state->floor)", "value"),
    "NaN only": ("present && is_finite(sample)", "present && (is_finite(sample) || true)"),
    "peeks at lost samples": ("present ? sample : to_sample(state, prediction)", "sample"),
    "flush": ("GAPMEND_DELAY - 1 - n", "n"),
    "reflection": ("k[i] = state->reflection[i];", "k[i] = -state->reflection[i];"),
    "coefficients": ("a[i] = state->coefficients[i];", "a[i] = 0.0f;"),
    "deviation": ("row[i] * state->variance", "row[i]"),
    "gap": ("return state->gap;", "return state->gap / 2u;"),
    "rounding": ("doubled - (doubled / 2)", "doubled / 2"),
    "saturation": ("(float)INT16_MAX", "32766.0f"),
    "NULL present": ("(present == NULL) || present[n]", "(present != NULL) && present[n]"),
    "init": ("size_t i = 0u; i < sizeof", "size_t i = 100u; i < sizeof"),
    "a missing function": ("void gapmend_flush", "void gapmend_drain"),
}


@pytest.fixture(scope="module", autouse=True)
def a_good_build_is_in_the_cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("good")
    gapmend.generate(Spec(delay=5), folder)
    assert gapmend.verify(folder).ok


def edit(path, old, new):
    plant(path, old, new, 1)


@pytest.fixture
def folder(tmp_path):
    gapmend.generate(Spec(delay=5), tmp_path / "out")
    return tmp_path / "out"


@pytest.mark.parametrize(("old", "new"), FAULTS.values(), ids=FAULTS)
def test_broken_c_fails(folder, old, new):
    edit(folder / "gapmend.c", old, new)
    result = gapmend.verify(folder, cflags="-O0")  # a third of the time to build
    assert not result.ok
    assert result.first_difference.startswith("gapmend.c: ")


@pytest.mark.fresh_interpreter
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("state->gap = 0u;", "*(volatile int *)16 = 0;", "the C crashed, with status"),
        ("static void push", "static void void push", "the C compiler failed"),
        (*FAULTS["lattice sign"], "the C gives"),
    ],
    ids=["a crash", "syntax", "a difference"],
)
def test_the_cause_comes_back_from_the_other_process(folder, old, new, cause):
    edit(folder / "gapmend.c", old, new)
    result = gapmend.verify(folder)
    assert not result.ok
    assert result.first_difference.startswith("gapmend.c: ")
    assert cause in result.first_difference


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("gapmend.toml", "forgetting = 0.99", "forgetting = 0.98"),
        ("gapmend.toml", "order = 12", "order = 6"),
        ("gapmend.toml", "float32", "float64"),
        ("gapmend.h", "&states[channel]", "&states[0]"),
    ],
)
def test_a_changed_spec_or_header_fails(folder, file, old, new):
    edit(folder / file, old, new)
    assert not gapmend.verify(folder).ok


@pytest.mark.fresh_interpreter
def test_it_names_the_first_sample_of_the_users_signal(folder, cli):
    edit(
        folder / "gapmend.c",
        "    const bool usable",
        "    if (sample == 7) sample = 8;\n    bool usable",
    )
    assert gapmend.verify(folder).ok
    signal = np.sin(np.arange(300.0))
    signal[123] = 7
    np.save(folder / "signal.npy", signal)
    status, out, _ = cli("verify", folder, "--input", folder / "signal.npy", "--json")
    first = json.loads(out)["first_difference"]
    assert status == 1
    assert first.startswith("gapmend.c: the input, ")
    assert "sample 123" in first or "sample 128: the C gives 8.0, the reference 7.0" in first


def test_every_filter_in_a_folder_is_checked(folder):
    gapmend.generate(Spec(4, name="second"), folder)
    assert gapmend.verify(folder).names == ("gapmend", "second")
    edit(folder / "second.c", *FAULTS["lattice sign"])
    assert not gapmend.verify(folder).ok
    assert gapmend.verify(folder / "gapmend.toml").ok


@pytest.mark.fresh_interpreter
def test_cc_is_honoured(folder, monkeypatch, cli):
    wrapper = folder / "my cc"
    wrapper.write_text(f'#!/bin/sh\ntouch "{folder}/ran"\nexec {shutil.which("cc")} "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setenv("CC", f"'{wrapper}' -O1")
    result = gapmend.verify(folder)
    assert result.ok
    assert (folder / "ran").exists()
    assert "-O2" not in result.compiler
    monkeypatch.setenv("CC", "no-such-cc")
    status, _, error = cli("verify", folder)
    assert status == 2
    assert "'no-such-cc' not found" in error


def test_builds_can_race(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("GAPMEND_CACHE", str(tmp_path / "cache"))
    with ProcessPoolExecutor(6) as pool:
        assert all(pool.map(gapmend.verify, [folder] * 6))
    (built,) = (tmp_path / "cache").iterdir()
    stamp = built.stat().st_mtime_ns
    assert gapmend.verify(folder).ok
    assert built.stat().st_mtime_ns == stamp


def test_a_cache_that_cannot_be_made_is_done_without(folder, monkeypatch):
    monkeypatch.setenv("GAPMEND_CACHE", str(folder / "gapmend.c" / "below a file"))
    assert gapmend.verify(folder).ok


@pytest.mark.parametrize("name", ["", "absent"])
def test_nothing_to_verify(tmp_path, name):
    with pytest.raises(GapmendError, match="gapmend generate"):
        gapmend.verify(tmp_path / name)


@pytest.mark.parametrize(
    "packages",
    [("zephyr", "arduino"), ("arduino", "zephyr"), (None, "zephyr")],
    ids=str,
)
def test_every_copy_that_a_build_could_take_is_checked(tmp_path, packages, quick_builds):
    for order, package in enumerate(packages, 1):
        gapmend.generate(Spec(order, method="lms"), tmp_path, package=package)
    (measured,) = find_libraries(tmp_path, every_copy=True)
    assert measured.source == tmp_path / "src" / "gapmend.c"
    assert gapmend.verify(tmp_path).ok
    for path in tmp_path.rglob("gapmend.[ch]"):
        good = path.read_text()
        path.write_text(good + "#error broken\n")
        assert "#error broken" in gapmend.verify(tmp_path).first_difference
        assert find_libraries(tmp_path)[0].source == measured.source  # what `profile` reads
        path.write_text(good)
