"""What each of `tune`'s limits cost."""

from collections.abc import Iterator, Sequence

from .._spec import Spec
from .costs import WORTHWHILE_DB, front, state_bytes
from .judge import Judges
from .naming import describe
from .scoring import merit
from .search import total_delay

_NOTICEABLE_DB = 2 * WORTHWHILE_DB
_RESCORED = 6


def gains(judges: Judges, chosen: Spec, barred: Sequence[Spec]) -> dict[Spec, float]:
    """Of the specs that a limit barred, those that beat `chosen`, and by how many dB."""
    quality = judges.screening.quality([chosen, *barred])
    better = [spec for spec in barred if quality[spec] > quality[chosen]]
    hopeful = front(better, state_bytes, quality)[-_RESCORED:]
    quality = judges.unseen.quality([chosen, *hopeful])
    ours, *theirs = map(merit, judges.unseen.scores([chosen, *hopeful]))
    return {
        spec: its - ours
        for spec, its in zip(hopeful, theirs, strict=True)
        if min(its - ours, quality[spec] - quality[chosen]) > _NOTICEABLE_DB
    }


def _cost(limit: str, gained: dict[Spec, float], need: str) -> str:
    if not gained:
        return f"The limit of {limit} costs nothing: no spec tried beyond it is clearly better."
    best = _best(gained)
    return f"The limit of {limit} costs {gained[best]:.1f} dB: {describe(best)} would need {need}."


def _best(gained: dict[Spec, float]) -> Spec:
    """The smallest of those that gain about the most."""
    return front(list(gained), state_bytes, gained)[-1]


def cost_of_ram(limit: int, gained: dict[Spec, float]) -> Iterator[str]:
    need = state_bytes(_best(gained)) if gained else 0
    yield _cost(f"{limit} bytes", gained, f"{need} bytes")
    halfway = [spec for spec in gained if gained[spec] >= max(gained.values()) / 2]
    if halfway and state_bytes(step := min(halfway, key=state_bytes)) < need:
        regained = f"{gained[step]:.1f} dB, with {describe(step)}"
        yield f"{state_bytes(step)} bytes would win back {regained}."


def cost_of_floats(gained: dict[Spec, float]) -> Iterator[str]:
    if gained:
        best = _best(gained)
        yield (
            f"Fixed point keeps a longer history in the same RAM: {describe(best)} fits, and gains"
            f" {gained[best]:.1f} dB. To get it, tune with precision fixed."
        )


def cost_of_delay(limit: int, gained: dict[Spec, float]) -> str:
    need = total_delay(_best(gained)) if gained else 0
    return _cost(f"{limit} samples of delay", gained, f"{need} samples")


def cost_of_instructions(limit: float, gained: dict[Spec, float]) -> str:
    return _cost(f"{limit:g} instructions a sample", gained, "more")
