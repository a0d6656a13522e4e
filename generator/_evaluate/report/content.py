"""What the report says and shows of one recording."""

import itertools
import re
import shlex
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ..._engines.base import Flags
from ..._signals import Signal, runs
from ..._spec import Spec, resolve
from ..loss import Loss
from ..naming import describe, flags
from ..original import Original
from ..scoring import REPETITION, UNMENDED, Score, mend, merit
from . import clips, traces

_ORIGINAL = "original"
_MEANINGS = {
    _ORIGINAL: "nothing lost",
    UNMENDED: "zeros in each gap",
    REPETITION: "the last packet again",
    "hold last": "the last sample, held",
    "linear": "a straight line across each gap",
    "cubic": "a cubic spline through each gap",
}
_WORST_GAPS = 4
_LEAST_CONTEXT = 30  # samples shown on each side of a gap
_LONGEST_PROFILED_PACKET = 4096


class Row(NamedTuple):
    label: str
    meaning: str
    scores: list[Score]  # at each rate of loss
    best: bool


class Version(NamedTuple):
    """The signal with one kind of fill, which the reader can select."""

    label: str
    selected: bool
    overview: str  # an SVG path
    close_ups: list[str]  # one for each of the worst gaps
    clip: str | None  # a data URL
    file_name: str


class Gap(NamedTuple):
    caption: str
    truth: str  # SVG paths
    bands: str
    scale: traces.Scale
    heard_at: float | None  # seconds into the clips, if they hold it


class Section(NamedTuple):
    title: str
    summary: str
    notes: Sequence[str]
    rows: list[Row]
    best: str
    versions: list[Version]
    excerpt: str  # where it is in the recording
    bands: str
    seconds: float | None  # of each clip, if it is sound
    gaps: list[Gap]
    commands: list[str]


def section(
    original: Original,
    loss: Loss,
    scores: Sequence[Score],
    notes: Sequence[str],
    title: str | None = None,
) -> Section:
    """`scores` has those of one filler together. Clips and drawings are at the rate of `loss`."""
    table = {key: list(row) for key, row in itertools.groupby(scores, lambda x: x.spec or x.label)}
    specs = [each for each in table if isinstance(each, Spec)]
    best = max(specs or table, key=lambda each: sum(map(merit, table[each])))
    truth, rate = original.samples, original.sound_rate
    own_gaps = np.isnan(truth)
    draws = (loss.apply(truth, pattern) for pattern in itertools.count())
    received = next(each for each in draws if np.isnan(each).sum() > own_gaps.sum())
    lost = np.isnan(received) & ~own_gaps

    best_fill = mend(received, best, loss)
    worst = _worst_gaps(truth, best_fill, lost)
    scales = [traces.scale_for(truth[around], best_fill[around]) for _, around in worst]
    fillers = [_ORIGINAL, *table]
    if rate:
        fillers = list(dict.fromkeys([_ORIGINAL, UNMENDED, REPETITION, *specs, best]))
        shown = _excerpt(truth, lost, clips.clip_length(rate, len(fillers)))
    else:
        shown = _excerpt(truth, lost, max(50 * loss.packet, 400))
    overall, gain = traces.scale_for(truth[shown]), clips.gain_for(truth[shown])

    def version(filler: Spec | str) -> Version:
        signal = {best: best_fill, _ORIGINAL: truth}.get(filler)
        signal = mend(received, filler, loss) if signal is None else signal
        return Version(
            label=_label(filler),
            selected=filler == best,
            overview=traces.line(signal[shown], overall),
            close_ups=[traces.line(signal[x], y) for (_, x), y in zip(worst, scales, strict=True)],
            clip=clips.wav_address(signal[shown], rate, gain) if rate else None,
            file_name=re.sub(r"[^\w.]+", "-", _label(filler))[:80] + ".wav",
        )

    def close_up(gap: slice, around: slice, scale: traces.Scale) -> Gap:
        error = np.sqrt(np.mean((truth[gap] - best_fill[gap]) ** 2))
        caption = f"{_length(gap, original.rate)} lost at {_place(gap.start, original)}"
        if isinstance(best, Spec) and gap.start < resolve(best).memory:
            caption += ", with little signal yet to learn from"
        heard = shown.start <= gap.start < shown.stop
        return Gap(
            caption=f"{caption}. The best fill's RMS error is {error:.3g}.",
            truth=traces.line(truth[around], scale),
            bands=traces.bands(lost[around]),
            scale=scale,
            heard_at=(gap.start - shown.start) / rate if rate and heard else None,
        )

    return Section(
        title=title or _title(original),
        summary=_summary(original, loss),
        notes=notes,
        rows=[
            Row(_label(each), _MEANINGS.get(str(each), "gapmend"), row, each == best)
            for each, row in table.items()
        ],
        best=_label(best),
        versions=[version(each) for each in fillers],
        excerpt=f"{_place(shown.start, original)} to {_place(shown.stop, original)}",
        bands=traces.bands(lost[shown]),
        seconds=(shown.stop - shown.start) / rate if rate else None,
        gaps=[close_up(*each, scale) for each, scale in zip(worst, scales, strict=True)],
        commands=_commands(best, original, loss) if isinstance(best, Spec) else [],
    )


