"""Specs, and their files."""

from dataclasses import FrozenInstanceError, asdict, fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gapmend import GapmendError, Spec
from gapmend._spec.storage import to_text
from support import every_method

ROBUST = {"method": "robust", "coefficients": (0.5,), "excitation": 1, "noise": 1}


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        *(({"order": x}, "whole number from 1 to 256") for x in (0, 257, 2.0, True, "4", None)),
        *(({"forgetting": x}, "from 0.5 to 1") for x in (0, 1.01, np.nan, "0.9")),
        ({"delay": 12}, "less than order"),
        ({"delay": -1}, "from 0"),
        ({"catch_up": 0}, "from 1"),
        ({"method": "magic"}, "one of lattice"),
        ({"precision": "float16"}, "one of float32"),
        ({"track_offset": 1}, "true or false"),
        *(({"name": x}, "keyword") for x in ("int", "restrict", "class")),
        *(({"name": x}, "identifier") for x in ("", "2a", "a-b", "_a", "é", "a\n", "a*/", "../a")),
        *(({"name": x}, "clashes") for x in ("size", "int16", "stdint", "Math")),
        ({"method": "rls", "delay": 1}, "never corrects.*use one of: lattice"),
        ({"method": "lms", "forgetting": 0.9}, "no forgetting"),
        ({"method": "tracker", "catch_up": 1}, "nothing to catch up"),
        ({"method": "packet", "noise": 1}, "as exact"),
        ({"crossfade": 4}, "does not fade"),
        ({"dropout_rate": 0.1}, "needs noise"),
        ({"confidence": 5}, "set coefficients"),
        ({"method": "lms", "normalised": False}, "set step_size"),
        ({"method": "lms", "step_size": 2}, "diverges"),
        ({"method": "packet", "pitch": 3}, "at least 16"),
        ({"coefficients": (2, -1)}, "not a stable"),
        ({"coefficients": (0.1, np.inf)}, "each of coefficients"),
        ({"coefficients": "0.5"}, "list of numbers"),
        ({"order": 1, "coefficients": (0.5, 0.1)}, "do not fit"),
        ({"method": "robust"}, "gapmend fit"),
        (ROBUST | {"order": 2, "delay": 1, "moving_average": (0.5,)}, "order of 3"),
        (ROBUST | {"noise": 1e-9}, "factor of 1e6"),
    ],
    ids=str,
)
def test_refusals_give_the_reason(values, reason):
    with pytest.raises(GapmendError, match=reason):
        Spec(**values)


def test_values_become_plain_and_frozen():
    spec = Spec(np.int64(4), 1, coefficients=np.array([0.5, 0.25], "f4"), track_offset=np.False_)
    assert (
        repr(spec) == "Spec(order=4, forgetting=1.0, track_offset=False, coefficients=(0.5, 0.25))"
    )
    with pytest.raises(FrozenInstanceError):
        spec.order = 5


def test_an_unknown_preset():
    with pytest.raises(GapmendError, match="choose from sensor"):
        Spec.preset("voice")


@every_method
def test_a_file_gives_back_its_spec(tmp_path, spec):
    spec.save(tmp_path / "a.toml")
    assert "format_version = 1\n" in (tmp_path / "a.toml").read_text()
    assert Spec.load(tmp_path / "a.toml") == spec


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_as_editors_save_them(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes("# réglé\r\norder = 5\r\n".encode(encoding))
    assert Spec.load(tmp_path / "a.toml") == Spec(5)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("oder = 4", "unknown key 'oder'; did you mean order"),
        ("format_version = 2", "upgrade gapmend"),
        ("order = ", "not valid TOML"),
        ("order = 0", r"a\.toml: order must be"),
    ],
)
def test_bad_files(tmp_path, text, reason):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(GapmendError, match=reason):
        Spec.load(tmp_path / "a.toml")


def test_save_keeps_a_file_that_is_not_ours(tmp_path):
    (tmp_path / "a.toml").write_text("[project]")
    with pytest.raises(GapmendError, match="not written by gapmend"):
        Spec().save(tmp_path / "a.toml")
    assert (tmp_path / "a.toml").read_text() == "[project]"


KEYS = st.sampled_from([option.name for option in fields(Spec)] + ["format_version", "a.b"])
ODD = """0 1 -1 3 0.5 1e999 nan 1e-999 true "" "rls" "packet" "robust" [] [1] [0.5,[1]] ["a"] {a=1}
    [999,999,1] 1979-05-27 07:32:00"""
VALUES = st.sampled_from([*ODD.split(), "9" * 400, "9" * 5000, "0x" + "f" * 5000, "[" * 3000])
LINES = st.dictionaries(KEYS, VALUES, max_size=4).map(
    lambda pairs: "".join(f"{key} = {value}\n" for key, value in pairs.items()).encode()
)
GOOD = to_text(asdict(Spec(coefficients=(0.5, 0.1)))).encode()
DAMAGED = st.builds(
    lambda at, junk: GOOD[:at] + junk + GOOD[at + 1 :], st.integers(0, len(GOOD)), st.binary()
)


@settings(max_examples=600, derandomize=True, deadline=None, database=None)
@given(content=LINES | DAMAGED | st.binary())
def test_only_our_own_errors_come_out(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed.toml"
    path.write_bytes(content)
    try:
        outcome = Spec.load(path)
    except GapmendError as error:
        outcome = str(error)
    assert isinstance(outcome, Spec) or (str(path) in outcome and "\n" not in outcome)
