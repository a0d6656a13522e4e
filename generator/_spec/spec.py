"""`Spec`: every choice that shapes a gap filler."""

import os
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Self, TypeVar

from .._errors import GapmendError
from .._methods import FIXED, METHODS, OPTIONS, Method
from .._methods.own import LOADED, Own, load_method
from . import storage, validation
from .presets import OLDER_NAMES, PRESETS, settings

T = TypeVar("T", bound=type)


def _with_every_option(cls: T) -> T:
    """Each option of each method is a field. Those spelled out in the class are so for editors."""
    for option in OPTIONS.values():
        cls.__annotations__.setdefault(option.name, Any)
        assert getattr(cls, option.name, option.default) == option.default
        setattr(cls, option.name, option.default)
    return cls


@dataclass(frozen=True, repr=False)
@_with_every_option
class Spec:
    """A gap filler's settings, checked once. None means the method's own default."""

    order: int = 12
    forgetting: float = 0.99
    delay: int = 0
    method: str = "lattice"
    precision: str = "float32"
    name: str = "gapmend"
    track_offset: bool = True
    catch_up: int | None = None
    _: KW_ONLY
    optimize: str = "speed"
    coefficients: tuple[float, ...] | None = None
    confidence: float | None = None
    step_size: float | None = None
    normalised: bool = True
    drift: float | None = None
    noise: float | None = None
    dropout_rate: float | None = None
    moving_average: tuple[float, ...] | None = None
    excitation: float | None = None
    gate: float | None = None
    crossfade: int | None = None
    pitch: int | None = None
    fade: int | None = None
    history: int | None = None
    comfort: bool | None = None
    packet_size: int | None = None
    channels: int = 1
    sequence_wrap: int = 256
    depth: int = 2
    sample_type: str = "int16"
    capacity: int | None = None
    latency: int | None = None
    playout: str = "call"
    interleave: int | None = None
    block: int = 1

    def __post_init__(self) -> None:
        for name, value in self._values().items():
            object.__setattr__(self, name, validation.clean(OPTIONS[name], value))
        validation.check_together(resolve(self), self._changes())

    def _values(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def _changes(self) -> dict[str, Any]:
        return {key: x for key, x in self._values().items() if x != OPTIONS[key].default}

    def __repr__(self) -> str:
        return f"Spec({', '.join(f'{key}={value!r}' for key, value in self._changes().items())})"

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A user's method goes with its spec to another process, such as a worker."""
        if code := LOADED.get(self.method):
            return _with_method, (str(code.folder), code.texts, self._values())
        return super().__reduce_ex__(protocol)

    @classmethod
    def preset(cls, preset: str, /, **changes: Any) -> Self:
        """A measured choice for a kind of signal, with any fields changed."""
        preset = OLDER_NAMES.get(preset, preset)
        if preset not in PRESETS:
            raise GapmendError(f"unknown preset {preset!r}; choose from {', '.join(PRESETS)}")
        return cls(**settings(preset, changes.get("precision")) | changes)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a TOML spec file."""
        values = storage.read(path, list(OPTIONS))
        try:
            return cls(**values)
        except GapmendError as error:
            raise GapmendError(f"{path}: {error}") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a TOML spec file, which `load` and `gapmend generate --config` read."""
        storage.write(path, self._values())


def _with_method(folder: str, texts: tuple[str, str], values: dict[str, Any]) -> Spec:
    code = LOADED.get(values["method"])
    if not code or code.texts != texts:
        load_method(folder)
    return Spec(**values)


def check_spec(spec: object) -> Spec:
    if not isinstance(spec, Spec):
        raise GapmendError(f"spec must be a gapmend.Spec, not {type(spec).__name__}")
    return spec


def resolve(spec: Spec) -> Method:
    """The spec's method, with every default filled in."""
    kinds = FIXED if spec.precision == "fixed" else METHODS
    if spec.method in LOADED and spec.precision != "fixed":
        return Own(spec._values())
    if spec.method in LOADED or spec.method not in kinds:
        raise GapmendError(
            f"method {spec.method} has no integer form; use a float precision,"
            f" or one of: {', '.join(kinds)}"
        )
    return kinds[spec.method](spec._values())
