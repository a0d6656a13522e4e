"""`evaluate`: lose samples on purpose, and see what each fill brings back."""

import itertools
import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from .._pictures import check_picture
from .._spec import Spec, check_spec
from .._streaming.counts import as_counts
from . import picture
from .judge import Judge
from .loss import NONE_AHEAD, ONE_SAMPLE, Loss, as_received, losses
from .notes import about_offset, about_packets, about_player
from .original import Original, load_original
from .report import Section, check_report, section, write_report
from .scoring import BASELINES, REPETITION, UNMENDED, Score, workers

_PATTERNS = range(3)
_PLOTTED_RATES = (0.05, 0.15, 0.3, 0.45, 0.6, 0.75)


@dataclass(frozen=True)
class Evaluation:
    samples: int
    pattern: str
    scores: tuple[Score, ...]
    note: str | None = None  # a line for each thing that the user should know

    def __str__(self) -> str:
        lines = [f"SNR in dB over {self.samples} samples, with {self.pattern}"]
        lines += self._table("snr_db")
        lines.append("Linear and cubic look ahead without limit; a spec, by its delay.")
        if self.scores[0].spectral_db is not None:
            lines += ["", "Spectral SNR in dB, which is the better guide to how a fill sounds"]
            lines += self._table("spectral_db")
        return "\n".join([*lines, "", self.note] if self.note else lines)

    def _table(self, measure: str) -> list[str]:
        width = max(len(each.label) for each in self.scores)
        rates = dict.fromkeys(each.loss for each in self.scores)
        lines = ["loss".ljust(width) + "".join(f"{100 * rate:7.3g}%" for rate in rates)]
        for label, row in itertools.groupby(self.scores, lambda each: each.label):
            lines.append(label.ljust(width) + "".join(f"{getattr(x, measure):8.1f}" for x in row))
        return lines


def evaluate(
    signal: Any,
    specs: Spec | Sequence[Spec] | None = None,
    *,
    loss: float | Sequence[float] = 0.3,
    packet: int = ONE_SAMPLE,
    burst: float | None = None,
    trace: Any = None,
    seed: int = 0,
    plot: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    ahead: int = NONE_AHEAD,
    report: str | os.PathLike[str] | None = None,
    rate: float | None = None,
) -> Evaluation:
    """Score `specs` and the classic fills on `signal` (samples or a path), under simulated loss.

    `packet` samples are lost together: independently, in bursts of `burst` packets on average, or
    as in `trace` (1 for lost). A method that can bridge a gap is given up to `ahead` of the samples
    after it. If a spec has a receiver, both default to its `packet_size`.

    `plot` is a picture's path, and `report` that of an HTML page which plays and shows each fill.
    `rate` is the sample rate in Hz, where no file gives it. From 4 kHz up, the signal is sound.
    """
    if specs is None:
        specs = [Spec(), Spec(delay=11)]
    given = specs if isinstance(specs, list | tuple) else [specs]
    chosen = list(dict.fromkeys(map(check_spec, given)))
    packet, ahead = as_received(packet, ahead, (spec.packet_size for spec in chosen))
    models = losses(loss, packet, burst, trace, seed, ahead)
    if plot is not None:
        check_picture(plot)
    if report is not None:
        check_report(report)
    original = load_original(signal, rate)
    if any(spec.precision == "fixed" for spec in chosen):
        as_counts(original.samples)  # which refuses what would have to be rounded
    with workers(executor) as pool:
        comparison = Comparison(pool, original, chosen, models)
        if plot is not None:
            comparison.draw(plot)
        if report is not None:
            write_report(report, [comparison.section()])
    return comparison.result


class Comparison:
    """Some specs and the classic fills on one recording, at each rate of loss."""

    def __init__(
        self, pool: Executor, original: Original, specs: list[Spec], models: list[Loss]
    ) -> None:
        self._original = original
        self._fillers: list[Spec | str] = [*BASELINES, *specs]
        self._judges = [Judge(pool, original, model, _PATTERNS) for model in models]
        scores = _scores(self._judges, self._fillers)
        self._notes = [
            *about_offset(specs, self._judges[0]),
            *about_packets(specs, models[0]),
            *about_player(specs),
        ]
        note = "\n".join(self._notes) or None
        self.result = Evaluation(len(original.samples), str(models[0]), scores, note)

    def draw(self, place: str | os.PathLike[str]) -> None:
        """Where only one rate of loss was asked for, the curve gets more."""
        first, judges = self._judges[0], self._judges
        if len(judges) == 1 and first.loss.trace is None:
            most = 1 if first.loss.burst is None else first.loss.burst / (first.loss.burst + 1)
            models = (replace(first.loss, rate=rate) for rate in _PLOTTED_RATES if rate < most)
            judges = [Judge(first.pool, self._original, model, _PATTERNS) for model in models]
        curves = _scores(judges, self._fillers)
        picture.draw(place, self._original.samples, self._fillers, first.loss, curves)

    def section(self, title: str | None = None) -> Section:
        """Its part of a report."""
        scores = _scores(self._judges, [UNMENDED, REPETITION, *self._fillers])
        return section(self._original, self._judges[0].loss, scores, self._notes, title)


def _scores(judges: list[Judge], fillers: Sequence[Spec | str]) -> tuple[Score, ...]:
    """Those of one filler together."""
    by_rate = [judge.scores(fillers) for judge in judges]
    return tuple(itertools.chain.from_iterable(zip(*by_rate, strict=True)))
