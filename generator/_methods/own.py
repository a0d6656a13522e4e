"""A user's own method, loaded from its folder. docs/how-to/prototype.md states the contract."""

import os
import re
import sys
import time
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from .._errors import GapmendError, shown
from .base import Member, Method, Part
from .model import numeric

CONTRACT = 1
PYTHON, TEMPLATE = "method.py", "method.c.j2"
#: Ours when the contract was released. A user's method keeps its name if we take it later.
_RESERVED = "lattice kalman-rls rls kalman-lms lms tracker robust packet speech audio pattern blend"
_LONGEST_BRIDGE = 4096
_LONGEST_ARRAY = 1 << 20


@dataclass(frozen=True, eq=False)
class Code:
    folder: Path
    given: str  # the folder as the user named it
    texts: tuple[str, str]  # of the Python and of the template, as they were when loaded
    loaded_at: float
    module: ModuleType
    state: dict[str, tuple[str, int]]  # each member's kind, and its length or 0

    @property
    def bridges(self) -> bool:
        return hasattr(self.module, "bridge")


LOADED: dict[str, Code] = {}


def load_method(directory: str | os.PathLike[str]) -> str:
    """Run the method.py in a folder that `gapmend new` made, and return the method's name.

    The name is the folder's, and `Spec(method=name)` then works. Call it again after an edit.
    It replaces any method of that name, also in the specs that were made before.
    """
    folder = Path(os.path.abspath(directory))  # noqa: PTH100 (a link's own name is the one meant)
    check_method_name(folder.name)
    texts = _read(folder / PYTHON), _read(folder / TEMPLATE)
    module = ModuleType(f"_gapmend_method_{folder.name}")
    module.__file__ = str(folder / PYTHON)
    sys.modules[module.__name__] = module  # where dataclasses look for it
    try:
        exec(compile(texts[0], module.__file__, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise blamed(error, folder) from error
    try:
        _check_contract(module)
        state = {name: _member(name, kind) for name, kind in module.STATE.items()}
    except GapmendError as error:
        raise GapmendError(f"{module.__file__}: {error}") from None
    LOADED[folder.name] = Code(folder, os.fspath(directory), texts, time.time(), module, state)
    return folder.name


def check_method_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
        raise GapmendError(
            f"a method takes its folder's name, which cannot be {name!r};"
            " use a letter, then up to 39 letters, digits, hyphens or underscores"
        )
    if name in _RESERVED.split():
        raise GapmendError(f"gapmend has a method named {name}; give the folder another name")


def not_loaded(name: object) -> str:
    return (
        f"if {shown(name)} is a method of your own, name its folder with --method-dir FOLDER,"
        " or call gapmend.load_method(FOLDER)"
    )


def blamed(error: BaseException, folder: Path) -> GapmendError:
    """An exception from the user's code, with their last line that it passed through."""
    path = str(folder / PYTHON)
    lines = [x.lineno for x in traceback.extract_tb(error.__traceback__) if x.filename == path]
    where = f"{path}, line {lines[-1]}" if lines else path
    return GapmendError(f"{where}: {type(error).__name__}: {error}")


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise GapmendError(
            f"cannot read {path}: {error.strerror}; `gapmend new FOLDER` writes a method"
        ) from None
    except UnicodeError:
        raise GapmendError(f"{path} is not UTF-8; save it as that") from None


def _check_contract(module: ModuleType) -> None:
    version = getattr(module, "CONTRACT", None)
    if type(version) is not int or version < 1:
        raise GapmendError(f"it must say which contract it follows; add CONTRACT = {CONTRACT}")
    if version > CONTRACT:
        raise GapmendError(
            f"it follows contract {version}, and this gapmend knows {CONTRACT}; upgrade gapmend"
        )
    if not isinstance(getattr(module, "STATE", None), dict):
        raise GapmendError('it needs STATE, such as {"last": "real", "past": ("real", 8)}')
    for call in "init(state)", "step(state, sample, present)":
        if not callable(getattr(module, call.partition("(")[0], None)):
            raise GapmendError(f"it needs a function {call}")
    for limit in ("MAX_BRIDGED", "MAX_AHEAD") if hasattr(module, "bridge") else ():
        value = getattr(module, limit, None)
        if type(value) is not int or not 1 <= value <= _LONGEST_BRIDGE:
            raise GapmendError(f"bridge needs {limit}, a whole number from 1 to {_LONGEST_BRIDGE}")


def _member(name: object, declared: object) -> tuple[str, int]:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z]\w*(?<!_)", name, re.ASCII):
        raise GapmendError(
            f"STATE cannot have a member {shown(name)}; use a C name with no underscore at its ends"
        )
    match declared:
        case "real" | "int":
            return str(declared), 0
        case ("real" | "int" as kind, int(length)) if 1 <= length <= _LONGEST_ARRAY:
            return kind, int(length)
    raise GapmendError(
        f'STATE[{name!r}] must be "real", "int", or one of those and a length, as in ("real", 8),'
        f" not {shown(declared)}"
    )


class Own(Method):
    """The adapter, in each language, gives the user's three functions all the calls of ours."""

    options = {}  # noqa: RUF012

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.code = LOADED[given["method"]]

    @property
    def bridges(self) -> bool:  # type: ignore[override]
        return self.code.bridges

    @property
    def denoises(self) -> bool:
        """It is free to."""
        return True

    @property
    def memory(self) -> int:
        return max([super().memory, *(length for _, length in self.code.state.values())])

    def reference(self) -> str:
        return "adapter.Adapter"

    def parts(self) -> list[Part]:
        members = [
            Member(self.real if kind == "real" else "int32_t", name, "the method's own", length)
            for name, (kind, length) in self.code.state.items()
        ]
        exports: dict[str, Any] = {
            "own_method": True,
            "remarks": ["It reports no model: its coefficients and its deviation are all zero."],
        }
        if self.bridges:
            module = self.code.module
            exports |= {"most_bridged": module.MAX_BRIDGED, "most_ahead": module.MAX_AHEAD}
        return [
            Part("own", members),  # first, so that it can call none of ours
            numeric(self)._replace(holes={"roots": False}),
            Part("adapter", [Member("uint32_t", "gap_", "samples lost in a row")], exports=exports),
        ]
