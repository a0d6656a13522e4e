"""Ways to run a spec: the reference, the C on this machine, and the C on an emulated core."""

from .._errors import GapmendError
from .._spec import Spec, check_spec
from .base import Engine
from .reference import ReferenceEngine, compiled_module

ENGINES = ("auto", "c", "reference")


def check_engine(name: str) -> None:
    if name not in ENGINES:
        raise GapmendError(f"unknown engine {name!r}; choose from {', '.join(ENGINES)}")


def open_engine(spec: Spec, name: str) -> Engine:
    """`auto` is the C where it can be built, and otherwise the reference. They agree exactly."""
    check_spec(spec)
    check_engine(name)
    if name != "reference":
        from .c import CEngine
        from .host import host_for

        try:
            return CEngine(spec, host_for(spec))
        except GapmendError:
            if name == "c":
                raise
    return ReferenceEngine(spec)


def engine_for_search(name: str = "auto") -> str:
    """For many short runs of different specs, the compiled reference beats a build for each."""
    check_engine(name)
    return "reference" if name == "auto" and compiled_module("float32") else name
