"""`Spec`: every choice that shapes a gap filler."""

import os
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, Self

from .._errors import GapmendError
from . import storage, validation
from .methods import METHODS
from .presets import PRESETS


def _option(default: Any, kind: type, text: str, allowed: Any = None) -> Any:
    """`allowed` is a tuple of strings, or the (least, most) of a number."""
    return field(default=default, metadata={"kind": kind, "help": text, "allowed": allowed})


@dataclass(frozen=True, repr=False)
class Spec:
    """A gap filler's settings, checked once. None means the method's own default."""

    order: int = _option(12, int, "past samples that a prediction uses", (1, 256))
    forgetting: float = _option(0.99, float, "memory is 1/(1 - this) samples", (0.5, 1))
    delay: int = _option(0, int, "samples to hold output back, for accuracy", (0, 255))
    method: str = _option("lattice", str, "the algorithm", tuple(METHODS))
    precision: str = _option("float32", str, "the arithmetic", ("float32", "float64"))
    name: str = _option("gapmend", str, "prefix of the C files and functions")
    track_offset: bool = _option(True, bool, "model the signal about its running mean")
    catch_up: int | None = _option(None, int, "most lattice steps in one call", (1, 256))
    _: KW_ONLY
    optimize: str = _option("speed", str, "unroll the C, or keep loops", ("speed", "size"))
    coefficients: tuple[float, ...] | None = _option(
        None, tuple, "AR model to start from, newest sample first", (-999, 999)
    )
    confidence: float | None = _option(
        None, float, "how many samples the starting model is worth", (1e-6, 1e9)
    )
    step_size: float | None = _option(None, float, "LMS step", (1e-30, 1e30))
    normalised: bool = _option(True, bool, "divide the LMS step by the signal's energy")
    drift: float | None = _option(
        None, float, "tracker: variance of each coefficient's step", (0, 1)
    )
    noise: float | None = _option(
        None, float, "standard deviation of noise on received samples", (1e-15, 1e15)
    )
    dropout_rate: float | None = _option(
        None, float, "chance that an unmarked sample is only noise", (0, 0.99)
    )
    moving_average: tuple[float, ...] | None = _option(
        None, tuple, "robust: weights of past excitation, newest first", (-999, 999)
    )
    excitation: float | None = _option(
        None, float, "robust: standard deviation of the model's input", (1e-15, 1e15)
    )
    gate: float | None = _option(
        None, float, "robust: standard deviations beyond which to doubt a sample", (1, 1e6)
    )
    crossfade: int | None = _option(
        None, int, "packet: most received samples blended after a gap", (0, 4096)
    )
    pitch: int | None = _option(None, int, "packet: longest pitch period, or 0", (0, 2048))
    fade: int | None = _option(None, int, "packet: samples until a gap is silent", (1, 10**6))

    def __post_init__(self) -> None:
        for option in fields(self):
            value = validation.clean(option, getattr(self, option.name))
            object.__setattr__(self, option.name, value)
        validation.check_together(self, self._changes())

    def _changes(self) -> dict[str, Any]:
        values = ((option, getattr(self, option.name)) for option in fields(self))
        return {option.name: value for option, value in values if value != option.default}

    def __repr__(self) -> str:
        return f"Spec({', '.join(f'{key}={value!r}' for key, value in self._changes().items())})"

    @classmethod
    def preset(cls, preset: str, /, **changes: Any) -> Self:
        """A measured choice for a kind of signal, with any fields changed."""
        if preset not in PRESETS:
            raise GapmendError(f"unknown preset {preset!r}; choose from {', '.join(PRESETS)}")
        return cls(**PRESETS[preset] | changes)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a TOML spec file."""
        values = storage.read(path, [option.name for option in fields(cls)])
        try:
            return cls(**values)
        except GapmendError as error:
            raise GapmendError(f"{path}: {error}") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a TOML spec file, which `load` and `gapmend generate --config` read."""
        storage.write(path, self)


def check_spec(spec: object) -> Spec:
    if not isinstance(spec, Spec):
        raise GapmendError(f"spec must be a gapmend.Spec, not {type(spec).__name__}")
    return spec
