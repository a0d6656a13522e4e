"""The reference's own parts, and its two ways of running."""

import ast
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from gapmend import Spec
from gapmend._checks.cases import cases
from gapmend._engines import reference
from gapmend._engines.reference import ReferenceEngine
from gapmend._spec import resolve
from gapmend.reference.common.numeric import Precision
from gapmend.reference.noise.decay import exp_minus
from support import ROOT, every_method

MODULES = sorted((ROOT / "python_ref").glob("*/[a-z]*.py"))


@every_method
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_compiled_equals_uncompiled(spec, precision):
    spec = replace(spec, precision=precision)
    assert reference.compiled_module(precision), "the reference is not compiled, or is stale"
    for case in cases(spec, None):
        if case.name in ("30% loss", "a large offset", "spikes, NaN and infinity"):
            engines = [ReferenceEngine(spec, compiled) for compiled in (True, False)]
            samples = case.samples.astype(precision)
            fast, slow = (engine.trace(samples, case.present) for engine in engines)
            assert fast.tobytes() == slow.tobytes(), case.name
            assert engines[0].coefficients().tobytes() == engines[1].coefficients().tobytes()


def test_a_stale_build_does_not_hide_an_edit(monkeypatch):
    monkeypatch.setattr(reference.compiled_module("float32"), "SOURCE_DIGEST", "older")
    with pytest.warns(UserWarning, match="older than its source"):
        assert reference.compiled_module.__wrapped__("float32") is None


@pytest.mark.parametrize("path", MODULES, ids=lambda path: path.stem)
def test_each_module_stands_alone_and_has_its_twins(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    imported = {x.module for x in nodes if isinstance(x, ast.ImportFrom) and not x.level}
    imported |= {name.name for x in nodes if isinstance(x, ast.Import) for name in x.names}
    plain_python = {"collections.abc", "enum", "itertools"} if path.parent.name == "link" else set()
    assert imported <= {"numpy", "typing"} | plain_python
    assert path.with_suffix(".pxd").exists() or path.parent.name == "link"  # once a packet
    assert (ROOT / "templates" / path.parent.name / f"{path.stem}.c.j2").exists()


@pytest.mark.parametrize(("name", "tolerance"), [("float32", 2e-7), ("float64", 1e-11)])
def test_square_root_and_decay(name, tolerance):
    precision = Precision(name)
    values = np.geomspace(1e-30, 1e35, 500).astype(name)
    roots = [precision.square_root(value) for value in values]
    np.testing.assert_allclose(roots, np.sqrt(values), rtol=tolerance)
    assert [precision.square_root(x) for x in (0.0, -1.0, np.nan, np.inf)] == [0] * 4
    exponents = np.linspace(0, 39, 200).astype(name)
    np.testing.assert_allclose([exp_minus(x) for x in exponents], np.exp(-exponents), 0.01)


def test_no_two_modules_define_one_name():
    """The compiled reference joins the modules of one arithmetic end to end."""
    homes = defaultdict(list)
    for path in MODULES:
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            names = [each.id for each in getattr(node, "targets", [])]
            for name in [node.name] if hasattr(node, "name") else names:
                homes[name].append(path.stem)
    concealers = (Spec(method=name, precision="fixed") for name in ("speech", "pattern"))
    either = {part.name for spec in concealers for part in resolve(spec).parts()}
    clashes = {
        name: stems
        for name, stems in homes.items()
        if sum(not stem.startswith("fixed_") for stem in stems) > 1
        or sum(stem.startswith("fixed_") or stem in either for stem in stems) > 1
    }
    assert clashes == {}
