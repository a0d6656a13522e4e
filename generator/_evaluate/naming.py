"""A spec in few words: as a preset and its changes, or as the command's flags."""

from dataclasses import asdict
from typing import Any

from .._methods.own import LOADED
from .._methods.receiver import RECEIVER
from .._spec import Spec
from .._spec.presets import PRESETS, settings

_OFTEN_CHANGED = {"track_offset", "packet_size"}


def _as_preset(spec: Spec) -> tuple[str | None, dict[str, Any]]:
    """The preset whose own settings the spec keeps, if there is one, and what differs from it."""
    values = asdict(spec)

    def keeps(preset: str) -> bool:
        own = {"method": Spec().method} | settings(preset, spec.precision)
        return all(values[key] == own[key] for key in own.keys() - _OFTEN_CHANGED)

    preset = next(filter(keeps, PRESETS), None)
    base = asdict(Spec()) | (settings(preset, spec.precision) if preset else {})
    return preset, {key: value for key, value in values.items() if value != base[key]}


def describe(spec: Spec) -> str:
    """Such as "speech-8k, precision=fixed"."""
    preset, changes = _as_preset(spec)
    words = (f"{key}={value}" for key, value in changes.items() if key not in ("method", "name"))
    return ", ".join([preset or spec.method, *words])


def differences(specs: list[Spec]) -> list[str]:
    """Each described without the receiver's settings that they all share."""
    words = [describe(spec).split(", ") for spec in specs]
    link = tuple(f"{option.name}=" for option in RECEIVER) if len(specs) > 1 else ()
    shared = {word for word in words[0] if word.startswith(link)}.intersection(*words)
    return [", ".join(word for word in each if word not in shared) for each in words]


def flags(spec: Spec) -> list[str]:
    """The words that give `gapmend generate` this spec."""
    preset, changes = _as_preset(spec)
    words = ["--preset", preset] if preset else []
    if spec.method in LOADED:
        words += ["--method-dir", LOADED[spec.method].given]
    for key, value in changes.items():
        flag = key.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif isinstance(value, tuple):  # joined to the flag, since it may start with a minus
            words.append(f"--{flag}={','.join(map(str, value))}")
        else:
            words += [f"--{flag}", str(value)]
    return words
