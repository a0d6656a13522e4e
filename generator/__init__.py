"""gapmend fills in lost samples as they stream, in Python and in generated C.

The public interface is the names in `__all__`. Modules that start with `_` are private.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = [
    "GapmendError",
    "Spec",
    "Stream",
    "evaluate",
    "fill",
    "fit",
    "generate",
    "profile",
    "theory",
    "tune",
    "verify",
]

if TYPE_CHECKING:
    from gapmend import theory
    from gapmend._analysis.evaluate import evaluate
    from gapmend._analysis.fit import fit
    from gapmend._analysis.tune import tune
    from gapmend._checks.profile import profile
    from gapmend._checks.verify import verify
    from gapmend._codegen.output import generate
    from gapmend._errors import GapmendError
    from gapmend._filling.fill import fill
    from gapmend._filling.stream import Stream
    from gapmend._spec import Spec
else:
    # Each name loads on first use, so that `import gapmend` and `gapmend --help` are quick.
    _HOMES = {
        "GapmendError": "_errors",
        "Spec": "_spec",
        "Stream": "_filling.stream",
        "evaluate": "_analysis.evaluate",
        "fill": "_filling.fill",
        "fit": "_analysis.fit",
        "generate": "_codegen.output",
        "profile": "_checks.profile",
        "tune": "_analysis.tune",
        "verify": "_checks.verify",
    }

    def __getattr__(name: str) -> object:
        if name == "theory":
            return importlib.import_module("gapmend.theory")
        if name not in _HOMES:
            raise AttributeError(f"module 'gapmend' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"gapmend.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
