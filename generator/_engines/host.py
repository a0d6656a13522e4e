"""The generated C as a shared library on this machine, through cffi."""

import functools
import re
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import cffi

from .._codegen.render import library
from .._errors import BrokenCodeError
from .._methods.own import LOADED, Code
from .._spec import Spec
from . import compilers
from .build import build
from .c import PROBE, Argument, with_probe
from .compilers import Compiler

_DECLARING = threading.Lock()
_GLUE = "_dll.c"
_ENTRY = "int __stdcall DllMainCRTStartup(void *dll, unsigned long why, void *how) { return 1; }\n"
_PUBLIC_FUNCTION = re.compile(rb"^(?!static|typedef)\w+ \*?(\w+)\(", re.MULTILINE)


def shared_library(spec: Spec, files: Mapping[str, bytes], compiler: Compiler) -> Path:
    files = with_probe(spec, files)
    declarations = files[f"{spec.name}.h"] + files[PROBE]
    return link_shared(compiler, files, [f"{spec.name}.c", PROBE], declarations)


def link_shared(
    compiler: Compiler, files: dict[str, bytes], sources: Sequence[str], declarations: bytes
) -> Path:
    """A shared library that exports the functions in `declarations`."""
    if compilers.SYSTEM != "win32":
        suffix = ".dylib" if compilers.SYSTEM == "darwin" else ".so"
        return build(compiler, ["-shared", "-fPIC", *sources], files, suffix)
    shared = ["/nologo", "/LD"] if compiler.is_msvc else ["-shared"]
    glue = _exports(declarations)
    if compiler.is_zig:  # it would first spend a minute on a C library, just for memset
        shared += ["-nostdlib", "-lcompiler_rt"]
        glue += _ENTRY
    return build(compiler, [*shared, *sources, _GLUE], files | {_GLUE: glue.encode()}, ".dll")


def _exports(declarations: bytes) -> str:
    """MinGW's linkers export every function. Microsoft's export only what they are told to."""
    names = dict.fromkeys(name.decode() for name in _PUBLIC_FUNCTION.findall(declarations))
    pragmas = "".join(f'#pragma comment(linker, "/EXPORT:{name}")\n' for name in names)
    return f"typedef int not_empty;\n#ifdef _MSC_VER\n{pragmas}#endif\n"


class Host:
    def __init__(self, spec: Spec, files: Mapping[str, bytes], compiler: Compiler) -> None:
        self.description = compiler.describe()
        path = shared_library(spec, files, compiler)
        self._ffi = cffi.FFI()
        self._functions: dict[str, Any] = {}
        try:
            self._library = self._ffi.dlopen(str(path))
        except OSError as error:
            raise BrokenCodeError(f"cannot load what {self.description} built: {error}") from None

    def _function(self, name: str, arguments: Sequence[Argument]) -> Any:
        with _DECLARING:
            if name not in self._functions:
                kinds = ("size_t" if isinstance(each, int) else "void *" for each in arguments)
                self._ffi.cdef(f"void {name}({', '.join(kinds)});", override=True)
                try:
                    self._functions[name] = getattr(self._library, name)
                except AttributeError:
                    raise BrokenCodeError(f"the C does not define {name}") from None
        return self._functions[name]

    def call(self, function: str, *arguments: Argument) -> None:
        ffi = self._ffi
        values = (
            ffi.NULL if each is None else each if isinstance(each, int) else ffi.from_buffer(each)
            for each in arguments
        )
        (self._functions.get(function) or self._function(function, arguments))(*values)


def host_for(spec: Spec) -> Host:
    """Freshly generated C for a spec, built once."""
    return _built(spec, compilers.host_compiler(), LOADED.get(spec.method))


@functools.lru_cache(maxsize=64)
def _built(spec: Spec, compiler: Compiler, own: Code | None) -> Host:
    """`own` is only a key: a user's method is built anew when it is loaded anew."""
    files = {name: text.encode() for name, text in library(spec).items()}
    return Host(spec, files, compiler)
