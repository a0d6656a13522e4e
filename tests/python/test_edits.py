"""No figure comes from other code than the user has edited, and a comment changes nothing."""

import json

import pytest

from checkout import Checkout
from gapmend import Spec, Stream
from gapmend._engines import edits
from gapmend._engines.digests import meaning
from support import needs_tools

LATTICE = "python_ref/lattice/lattice"
#: It acts only late in a signal, where a short trial of the two engines would not look.
LATE_EDIT = (
    "        square = sample * sample\n",
    "        self.seen = getattr(self, 'seen', 0) + 1\n"
    "        self.forgetting = self.forgetting if self.seen < 1500 else precision.number(0.7)\n"
    "        square = sample * sample\n",
)
SCRIPT = """
import json, gapmend, numpy as np
from concurrent.futures import ThreadPoolExecutor
from gapmend._engines import compiled_module
from gapmend._signals import synthetic
x, spec = synthetic(2000), gapmend.Spec(3)
y = np.where(np.arange(2000) % 7 == 3, np.nan, x)
print(json.dumps({
    "score": gapmend.evaluate(x, spec, executor=ThreadPoolExecutor(1)).scores[-1].snr_db,
    "fill": gapmend.fill(y, spec).sum(),
    "engines": [gapmend.Stream(s).engine for s in (spec, gapmend.Spec(2, method="lms"))],
    "compiled": bool(compiled_module("float32")),
}))
"""


def run_copy(folder, *changes, compiled=True):
    """The script's results and warnings, in a copy of gapmend with these changes."""
    checkout = Checkout(folder, compiled)
    for change in changes:
        checkout.edit(*change)
    done = checkout.python("-c", SCRIPT)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.fixture(scope="module")
def commented(tmp_path_factory):
    return run_copy(
        tmp_path_factory.mktemp("commented"),
        (f"{LATTICE}.py", 'class Lattice:\n    """', '# A note.\nclass Lattice:\n    """More. '),
        ("templates/lattice/lattice.c.j2", "{{ real }} k;\n", "{{ real }} k; /* A note. */\n"),
    )


def test_the_record_is_current():
    found = {name: meaning(path) for name, path in edits.sources().items()}
    assert found == {name: x for name, (_, x) in edits.recorded().items()}, "run `make examples`"


@needs_tools("cc")
def test_a_comment_costs_nothing(commented):
    result, said = commented
    assert (result["engines"], result["compiled"], said) == (["c", "c"], True, "")


@needs_tools("cc")
@pytest.mark.parametrize("compiled", [True, False])
def test_an_edit_to_the_reference_reaches_each_figure(tmp_path, commented, compiled):
    result, said = run_copy(tmp_path, (f"{LATTICE}.py", *LATE_EDIT), compiled=compiled)
    assert [key for key in ("score", "fill") if result[key] == commented[0][key]] == []
    assert result["engines"] == ["reference", "c"]
    assert said.count("lattice.py changed, so the Python reference runs") == 1


@needs_tools("cc")
def test_an_edit_to_the_c_alone_is_not_passed_over_in_silence(tmp_path, commented):
    change = "templates/lattice/lattice.c.j2", "forgetting | literal", "0.7 | literal"
    result, said = run_copy(tmp_path, change)
    assert result == commented[0] | {"engines": ["reference", "c"]}
    assert "lattice.c.j2 changed, so the Python reference runs" in said


def test_a_notebook_is_told_to_restart(tmp_path, monkeypatch):
    saved = tmp_path / "lattice.py"
    saved.touch()
    edits.edited()  # which is read once
    with_saved = edits.sources() | {saved.name: saved}
    monkeypatch.setattr(edits, "sources", lambda: with_saved)
    with pytest.warns(UserWarning, match="lattice.py was saved at .* restart Python"):
        Stream(Spec(2), "reference")


@needs_tools("cc")
@pytest.mark.filterwarnings("ignore:reorder.py changed")
def test_an_edit_to_the_link_keeps_a_replay_from_its_c(monkeypatch):
    monkeypatch.setattr(edits, "edited", lambda: ["reorder.py"])
    monkeypatch.setattr("gapmend._engines.edited", edits.edited)
    specs = Spec(2), Spec(2, packet_size=20)
    assert [Stream(spec).engine for spec in specs] == ["c", "reference"]
