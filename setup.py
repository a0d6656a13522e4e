"""Compiles python_ref/ with Cython, once for each precision. The package works without it.

A Cython class cannot have attributes of a fused type, so each precision is its own extension:
the modules joined end to end, with `real` defined on top.
"""

import hashlib
import re
import sys
from graphlib import TopologicalSorter
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCES = sorted(Path("python_ref").glob("[a-z]*.py"))
JOINED = Path("build", "cython")
SIBLING_IMPORT = re.compile(r"^from \.(\w+) import (?:\([^)]*\)|.*)$", re.MULTILINE)
# The square root reads a float's bits through a second view of one array, hence the aliasing flag.
UNIX_FLAGS = ["-O2", "-g0", "-ffp-contract=off", "-fno-strict-aliasing"]
FLAGS = ["/fp:strict"] if sys.platform == "win32" else UNIX_FLAGS
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}


def extension(precision: str, real: str, whole: str) -> Extension:
    texts = {path.stem: path.read_text(encoding="utf-8") for path in SOURCES}
    imports = {name: SIBLING_IMPORT.findall(text) for name, text in texts.items()}
    order = list(TopologicalSorter(imports).static_order())
    # The loader compares this with the files beside it, so that an old build hides no edit.
    digest = hashlib.sha256("".join(texts.values()).encode()).hexdigest()
    code = [SIBLING_IMPORT.sub("", texts[name]) for name in order]
    types = [Path("python_ref", name + ".pxd").read_text(encoding="utf-8") for name in order]
    names = f"ctypedef {real} real\nctypedef {whole} whole"  # of the same width

    joined = JOINED / "gapmend" / "reference" / f"_{precision}.py"
    joined.parent.mkdir(parents=True, exist_ok=True)
    joined.write_text("\n".join([*code, f"SOURCE_DIGEST = {digest!r}\n"]), encoding="utf-8")
    joined.with_suffix(".pxd").write_text("\n".join([names, *types]))
    return Extension(f"gapmend.reference._{precision}", [str(joined)], extra_compile_args=FLAGS)


extensions = cythonize(
    [extension("float32", "float", "int"), extension("float64", "double", "long long")],
    compiler_directives=DIRECTIVES,
    include_path=[str(JOINED)],  # where it looks for each module's .pxd
)
for each in extensions:
    each.optional = True
setup(ext_modules=extensions, options={"build_ext": {"parallel": 2}})
