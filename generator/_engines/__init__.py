"""Ways to run a spec: the reference, the C on this machine, and the C on an emulated core."""

from .._errors import GapmendError
from .._methods.own import LOADED
from .._spec import Spec, check_spec, resolve
from .base import Engine
from .edits import edited, edited_in, listed, say_once, tell_of_unread_edits
from .reference import ReferenceEngine, compiled_module

ENGINES = ("auto", "c", "reference")


def check_engine(name: str) -> None:
    if name not in ENGINES:
        raise GapmendError(f"unknown engine {name!r}; choose from {', '.join(ENGINES)}")


def open_engine(spec: Spec, name: str) -> Engine:
    """`auto` is the C where it can be built and is known to agree exactly with the reference."""
    check_spec(spec)
    check_engine(name)
    tell_of_unread_edits(spec.method)
    edits = edited_in(resolve(spec)) if name != "reference" else []
    if spec.method in LOADED and name == "auto":
        _tell_of_own_method(spec.method)
    elif edits and name == "auto":
        _tell_of_edits()
    elif name != "reference":
        from .c import CEngine
        from .host import host_for

        if modules := [each for each in edits if each.endswith(".py")]:
            say_once(f"the C runs, as asked; it may not follow the change to {listed(modules)}")
        try:
            return CEngine(spec, host_for(spec))
        except GapmendError:
            if name == "c":
                raise
    return ReferenceEngine(spec)


def engine_for_search(name: str = "auto") -> str:
    """For many short runs of different specs, the compiled reference beats a build for each."""
    check_engine(name)
    if name == "auto" and edited():
        _tell_of_edits()
    for method in LOADED if name == "auto" else ():
        _tell_of_own_method(method)
    return "reference" if name == "auto" and compiled_module("float32") else name


def runs_as_source(spec: Spec, name: str) -> bool:
    """Whether Python interprets each sample, which takes tens of microseconds."""
    if name == "c":
        return False
    if spec.method in LOADED:
        return True
    wanted = name == "reference" or bool(edited_in(resolve(spec)))
    return wanted and not compiled_module(spec.precision)


def _tell_of_own_method(name: str) -> None:
    say_once(f"method {name} runs as its method.py, the reference; `--engine c` runs its C")


def _tell_of_edits() -> None:
    say_once(
        f"{listed(edited())} changed, so the Python reference runs in place of any C that may now"
        " differ from it. That can be 100 times slower; `--engine c` runs the C, and"
        " `make examples` checks that the two agree"
    )
