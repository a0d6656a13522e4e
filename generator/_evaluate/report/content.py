"""What the report says and shows of one recording."""

import functools
import re
import shlex
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ..._engines.base import Flags
from ..._signals import Signal
from ..._spec import Spec, resolve
from ..fills import LINE, ORIGINAL, UNMENDED, Fill, Filler, repetition
from ..judge import Judge
from ..link import LinkJudge
from ..loss import Loss
from ..naming import describe, flags
from ..notes import about_replay
from ..original import Original
from ..scoring import Score, gains, merit
from ..tables import cell, measures
from ..verdict import is_classic, verdict
from . import clips, traces
from .gaps import CloseUp, close_ups
from .lateness import LinkView, link_view

_LONGEST_PROFILED_PACKET = 4096


class Row(NamedTuple):
    label: str
    meaning: str
    scores: list[Score]  # at each rate of loss
    cells: list[str]
    best: bool


class Version(NamedTuple):
    """The signal with one kind of fill, which the reader can select."""

    label: str
    selected: bool
    overview: str  # SVG paths
    bands: str
    close_ups: list[tuple[str, str]]  # the signal and the bands, for each gap that is shown
    clip: str | None  # a data URL
    file_name: str


class Gap(NamedTuple):
    caption: str
    truth: str  # an SVG path
    scale: traces.Scale
    heard_at: float | None  # seconds into the clips, if they hold it


class Section(NamedTuple):
    title: str
    summary: str
    notes: Sequence[str]
    columns: list[str]
    rows: list[Row]
    best: str  # of the specs, if there are any
    doubt: str | None  # why it may not be worth using
    versions: list[Version]
    excerpt: str  # where it is in the recording
    seconds: float | None  # of each clip, if it is sound
    gaps: list[Gap]
    link: LinkView | None
    replay: str | None  # what the columns of a replay mean
    commands: list[str]


def section(
    judge: Judge, table: dict[Filler, list[Score]], notes: Sequence[str], title: str | None = None
) -> Section:
    """`table` has each filler's scores by rate of loss. Clips and drawings are at the judge's."""
    original, loss, rate = judge.original, judge.loss, judge.original.sound_rate
    specs = [each for each in table if isinstance(each, Spec)]
    rivals = [each for each in table if isinstance(each, Fill) and each.own]
    best = max(specs or rivals or table, key=lambda each: _rank(table[each]))
    rivals += [each for each in table if isinstance(each, Fill) and is_classic(table[each][0])]
    top = max([best, *rivals], key=lambda each: sum(map(merit, table[each])))
    channel = int(gains(table[best][0], table[LINE][0]).argmin())
    truth = original.channels[channel]
    example = functools.cache(lambda filler: judge.example(filler, channel))

    fillers = list(table)
    if rate:
        heard = [x for x in table if isinstance(x, Spec) or x.own]
        fillers = list(dict.fromkeys([UNMENDED, repetition(loss.packet), *heard, best, top]))
    length = clips.clip_length(rate, len(fillers) + 1) if rate else max(50 * loss.packet, 400)
    trouble, link = example(LINE)[1], None
    if isinstance(judge, LinkJudge):
        link = link_view(judge.paced, {describe(x): judge.replay(x).hearing for x in specs})
        trouble = trouble | judge.stalled
    shown = _excerpt(truth, trouble, length)
    overall, gain = traces.scale_for(truth[shown]), clips.gain_for(truth[shown])

    best_fill, lost = example(best)
    learnt = resolve(best).memory if isinstance(best, Spec) else 0
    moved = link and isinstance(best, Spec) and best.latency  # a player's output is not in place
    chosen = [] if moved else close_ups(truth, best_fill, lost & np.isfinite(truth), learnt)
    scales = [traces.scale_for(truth[each.around], best_fill[each.around]) for each in chosen]

    def version(label: str, signal: Signal, gaps: Flags) -> Version:
        return Version(
            label=label,
            selected=label == _label(best),
            overview=traces.line(signal[shown], overall),
            bands=traces.bands(gaps[shown]),
            close_ups=[
                (traces.line(signal[each.around], scale), traces.bands(gaps[each.around]))
                for each, scale in zip(chosen, scales, strict=True)
            ],
            clip=clips.wav_address(signal[shown], rate, gain) if rate else None,
            file_name=re.sub(r"[^\w.]+", "-", label)[:80] + ".wav",
        )

    def close_up(each: CloseUp, scale: traces.Scale) -> Gap:
        kind, gap, around = each
        error = np.sqrt(np.mean((truth[gap] - best_fill[gap]) ** 2))
        caption = f"{kind}: {_length(gap, original.rate)} lost at {_place(gap.start, original)}"
        caption += ", with little signal yet to learn from" * (gap.start < learnt)
        audible = shown.start <= gap.start < shown.stop
        return Gap(
            caption=f"{caption}. Its RMS error is {error:.3g}.",
            truth=traces.line(truth[around], scale),
            scale=scale,
            heard_at=(gap.start - shown.start) / rate if rate and audible else None,
        )

    firsts = [row[0] for row in table.values()]
    judged = verdict(table[best][0], firsts) if specs else None
    columns = measures(firsts, rate is not None)
    rates = [f" at {100 * each.loss:.3g}% loss" * (len(table[best]) > 1) for each in table[best]]
    return Section(
        title=title or _title(original),
        summary=_summary(original, loss, channel),
        notes=notes,
        columns=[name + each for each in rates for name in columns],
        rows=[
            Row(
                _label(each),
                each.meaning if isinstance(each, Fill) else "gapmend",
                row,
                [cell(score, key) for score in row for key in columns.values()],
                each == (best if moved else top),
            )
            for each, row in table.items()
            if any(cell(row[0], key) for key in columns.values())
        ],
        best=_label(best),
        doubt=judged.text if judged and judged.doubtful else None,
        versions=[
            version(ORIGINAL, truth, lost),
            *(version(_label(each), *example(each)) for each in fillers),
        ],
        excerpt=f"{_place(shown.start, original)} to {_place(shown.stop, original)}",
        seconds=(shown.stop - shown.start) / rate if rate else None,
        gaps=[close_up(*each) for each in zip(chosen, scales, strict=True)],
        link=link,
        replay=about_replay(firsts) if link else None,
        commands=_commands(best, original, loss) if isinstance(best, Spec) else [],
    )


