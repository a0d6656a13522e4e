"""gapmend fills in lost samples as they stream, in Python and in generated C.

The public interface is the names in `__all__`. Modules that start with `_` are private.
"""

import importlib
from typing import TYPE_CHECKING

from ._version import VERSION

__version__ = VERSION

__all__ = [
    "GapmendError",
    "Receiver",
    "Sender",
    "Spec",
    "Stream",
    "evaluate",
    "fill",
    "fit",
    "generate",
    "load_method",
    "profile",
    "theory",
    "tune",
    "verify",
]

if TYPE_CHECKING:
    from . import theory
    from ._checks.profile import profile
    from ._checks.verify import verify
    from ._desktop.fill import fill
    from ._errors import GapmendError
    from ._evaluate.evaluate import evaluate
    from ._evaluate.tune import tune
    from ._fit.fit import fit
    from ._generate import generate
    from ._methods.own import load_method
    from ._spec import Spec
    from ._streaming.receiver import Receiver
    from ._streaming.sender import Sender
    from ._streaming.stream import Stream
else:
    # Each name loads on first use, so that `import gapmend` and `gapmend --help` are quick.
    _HOMES = {
        "GapmendError": "_errors",
        "Receiver": "_streaming.receiver",
        "Sender": "_streaming.sender",
        "Spec": "_spec",
        "Stream": "_streaming.stream",
        "evaluate": "_evaluate.evaluate",
        "fill": "_desktop.fill",
        "fit": "_fit.fit",
        "generate": "_generate",
        "load_method": "_methods.own",
        "profile": "_checks.profile",
        "tune": "_evaluate.tune",
        "verify": "_checks.verify",
    }

    def __getattr__(name: str) -> object:
        if name == "theory":
            return importlib.import_module(".theory", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module 'gapmend' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
