"""`evaluate`: lose samples on purpose, and see what each fill brings back."""

import itertools
import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._filling.counts import as_counts
from .._pictures import check_picture
from .._signals import Signal
from .._spec import Spec, check_spec
from . import picture
from .loss import Loss, losses
from .scoring import BASELINES, Score, gather, score, truth_from, workers

_PATTERNS = range(3)
_PLOTTED_RATES = (0.05, 0.15, 0.3, 0.45, 0.6, 0.75)


@dataclass(frozen=True)
class Evaluation:
    samples: int
    pattern: str
    scores: tuple[Score, ...]

    def __str__(self) -> str:
        width = max(len(each.label) for each in self.scores)
        rates = dict.fromkeys(each.loss for each in self.scores)
        lines = [
            f"SNR in dB over {self.samples} samples, with {self.pattern}",
            "loss".ljust(width) + "".join(f"{100 * rate:7.3g}%" for rate in rates),
        ]
        for label, row in itertools.groupby(self.scores, lambda each: each.label):
            lines.append(label.ljust(width) + "".join(f"{each.snr_db:8.1f}" for each in row))
        return "\n".join(
            [*lines, "Linear and cubic look ahead without limit; a spec, by its delay."]
        )


def evaluate(
    signal: Any,
    specs: Spec | Sequence[Spec] | None = None,
    *,
    loss: float | Sequence[float] = 0.3,
    packet: int = 1,
    burst: float | None = None,
    trace: Any = None,
    seed: int = 0,
    plot: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    ahead: int = 0,
) -> Evaluation:
    """Score `specs` and the classic fills on `signal` (samples or a path), under simulated loss.

    `packet` samples are lost together: independently, in bursts of `burst` packets on average, or
    as in `trace` (1 for lost). `plot` is a picture's path. A method that can bridge a gap is
    given up to `ahead` of the samples after it.
    """
    if specs is None:
        specs = [Spec(), Spec(delay=11)]
    chosen = list(specs) if isinstance(specs, list | tuple) else [specs]
    fillers: list[Spec | str] = [*BASELINES, *dict.fromkeys(map(check_spec, chosen))]
    models = losses(loss, packet, burst, trace, seed, ahead)
    if plot is not None:
        check_picture(plot)
    truth = truth_from(signal)
    if any(isinstance(each, Spec) and each.precision == "fixed" for each in fillers):
        as_counts(truth)  # which refuses what would have to be rounded
    with workers(executor) as pool:
        scores = _scores(pool, truth, fillers, models)
        if plot is not None:
            sweep = _sweep(models)
            curves = scores if sweep is models else _scores(pool, truth, fillers, sweep)
            picture.draw(plot, truth, fillers, models[0], curves)
    return Evaluation(len(truth), str(models[0]), scores)


def _sweep(models: list[Loss]) -> list[Loss]:
    """The rates for a curve, where only one was asked for."""
    first = models[0]
    if len(models) > 1 or first.trace is not None:
        return models
    most = 1 if first.burst is None else first.burst / (first.burst + 1)
    return [replace(first, rate=rate) for rate in _PLOTTED_RATES if rate < most]


def _scores(
    pool: Executor, truth: Signal, fillers: list[Spec | str], models: list[Loss]
) -> tuple[Score, ...]:
    pairs = list(itertools.product(fillers, models))
    results = gather(pool, score, ((truth, filler, model, _PATTERNS) for filler, model in pairs))
    return tuple(
        Score(
            label=str(filler),
            spec=None if isinstance(filler, str) else filler,
            loss=model.rate,
            snr_db=float(np.mean(values)),
            spread_db=float(np.std(values)) if np.isfinite(values).all() else 0.0,
        )
        for (filler, model), values in zip(pairs, results, strict=True)
    )
