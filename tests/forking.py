"""A quicker way for `verify` to keep C away from the test's own process.

It starts a fresh interpreter for each check, whose imports take longer than most checks. A fork
of this one contains a crash just as well.
"""

import faulthandler
import functools
import multiprocessing
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

import cffi

from gapmend import Spec
from gapmend._codegen.render import library
from gapmend._engines import compiled_module, host
from gapmend._errors import BrokenCodeError


@functools.cache
def _load_what_each_check_needs():
    cffi.FFI().cdef("void any(void);")
    host.with_probe(Spec(), {name: text.encode() for name, text in library(Spec()).items()})
    for precision in "float32", "float64", "fixed":
        compiled_module(precision)


def forked(function, *arguments):
    _load_what_each_check_needs()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork"), faulthandler.disable) as pool:
        try:
            return pool.submit(function, *arguments).result()
        except BrokenExecutor:
            raise BrokenCodeError("the C crashed") from None
