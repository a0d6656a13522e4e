"""The generated C as a shared library on this machine, through cffi."""

import functools
import os
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import cffi

from .._codegen.render import library
from .._errors import BrokenCodeError
from .._spec import Spec
from . import build
from .c import PROBE, Argument, with_probe

_DECLARING = threading.Lock()


class Host:
    def __init__(self, spec: Spec, files: Mapping[str, bytes], command: Sequence[str]) -> None:
        self.description = " ".join([Path(command[0]).name, *command[1:]])
        windows = os.name == "nt"
        shared = ["-shared"] if windows else ["-shared", "-fPIC"]
        arguments = [*command, *shared, f"{spec.name}.c", PROBE]
        path = build.build(arguments, with_probe(spec, files), ".dll" if windows else ".so")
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
    return _built(spec, tuple(build.host_compiler()))


@functools.lru_cache(maxsize=64)
def _built(spec: Spec, compiler: tuple[str, ...]) -> Host:
    files = {name: text.encode() for name, text in library(spec).items()}
    return Host(spec, files, build.command_line(compiler, (), "-O2"))
