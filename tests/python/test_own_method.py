"""A method in the user's own folder gets all that ours get."""

import json
import multiprocessing
import os
import re
import runpy
import shutil
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._methods.own import LOADED
from gapmend._signals import synthetic
from support import ROOT, lose, needs_targets, needs_tools

pytestmark = [needs_tools("cc"), pytest.mark.filterwarnings("ignore:method .* runs as its")]
STORED = ROOT / "tests" / "interface" / "contract_1"


@pytest.fixture(autouse=True)
def mine(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    assert cli("new", "mine")[0] == 0
    yield tmp_path / "mine"
    LOADED.clear()


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_the_new_folders_own_tests_pass(mine, tmp_path):
    tests = runpy.run_path(str(mine / "test_method.py"))
    tests["test_it_beats_holding_the_last_sample"]()
    tests["test_the_c_equals_the_python"](tmp_path / "out")


@pytest.mark.parametrize(
    "changes",
    [
        dict(precision="float64", optimize="size"),
        dict(packet_size=20, channels=2, latency=2),
        dict(packet_size=8, interleave=4, sample_type="float"),
    ],
    ids=["float64", "player", "interleaved"],
)
def test_a_method_of_contract_1_keeps_working(tmp_path, changes, quick_builds):
    """It uses all of the contract but `bridge`, and names that our own C has too."""
    spec = Spec(method=gapmend.load_method(STORED), name="own", **changes)
    gapmend.generate(spec, "out", package="cmake", selftest=True)
    result = gapmend.verify("out")
    assert result.ok, str(result)
    main = "int main(void) { static own_t s; return !own_selftest(&s); }"
    (tmp_path / "main.c").write_text(f'#include "own.h"\n{main}\n')
    strict = "-std=c99 -Wall -Wextra -Wconversion -Werror -ffp-contract=off -Iout/include"
    subprocess.run(["cc", *strict.split(), "main.c", "out/src/own.c", "-o", "main"], check=True)
    assert subprocess.run(["./main"]).returncode == 0
    assert gapmend.fill([2, 4, 6, 8, np.nan, 1], spec) == [2, 4, 6, 8, 5, 1]


@needs_targets
def test_on_a_chip_behind_a_receiver(cli):
    flag = "--method-dir", "mine"
    assert cli("generate", *flag, "--packet-size", 80, "--selftest", "-o", "out")[0] == 0
    assert cli("verify", "out", *flag, "--target", "cortex-m4f")[0] == 0
    status, out, _ = cli("profile", "out", *flag, "--target", "cortex-m4f", "--json")
    assert (status, json.loads(out)["state_bytes"]) == (0, 16)


def test_a_bridge_meets_the_next_sample_in_each_engine():
    spec = Spec(method=gapmend.load_method("mine"))
    for engine in "c", "reference":
        filled = gapmend.fill([0, 8, np.nan, np.nan, np.nan, 0], spec, engine, ahead=1)
        assert filled == [0, 8, 6, 4, 2, 0]


def test_an_edit_reaches_workers_that_started_afresh_and_the_c(mine):
    signal, found = synthetic(500), []
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for damping in "0.5", "0.1":
            edit(mine / "method.py", "DAMPING = 0.5", f"DAMPING = {damping}")
            spec = Spec(method=gapmend.load_method(mine))
            score = gapmend.evaluate(signal, spec, executor=pool).scores[-1]
            found.append((score.snr_db, gapmend.fill(lose(signal, 0.3), spec, "c").sum()))
    assert all(np.not_equal(*found))
    assert gapmend.Stream(spec).engine == "reference"


def test_an_edit_that_was_not_loaded_is_not_passed_over_in_silence(mine):
    spec = Spec(method=gapmend.load_method(mine))
    uses = partial(gapmend.evaluate, synthetic(500)), partial(gapmend.generate, directory="out")
    for use, file in zip(uses, ("method.py", "method.c.j2"), strict=True):
        os.utime(mine / file, (time.time(),) * 2)
        with pytest.warns(UserWarning, match=f"{file} was saved at .* call gapmend.load_method"):
            use(spec)


def test_a_slow_score_starts_with_an_excerpt(cli, monkeypatch):
    monkeypatch.setattr("gapmend._cli.evaluate._PATIENCE_SECONDS", 0)
    np.save("long.npy", synthetic(32_000))
    words = "evaluate", "long.npy", "--method-dir", "mine"
    _, whole, first = cli(*words)
    _, excerpt, _ = cli(*words, "--excerpt", 8000)
    assert "over 8000 samples" in excerpt
    assert f"as with --excerpt 8000:\n{excerpt}" in first
    assert "over 32000 samples" in whole
    assert cli(*words, "--engine", "c")[1:] == (whole, "")


def test_no_file_loads_code_by_itself(mine, cli, tmp_path):
    cli("generate", "--method-dir", "mine", "-o", "mine")
    LOADED.clear()
    edit(mine / "method.py", "CONTRACT = 1", "open('ran', 'w').close()\nCONTRACT = 1")
    for words in (
        "verify mine",
        "profile mine --target cortex-m4f",
        "generate --config mine/gapmend.toml -o again",
        "generate --method mine -o again",
    ):
        status, _, error = cli(*words.split())
        assert (status, "--method-dir" in error) == (2, True), words
    assert not (tmp_path / "ran").exists()


@pytest.mark.fresh_interpreter
def test_verify_explains_a_double_in_float_code(mine, cli):
    edit(mine / "method.py", "DAMPING = 0.5", "DAMPING = 0.7")
    edit(mine / "method.c.j2", "DAMPING | literal", "DAMPING")
    cli("generate", "--method-dir", "mine", "-o", "out")
    status, out, _ = cli("verify", "out", "--method-dir", "mine")
    assert status == 1
    assert re.search(r"output at sample \d+: the C gives \S+, the reference \S+", out)
    assert "A double in float code" in out


PY, C = "method.py", "method.c.j2"


@pytest.mark.parametrize(
    ("old", "new", "case"),
    [
        ("out[n] = state->last;", "out[n] = n == 63 ? 0 : state->last;", "bridges of each size"),
        ("(void)ahead;", "if (ahead == 50) { state->last = 0; }", "bridges of each size"),
        ("if (present) {", "if (++state->n[0] > 9000) { return 0; } if (present) {", "a long run"),
    ],
)
def test_verify_reaches_the_sizes_that_a_method_declares(mine, old, new, case, quick_builds):
    edit(mine / PY, "MAX_AHEAD = 1", "MAX_AHEAD = 50")
    edit(mine / PY, '"last": "real"', '"last": "real", "n": ("int", 5000)')
    edit(mine / C, old, new)
    gapmend.generate(Spec(method=gapmend.load_method(mine)), "out")
    assert case in gapmend.verify("out").first_difference


def test_everyday_c_is_accepted(mine, quick_builds):
    """A NumPy table, a negative literal after a minus, a macro with arguments, and an enum."""
    table = "import numpy as np\nTABLE = np.float32([-0.3, 1])\nDAMPING = 0.5"
    edit(mine / PY, "DAMPING = 0.5", table)
    edit(mine / PY, "DAMPING * state.slope", "-TABLE[0] * TABLE[1] * state.slope")
    top = """#include <float.h>
        #define LEAST(a, b) ((a) < (b) ? (a) : (b)) /* not fminf(a, b); */
        enum { ONE = INT32_C(1) };
        static {{ real }} const table[] = { {{ TABLE | map("literal") | join(", ") }} };
        #define DAMPING (-{{ TABLE[0] | literal }} * LEAST(table[ONE], FLT_MAX))"""
    edit(mine / C, "#define DAMPING {{ DAMPING | literal }}", top)
    gapmend.generate(Spec(method=gapmend.load_method(mine)), "out")
    result = gapmend.verify("out")
    assert result.ok, str(result)


MISTAKES = [
    (PY, "CONTRACT = 1", "CONTRACT = 2", "upgrade gapmend"),
    (PY, "CONTRACT = 1", "", "add CONTRACT = 1"),
    (PY, "def step(", "def stop(", "needs a function step"),
    (PY, "def step(", "def step((", r"method.py: SyntaxError.*line \d+"),
    (PY, "MAX_AHEAD = 1", "", "bridge needs MAX_AHEAD"),
    (PY, '"last": "real"', '"last": float', r"STATE\['last'\] must be"),
    (PY, '"last": "real"', '"last": "real", "new": "int"', "new, in STATE, is a keyword"),
    (PY, "state.last = sample", "state.lost = sample", r"method.py, line \d+.*no member 'lost'"),
    (PY, "    return state.last", "", "step must return a number, not None"),
    (PY, "received = present", "received = 2**31", "has 32 bits"),
    (PY, "def bridge(", "def unused(", "has a function bridge, and method.py has none"),
    (C, "DAMPING | literal", "DAMPENING | literal", "method.c.j2, line 3"),
    (C, "{{ real }} step", "{{ order }} step", "'order' is undefined"),
    (C, "(void)state;", '{% include "common/ring.c.j2" %}', "TemplateNotFound"),
    (C, "static void init", "void init", "needs a static function init"),
    (C, "(void)state;", "init(state);", "recursion"),
    (C, "(void)state;", "if (state) {", "a bracket"),
    (C, "(void)ahead;", "float copy[ahead];", "cannot work out the length ahead"),
    (PY, "CONTRACT = 1", "raise SystemExit", r"line \d+: SystemExit"),
    (PY, '"""Every member is zero already."""', "return state", "init must return nothing"),
    (PY, "DAMPING = 0.5", "DAMPING = 1e39", "not a finite number in float32"),
    (C, "#define", "#include <math.h>\n#define", "includes <math.h>"),
    (C, "(void)ahead;", "out[0] = sinf(ahead);", "calls sinf"),
    (C, "(void)ahead;", "static float past[4];", "would share `static float past`"),
    (C, "#define", "static const int *at;\n#define", r"would share `static const int \*at`"),
    (C, "#define", "int calls = 0;\n#define", "`int calls` is not static"),
    (C, "#define", "int one(void) { return 1; }\n#define", "`int one` is not static"),
    (C, "(void)ahead;", "void (*start)() = init;", "a pointer to a function"),
    (C, "#define", "#define AGAIN(s) init(s)\n#define", "the macro AGAIN hides a call"),
    (C, "#define", "#define REAL {{ real }}\n#define", "the macro REAL hides a type"),
    (C, "(void)ahead;", "state->gap_ = 0;", "gap_ is not a member of STATE"),
]


@pytest.mark.parametrize(("file", "old", "new", "said"), MISTAKES, ids=[x[3] for x in MISTAKES])
def test_a_mistake_is_named(mine, file, old, new, said):
    edit(mine / file, old, new)
    with pytest.raises(GapmendError, match=said):
        gapmend.generate(Spec(method=gapmend.load_method(mine)), "out", selftest=True)


def test_what_is_refused(mine, cli):
    spec = Spec(method=gapmend.load_method(mine))
    for changes in dict(precision="fixed"), dict(delay=3), dict(order=4):
        with pytest.raises(GapmendError, match="method mine "):
            replace(spec, **changes)
    with pytest.raises(GapmendError, match="another name"):
        gapmend.load_method(shutil.copytree(mine, "lattice"))
    assert "--method" in cli("generate", "--preset", "sensor", "--method-dir", mine, "-o", ".")[2]
    both = "--method-dir", mine, "--method-dir", shutil.copytree(mine, "older/mine")
    assert "two methods are named mine" in cli("evaluate", "any.wav", *both)[2]
    (mine / "method.py").write_text("my work")
    assert "exists already" in cli("new", "mine")[2]
    assert (mine / "method.py").read_text() == "my work"
