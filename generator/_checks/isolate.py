"""Runs a function in a fresh interpreter.

C that someone has edited can crash, and a library built with -ffast-math can change how the whole
process rounds. Neither should reach the caller. `multiprocessing` would need the caller's script to
guard its main module.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from .._errors import BrokenCodeError, print_warnings_plainly

T = TypeVar("T")


def isolated(function: Callable[..., T], *arguments: Any) -> T:
    child = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=pickle.dumps((function, arguments)),
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    if child.returncode != 0:
        raise BrokenCodeError(f"the C crashed, with status {child.returncode}")
    result: T | Exception = pickle.loads(child.stdout)
    if isinstance(result, Exception):
        raise result
    return result


def _serve() -> None:
    print_warnings_plainly()
    function, arguments = pickle.load(sys.stdin.buffer)
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)  # what the C prints must not land in the reply
        try:
            result = function(*arguments)
        except Exception as error:
            result = error
        pickle.dump(result, reply)


if __name__ == "__main__":
    _serve()
