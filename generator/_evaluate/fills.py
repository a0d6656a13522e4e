"""What can fill a gap: a spec, a classic fill, or the user's own function."""

import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._engines import engine_for_search
from .._errors import GapmendError
from .._signals import Signal, as_floats
from .._spec import Spec, check_spec
from .._streaming import interpolate
from .._streaming.counts import best_gain
from .._streaming.streamed import run_whole
from .loss import Loss


@dataclass(frozen=True)
class Fill:
    """A function from one channel, with NaN where samples are lost, to the same with none."""

    label: str
    meaning: str
    function: Callable[[Signal], Any] = field(compare=False)
    own: bool = False  # the user's, which may not survive being sent to another process
    interleave: int | None = None

    def __str__(self) -> str:
        return self.label

    def interleaved(self, spread: int) -> "Fill":
        return replace(
            self,
            label=f"{self.label}, interleave={spread}",
            meaning=f"{self.meaning}, after the same interleaving",
            interleave=spread,
        )


Filler: TypeAlias = Spec | Fill

LINE = Fill("linear", "a straight line across each gap", interpolate.linear)
BASELINES = (
    Fill("hold last", "the last sample, held", interpolate.hold),
    LINE,
    Fill("cubic", "a cubic spline through each gap", interpolate.cubic),
)
#: This and `repetition` are what firmware does with no concealer. The report has them too.
UNMENDED = Fill("unmended", "zeros in each gap", np.nan_to_num)
ORIGINAL = "original"


def repetition(packet: int) -> Fill:
    return Fill("repetition", "the last packet again", partial(_repeated, packet=packet))


def _repeated(received: Signal, packet: int) -> Signal:
    """A lost packet is a copy of the last one that arrived, or zeros if none has."""
    packet = min(packet, len(received))
    rows = np.pad(received, (packet, -len(received) % packet)).reshape(-1, packet)
    arrived = np.where(np.isnan(rows), 0, np.arange(len(rows))[:, None])
    copies = np.take_along_axis(rows, np.maximum.accumulate(arrived), axis=0)
    return np.asarray(copies[1:].ravel()[: len(received)])


def as_fillers(given: Any) -> list[Filler]:
    """A spec or a function, or a list of them. Each function gets a label of its own."""
    taken = {ORIGINAL, *map(str, (UNMENDED, repetition(1), *BASELINES))}
    fillers: list[Filler] = []
    for each in given if isinstance(given, list | tuple) else [given]:
        if not callable(each):
            fillers.append(check_spec(each))
            continue
        plain = each if hasattr(each, "__name__") else getattr(each, "func", each)
        label = name = str(getattr(plain, "__name__", type(plain).__name__)).strip("<>")
        copies = 1
        while label in taken:
            copies += 1
            label = f"{name} ({copies})"
        taken.add(label)
        fillers.append(Fill(label, "your function", each, own=True))
    return list(dict.fromkeys(fillers))


def with_rivals(chosen: list[Filler]) -> list[Filler]:
    """The classic fills first. Where a spec interleaves, a line and each function do so too."""
    functions = [LINE, *(each for each in chosen if isinstance(each, Fill))]
    return [*BASELINES, *_interleaved(functions, chosen), *chosen]


def _interleaved(functions: list[Fill], like: Iterable[Filler]) -> Iterator[Fill]:
    for spread in dict.fromkeys(each.interleave for each in like if each.interleave):
        yield from (each.interleaved(spread) for each in functions)


def mend(received: Signal, filler: Filler, loss: Loss, engine: str = "auto") -> Signal:
    """Fill one channel."""
    if isinstance(filler, Fill):
        return _checked(filler, received) if filler.own else np.asarray(filler.function(received))
    gain = best_gain(received) if filler.precision == "fixed" else 0
    given = np.round(gain * received) if gain else received
    return run_whole(given, filler, engine_for_search(engine), ahead=loss.ahead, as_receiver=True)[
        0
    ] / (gain or 1)


def _checked(fill: Fill, received: Signal) -> Signal:
    name = f"the function {fill.label}"
    try:
        result = fill.function(received.copy())
    except (Exception, SystemExit) as error:
        raise GapmendError(f"{name} raised {described(error)}") from error
    if result is None:
        raise GapmendError(f"{name} returned None; it must return the filled samples")
    try:
        filled = as_floats(result)
    except GapmendError as error:
        raise GapmendError(f"{name} returned something else than numbers: {error}") from None
    if filled.shape != received.shape:
        got = f"{len(filled)} samples" if filled.ndim == 1 else f"the shape {filled.shape}"
        raise GapmendError(f"{name} was given {len(received)} samples, and returned {got}")
    if len(wrong := np.flatnonzero(~np.isfinite(filled))):
        raise GapmendError(
            f"{name} left NaN or infinity in {len(wrong)} of the samples, first at index"
            f" {wrong[0]}; it must fill every gap, also at the ends"
        )
    return filled.astype(np.float64)


def described(error: BaseException, file: str | None = None) -> str:
    """An exception from the user's code in one line, with its place in `file` or the first."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == (file or frames[0].filename)]
    place = f" at line {own[-1].lineno} of {own[-1].filename}" if own else ""
    return f"{type(error).__name__}{place}: {' '.join(str(error).split())}"
