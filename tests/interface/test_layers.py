"""Imports run one way, also those inside functions, and are relative inside the package."""

import ast
import importlib.util
from graphlib import TopologicalSorter

from support import ROOT

#: Each may import only those before it.
LAYERS = """
    _version _errors _signals _atomic _pictures _methods _spec _codegen _engines _streaming _files
    _checks _generate _evaluate _fit theory _desktop __init__ _cli __main__
""".split()  # noqa: SIM905
BY_NAME = ("gapmend.reference", "gapmend.templates")
SOURCES = {
    ".".join(["gapmend", *path.relative_to(ROOT / "generator").with_suffix("").parts]): path
    for path in (ROOT / "generator").rglob("*.py")
}


def imports(module):
    """The modules of the package that one names, and whether it does so relatively."""
    for node in ast.walk(ast.parse(SOURCES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((each.name, False) for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            spelt = "." * node.level + (node.module or "")
            base = importlib.util.resolve_name(spelt, module.rpartition(".")[0])
            for each in node.names:
                files = (f"{base}.{each.name}", f"{base}.{each.name}.__init__", f"{base}.__init__")
                yield next((x for x in files if x in SOURCES), base), node.level > 0


def ours(module):
    found = ((x, how) for x, how in imports(module) if x.partition(".")[0] == "gapmend")
    return [(x, how) for x, how in found if not x.startswith(BY_NAME)]


def test_layers():
    def layer(module):
        return LAYERS.index(module.split(".")[1])

    assert [(x, y) for x in SOURCES for y, _ in ours(x) if layer(y) > layer(x)] == []


def test_no_circles():
    graph = {module: {name for name, _ in ours(module)} for module in SOURCES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_imports_are_relative():
    assert [(x, y) for x in SOURCES for y, relative in ours(x) if not relative] == []
