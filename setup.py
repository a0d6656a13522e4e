"""Compiles python_ref/ with Cython, once for each precision. The package works without it.

A Cython class cannot have attributes of a fused type, so each precision is its own extension:
the modules joined end to end, with `real` defined on top. That takes over a minute, and
GAPMEND_COMPILE=0 in the environment skips it.
"""

import os
import re
import runpy
from graphlib import TopologicalSorter
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

#: The modules that have types. The others are never compiled.
SOURCES = {x.stem: x.with_suffix(".py") for x in sorted(Path("python_ref").glob("*/*.pxd"))}
#: Written once for both. In the integer build, an import of NAME takes fixed_NAME if there is one.
EITHER_ARITHMETIC = ("filler", "speech", "pattern")
DIGESTS = runpy.run_path("generator/_engines/digests.py")
JOINED = Path("build", "cython")
SIBLING_IMPORT = re.compile(r"^from \.(?:\.\w+\.)?(\w+) import (?:\([^)]*\)|.*)$", re.MULTILINE)
# The square root reads a float's bits through a second view of one array, hence the aliasing flag.
GCC_FLAGS = ["-O2", "-g0", "-ffp-contract=off", "-fno-strict-aliasing"]
MSVC_FLAGS = ["/fp:strict"]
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


def modules(precision: str, texts: dict[str, str]) -> list[str]:
    """Those of one precision, each after those that it imports."""
    typed = list(texts)
    integer = [name for name in typed if name.startswith("fixed_")]
    if precision == "fixed":
        wanted = integer + [name for name in typed if name in EITHER_ARITHMETIC]
        twins = {name.removeprefix("fixed_"): name for name in integer}
    else:
        wanted, twins = [name for name in typed if name not in integer], {}
    imports = {}
    for name in wanted:  # which grows
        imports[name] = [twins.get(each, each) for each in SIBLING_IMPORT.findall(texts[name])]
        wanted += [each for each in imports[name] if each not in wanted]
    return list(TopologicalSorter(imports).static_order())


def extension(precision: str, real: str, whole: str) -> Extension:
    texts = {name: path.read_text(encoding="utf-8") for name, path in SOURCES.items()}
    order = modules(precision, texts)
    # The loader compares this with the files beside it, so that an old build hides no edit.
    digest = DIGESTS["joined"](map(DIGESTS["meaning"], SOURCES.values()))
    code = [SIBLING_IMPORT.sub("", texts[name]) for name in order]
    types = [SOURCES[name].with_suffix(".pxd").read_text(encoding="utf-8") for name in order]
    names = f"ctypedef {real} real\nctypedef {whole} whole"  # of the same width

    joined = JOINED / "gapmend" / "reference" / f"_{precision}.py"
    joined.parent.mkdir(parents=True, exist_ok=True)
    joined.write_text("\n".join([*code, f"SOURCE_DIGEST = {digest!r}\n"]), encoding="utf-8")
    joined.with_suffix(".pxd").write_text("\n".join([names, *types]))
    return Extension(f"gapmend.reference._{precision}", [str(joined)])


class BuildExactly(build_ext):
    """The flags follow the compiler, not the system: Windows also has MinGW."""

    def build_extensions(self) -> None:
        flags = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GCC_FLAGS
        for each in self.extensions:
            each.extra_compile_args = flags
        super().build_extensions()


def extensions() -> list[Extension]:
    if os.environ.get("GAPMEND_COMPILE") == "0":
        return []
    from Cython.Build import cythonize

    found = cythonize(
        [
            extension("float32", "float", "int"),
            extension("float64", "double", "long long"),
            extension("fixed", "long long", "long long"),
        ],
        compiler_directives=DIRECTIVES,
        include_path=[str(JOINED)],  # where it looks for each module's .pxd
    )
    for each in found:
        each.optional = True
    return found


setup(
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildExactly},
    options={"build_ext": {"parallel": 2}},
)