def _excerpt(truth: Signal, lost: Flags, length: int) -> slice:
    """The stretch that loses the most, whichever fill does well there."""
    length = min(length, len(truth))
    missed = np.where(lost, truth - np.nanmean(truth), 0) ** 2
    before = np.concatenate([[0], np.cumsum(missed)])
    sums = before[length:] - before[:-length]
    settled = min(length, len(sums) - 1)  # the start shows a filter that has learnt nothing yet
    start = settled + int(np.argmax(sums[settled:])) if sums[settled:].any() else 0
    return slice(start, start + length)


def _worst_gaps(truth: Signal, filled: Signal, lost: Flags) -> list[tuple[slice, slice]]:
    """The gaps with the most squared error, each with its surroundings, which hold no other."""
    starts, lengths = runs(lost)
    errors = np.add.reduceat(np.where(lost, truth - filled, 0) ** 2, starts)
    found: list[tuple[slice, slice]] = []
    for index in np.argsort(-errors, kind="stable"):
        start, length = int(starts[index]), int(lengths[index])
        if not any(around.start <= start < around.stop for _, around in found):
            gap = slice(start, start + length)
            context = max(length, _LEAST_CONTEXT)
            found.append((gap, slice(max(start - context, 0), gap.stop + context)))
        if len(found) == _WORST_GAPS:
            break
    return found


def _label(filler: Spec | str) -> str:
    return filler if isinstance(filler, str) else describe(filler)


def _title(original: Original) -> str:
    if original.file is None:
        return "Your signal"
    return ", ".join(filter(None, [PurePath(original.file).name, original.channel]))


def _summary(original: Original, loss: Loss) -> str:
    rate = f"at {original.rate:,.6g} Hz" if original.rate else "at an unknown rate"
    hint = "" if original.rate else " To hear it, give its sample rate with --rate."
    return f"{len(original.samples):,} samples {rate}, with {100 * loss.rate:.3g}% of {loss}.{hint}"


def _place(index: int, original: Original) -> str:
    index += original.skipped
    return (
        f"{index / original.rate:,.2f}\N{NO-BREAK SPACE}s" if original.rate else f"sample {index:,}"
    )


def _length(gap: slice, rate: float | None) -> str:
    count = gap.stop - gap.start
    samples = f"{count:,} sample{'s' * (count > 1)}"
    return f"{samples} ({1000 * count / rate:,.4g} ms)" if rate and count < 10 * rate else samples


def _commands(spec: Spec, original: Original, loss: Loss) -> list[str]:
    """They generate, verify and profile `spec`. Each word is quoted for a POSIX shell."""
    folder = f"{spec.name}_c"
    recording = [f"--input={original.file}"] if original.file else []
    recording += [f"--column={original.column}"] if original.column else []
    conditions = ["--target", "cortex-m4f", "--loss", f"{loss.rate:.3g}"]
    if 1 < loss.packet <= _LONGEST_PROFILED_PACKET and not spec.packet_size:
        conditions += ["--packet", str(loss.packet)]
    if original.rate:
        conditions += ["--clock", "64M", "--rate", f"{original.rate:g}"]
    return [
        shlex.join(["gapmend", "generate", *flags(spec), "-o", folder]),
        shlex.join(["gapmend", "verify", folder, *recording]),
        shlex.join(["gapmend", "profile", folder, *conditions, *recording]),
    ]
