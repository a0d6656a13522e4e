"""The specs that `tune` tries."""

import bisect
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._errors import GapmendError
from .._methods import FIXED, METHODS, OPTIONS
from .._methods.options import DELAY, LONGEST_VOICE_PERIOD
from .._methods.receiver import RECEIVER, lag
from .._spec import Spec, resolve
from .._spec.presets import PRESETS, settings
from .costs import family, state_bytes
from .original import Original

_HISTORY_STEP = 32  # samples


def trials(
    base: Spec, precisions: Sequence[str], original: Original, packet: int
) -> list[list[Spec]]:
    """Groups of specs of one cost: each method's trials, and the presets, as changes to `base`.

    Each has the longest delay that its method can use, which costs next to nothing and never hurts.
    """
    groups, tried = [], set()
    tracking: dict[str, Any] = {"track_offset": True} if original.offset else {}
    for precision in precisions:
        for trial in _changes(precision, original.rate, packet):
            try:
                specs = [replace(base, precision=precision, **each | tracking) for each in trial]
            except GapmendError:  # this method lacks the precision, or cannot serve the receiver
                continue
            if _settings(specs[0]) not in tried:
                tried |= set(map(_settings, specs))
                groups.append(with_delay(specs, None))
    return groups


def _settings(spec: Spec) -> tuple[Any, ...]:
    """Equal for two specs of which one only spells out the other's defaults."""
    return tuple(resolve(spec).values.values())


def _changes(precision: str, rate: float | None, packet: int) -> Iterator[list[dict[str, Any]]]:
    for method, kind in (FIXED if precision == "fixed" else METHODS).items():
        for trial in kind.trials(packet, rate):
            yield [{"method": method} | changes for changes in trial]
    link = {option.name for option in RECEIVER}  # which is the user's, whatever a preset says
    for name in PRESETS:
        preset = {key: x for key, x in settings(name, precision).items() if key not in link}
        # One for voices at another rate can score well on a high voice, and then fail a low one.
        pitch = preset.get("pitch")
        if not (pitch and rate) or 0.7 < pitch / rate / LONGEST_VOICE_PERIOD < 1.4:
            yield [preset | {"delay": 0}]


def total_delay(spec: Spec) -> int:
    """In samples, with that of interleaving."""
    return lag(resolve(spec)) if spec.packet_size else spec.delay


def with_delay(specs: Iterable[Spec], most: int | None) -> list[Spec]:
    """Each with the longest delay that it can use, up to `most` with that of its interleaving."""

    def delayed(spec: Spec) -> Spec:
        longest = spec.order - 1 if DELAY in resolve(spec).options else 0
        if most is not None:
            longest = min(longest, most - (total_delay(spec) - spec.delay))
        for delay in range(longest, 0, -1):
            with suppress(GapmendError):  # a player takes only so many packets of delay
                return replace(spec, delay=delay)
        return replace(spec, delay=0)

    return [delayed(spec) for spec in specs]


def shrunk_to_fit(too_large: Iterable[Spec], max_ram: int) -> Iterator[Spec]:
    """For each method that keeps a history, the longest one that fits, if any does."""
    smallest_last = sorted((x for x in too_large if x.history), key=state_bytes, reverse=True)
    for spec in {family(each): each for each in smallest_last}.values():
        lengths = range(OPTIONS["history"].allowed[0], spec.history or 0, _HISTORY_STEP)
        specs = [replace(spec, history=length) for length in lengths]
        yield from specs[: bisect.bisect(specs, max_ram, key=state_bytes)][-1:]
