"""Records the basic blocks that Unicorn runs, each as `address << 16 | size`.

Unicorn calls a hook for each block. One in Python takes ten times as long as the emulation, so the
hook is in C wherever this machine can compile and load it.
"""

import ctypes
import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
import unicorn
from numpy.typing import NDArray

from .._errors import GapmendError
from .compilers import host_compiler
from .host import link_shared

Blocks: TypeAlias = Callable[[], NDArray[np.int64]]  # gives those that ran since its last call

# The hook borrows Python's allocator, so it needs no C library. It never calls back into Python,
# where ctypes would swallow a Ctrl-C.
_HOOK = b"""
#include <stddef.h>
#include <stdint.h>

struct log { uint64_t *blocks; size_t count, capacity; void *(*resize)(void *, size_t); };

void note_block(void *core, uint64_t address, uint32_t size, struct log *log)
{
    if (log->count == log->capacity) {
        size_t more = 2 * log->capacity + 256;
        uint64_t *moved = log->resize(log->blocks, more * sizeof *moved);
        if (moved) {
            log->blocks = moved;
            log->capacity = more;
        }
    }
    if (log->count < log->capacity) {
        log->blocks[log->count] = address << 16 | size;
    }
    log->count++;
}
"""


class _Log(ctypes.Structure):
    _fields_ = (
        ("blocks", ctypes.c_void_p),
        ("count", ctypes.c_size_t),
        ("capacity", ctypes.c_size_t),
        ("resize", ctypes.c_void_p),
    )


@contextmanager
def recording(core: Any) -> Iterator[Blocks]:
    remove_hook, blocks = _in_c(core) or _in_python(core)
    core.ctl_flush_tb()  # code translated before now has no hook in it
    try:
        yield blocks
    finally:
        remove_hook()


def _in_python(core: Any) -> tuple[Callable[[], None], Blocks]:
    """How to remove the hook, and how to read it."""
    noted: list[int] = []

    def blocks() -> NDArray[np.int64]:
        run = np.array(noted, np.int64)
        noted.clear()
        return run

    def note(_: Any, address: int, size: int, __: None) -> None:
        noted.append(address << 16 | size)

    return functools.partial(core.hook_del, core.hook_add(unicorn.UC_HOOK_BLOCK, note)), blocks


def _in_c(core: Any) -> tuple[Callable[[], None], Blocks] | None:
    """Unicorn's binding takes only Python functions, so this goes to the library beneath it."""
    try:
        library, handle = unicorn.unicorn_py3.unicorn.uclib, core._uch
    except AttributeError:
        return None
    if not (note := _compiled()):
        return None
    log = _Log(resize=ctypes.cast(ctypes.pythonapi.PyMem_RawRealloc, ctypes.c_void_p))
    hook = ctypes.c_size_t()

    def blocks() -> NDArray[np.int64]:
        count, log.count = log.count, 0
        if count > log.capacity:
            raise MemoryError("no room to record the emulated call")
        return np.frombuffer(ctypes.string_at(log.blocks, 8 * count), np.int64)

    def remove() -> None:
        library.uc_hook_del(handle, hook)
        core.ctl_flush_tb()  # translated code holds the log's address
        ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyMem_RawFree", ctypes.pythonapi))(log.blocks)

    everywhere = ctypes.c_uint64(1), ctypes.c_uint64(0)
    kind = unicorn.UC_HOOK_BLOCK
    if library.uc_hook_add(handle, ctypes.byref(hook), kind, note, ctypes.byref(log), *everywhere):
        return None
    return remove, blocks


@functools.cache
def _compiled() -> Any:
    try:
        path = link_shared(host_compiler(), {"hook.c": _HOOK}, ["hook.c"], _HOOK)
        return ctypes.CDLL(str(path)).note_block
    except (GapmendError, OSError, AttributeError):
        return None
