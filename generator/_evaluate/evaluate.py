"""`evaluate`: lose samples on purpose, and see what each fill brings back."""

import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from .._engines import engine_for_search
from .._pictures import check_picture
from .._spec import Spec
from .._streaming.counts import as_counts
from . import picture
from .fills import UNMENDED, Filler, as_fillers, repetition, with_rivals
from .judge import Judge
from .link import LinkJudge, fitted, replaying
from .loss import (
    NONE_AHEAD,
    ONE_SAMPLE,
    USUAL_LOSS,
    as_received,
    check_alone,
    check_interleaved,
    losses,
)
from .notes import about_counts, about_offset, about_packets, about_player, about_replay
from .original import Original, load_original
from .report import Section, check_report, section, write_report
from .scoring import Score, merit, workers
from .tables import measures, score_tables, wrapped
from .verdict import about_rivals

_Given: TypeAlias = Spec | Callable[[Any], Any]
PATTERNS = range(3)
_PLOTTED_RATES = (0.05, 0.15, 0.3, 0.45, 0.6, 0.75)


@dataclass(frozen=True)
class Evaluation:
    samples: int  # in each channel
    pattern: str
    scores: tuple[Score, ...]
    note: str | None = None  # a line for each thing that the user should know
    channels: tuple[str, ...] = ("",)  # their names, in the order of a score's `channels_db`
    sound: bool = False

    def __str__(self) -> str:
        over = f"{self.samples} samples"
        if len(self.channels) > 1:
            over += f" of {len(self.channels)} channels (their mean)"
        remarks = ["Linear and cubic look ahead without limit; a spec, by its delay."]
        columns = measures(self.scores, self.sound).values()
        remarks *= "snr_db" in columns
        if "spectral_db" in columns:
            remarks.append("Spectral SNR is the better guide to how a fill sounds.")
        if "delay_ms" in columns:
            remarks.append(about_replay(self.scores))
        return "\n".join(
            [
                wrapped([f"SNR in dB over {over}, with {self.pattern}"]),
                *score_tables(self.scores, self.sound),
                wrapped([*remarks, "", self.note] if self.note else remarks),
            ]
        )


def evaluate(
    signal: Any,
    specs: _Given | Sequence[_Given] | None = None,
    *,
    loss: float | Sequence[float] = USUAL_LOSS,
    packet: int = ONE_SAMPLE,
    burst: float | None = None,
    trace: Any = None,
    seed: int = 0,
    plot: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    ahead: int = NONE_AHEAD,
    report: str | os.PathLike[str] | None = None,
    rate: float | None = None,
    engine: str = "auto",
    arrivals: str | os.PathLike[str] | None = None,
) -> Evaluation:
    """Score `specs` and the classic fills on `signal` (samples or a path), under simulated loss.

    Every channel is scored. In place of a spec there may be a function, which takes one channel
    with NaN where samples are lost, and returns it filled. `engine` is as in `Stream`.

    `packet` samples are lost together: independently, in bursts of `burst` packets on average, or
    as in `trace` (1 for lost). A method that can bridge a gap is given up to `ahead` of the samples
    after it. If a spec has a receiver, both default to its `packet_size`.
    With `arrivals`, a log or a capture of a real link, each spec's receiver or player runs on that.

    `plot` is a picture's path, and `report` that of an HTML page which plays and shows each fill.
    `rate` is the sample rate in Hz, where no file gives it. From 4 kHz up, the signal is sound.
    """
    chosen = as_fillers([Spec(), Spec(delay=11)] if specs is None else specs)
    sizes = [each.packet_size for each in chosen if isinstance(each, Spec) and each.packet_size]
    if arrivals is None:
        packet, ahead = as_received(packet, ahead, sizes)
        models = losses(loss, packet, burst, trace, seed, ahead)
        check_interleaved((each for each in chosen if isinstance(each, Spec)), packet)
    else:
        check_alone(loss, packet, burst, trace, ahead)
    if plot is not None:
        check_picture(plot)
    if report is not None:
        check_report(report)
    original = load_original(signal, rate)
    if any(isinstance(each, Spec) and each.precision == "fixed" for each in chosen):
        as_counts(original.channels[0])  # which refuses what would have to be rounded
    engine_for_search(engine)  # says once, and not in each process, if the reference was edited
    with workers(executor) as pool:
        if arrivals is None:
            judges = [Judge(pool, original, model, PATTERNS, engine) for model in models]
        else:
            link, original, packet = fitted(arrivals, original, next(iter(sizes), None))
            chosen = [_usual_for(original, packet)] if specs is None else chosen
            chosen = list(dict.fromkeys(_receiving(each, packet) for each in chosen))
            judges = [replaying(pool, original, link, packet, engine)]
        comparison = Comparison(judges, chosen)
        if plot is not None:
            comparison.draw(plot)
        if report is not None:
            write_report(report, [comparison.section()])
    return comparison.result