def _rank(scores: list[Score]) -> tuple[float, float, float]:
    """On a link, players are ranked by what is heard."""
    first = scores[0]
    heard = (0.0, 0.0) if first.spoilt is None else (first.interruptions or 0, first.spoilt)
    return -heard[0], -heard[1], sum(map(merit, scores))


def _excerpt(truth: Signal, lost: Flags, length: int) -> slice:
    """The stretch that loses the most, whichever fill does well there."""
    length = min(length, len(truth))
    missed = np.where(lost, truth - np.nanmean(truth), 0) ** 2
    before = np.concatenate([[0], np.cumsum(missed)])
    sums = before[length:] - before[:-length]
    settled = min(length, len(sums) - 1)  # the start shows a filter that has learnt nothing yet
    start = settled + int(np.argmax(sums[settled:])) if sums[settled:].any() else 0
    return slice(start, start + length)


def _label(filler: Filler) -> str:
    return describe(filler) if isinstance(filler, Spec) else filler.label


def _title(original: Original) -> str:
    if original.file is None:
        return "Your signal"
    only = original.names[0] if len(original.names) == 1 else ""
    return ", ".join(filter(None, [PurePath(original.file).name, only]))


def _summary(original: Original, loss: Loss, channel: int) -> str:
    rate = f"at {original.rate:,.6g} Hz" if original.rate else "at an unknown rate"
    text = f"{len(original.samples):,} samples {rate}, with {100 * loss.rate:.3g}% of {loss}."
    if len(original.names) > 1:
        text += (
            f" All {len(original.names)} channels are scored. The one shown is"
            f" {original.names[channel]}, where the least is gained over a straight line."
        )
    return text + " To hear it, give its sample rate with --rate." * (not original.rate)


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
    recording += [f"--column={each}" for each in original.columns[:1]]
    conditions = ["--target", "cortex-m4f", "--loss", f"{loss.rate or 0.01:.3g}"]
    if 1 < loss.packet <= _LONGEST_PROFILED_PACKET and not spec.packet_size:
        conditions += ["--packet", str(loss.packet)]
    if original.rate:
        conditions += ["--clock", "64M", "--rate", f"{original.rate:g}"]
    return [
        shlex.join(["gapmend", "generate", *flags(spec), "-o", folder]),
        shlex.join(["gapmend", "verify", folder, *recording]),
        shlex.join(["gapmend", "profile", folder, *conditions, *recording]),
    ]