def _usual_for(original: Original, packet: int) -> Spec:
    """What is replayed on a link if no spec is given."""
    if not (rate := original.sound_rate):
        return Spec.preset("sensor-packets")
    preset = "speech-8k" if rate < 12_000 else "speech-16k" if rate < 24_000 else "audio-48k"
    return Spec.preset(preset, packet_size=packet, latency=2)


def _receiving(filler: Filler, packet: int) -> Filler:
    if isinstance(filler, Spec) and not filler.packet_size:
        return replace(filler, packet_size=packet)
    return filler


class Comparison:
    """Some fills and the classic ones on one recording, with a judge for each rate of loss."""

    def __init__(self, judges: list[Judge], chosen: list[Filler]) -> None:
        self._judges, self._fillers, first = judges, with_rivals(chosen), judges[0]
        original, scores = first.original, _scores(judges, self._fillers)
        specs = [each for each in chosen if isinstance(each, Spec)]
        replayed = isinstance(first, LinkJudge)
        self._notes = [
            *itertools.chain.from_iterable(self._verdict(each, specs) for each in judges),
            *([str(first.paced), *first.paced.notes] if isinstance(first, LinkJudge) else []),
            *original.notes,
            *about_offset(specs, first),
            *about_counts(specs, original),
            *about_packets(specs, first.loss),
            *([] if replayed else about_player(specs)),
        ]
        self.result = Evaluation(
            len(original.samples),
            str(first.loss),
            scores,
            "\n".join(self._notes) or None,
            original.names,
            original.sound_rate is not None,
        )

    def _verdict(self, judge: Judge, specs: list[Spec]) -> Iterator[str]:
        if specs:
            best = max(judge.scores(specs), key=merit)
            yield from about_rivals(best, judge.scores(self._fillers), judge.original.names)

    def draw(self, place: str | os.PathLike[str]) -> None:
        """Where only one rate of loss was asked for, the curve gets more."""
        first, judges = self._judges[0], self._judges
        if len(judges) == 1 and first.loss.trace is None:
            most = 1 if first.loss.burst is None else first.loss.burst / (first.loss.burst + 1)
            rates = (rate for rate in _PLOTTED_RATES if rate < most)
            judges = [replace(first, loss=replace(first.loss, rate=rate)) for rate in rates]
        picture.draw(place, first, self._fillers, _scores(judges, self._fillers))

    def section(self, title: str | None = None) -> Section:
        """Its part of a report."""
        first = self._judges[0]
        fillers = [UNMENDED, repetition(first.loss.packet), *self._fillers]
        by_rate = (judge.scores(fillers) for judge in self._judges)
        table = dict(zip(fillers, map(list, zip(*by_rate, strict=True)), strict=True))
        return section(first, table, self._notes, title)


def _scores(judges: list[Judge], fillers: Sequence[Filler]) -> tuple[Score, ...]:
    """Those of one filler together."""
    by_rate = [judge.scores(fillers) for judge in judges]
    return tuple(itertools.chain.from_iterable(zip(*by_rate, strict=True)))
