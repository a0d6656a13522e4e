"""The picture that `evaluate` draws."""

import itertools
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._pictures import drawing
from .._signals import Signal, runs
from .._spec import Spec
from .._streaming.counts import as_counts
from .._streaming.interpolate import linear
from .._streaming.stream import Stream
from .loss import Loss
from .scoring import Score, mend

_BASELINE_COLOURS = {"hold last": "0.6", "linear": "tab:orange", "cubic": "tab:brown"}
_SPEC_COLOURS = ("tab:green", "tab:blue", "tab:red", "tab:purple", "tab:cyan", "tab:pink")


def draw(
    place: str | os.PathLike[str],
    truth: Signal,
    fillers: list[Spec | str],
    loss: Loss,
    curves: Sequence[Score],
) -> None:
    with drawing(place) as figure:
        _compose(figure, truth, fillers, loss, curves)


def _compose(
    figure: Any, truth: Signal, fillers: list[Spec | str], loss: Loss, curves: Sequence[Score]
) -> None:
    specs = [filler for filler in fillers if isinstance(filler, Spec)]
    colours = _BASELINE_COLOURS | dict(zip(map(str, specs), itertools.cycle(_SPEC_COLOURS)))
    axes: dict[str, Any] = figure.subplot_mosaic([["wave", "wave"], ["snr", "tracks"]])
    received = loss.apply(truth, 0)
    _waveform(axes["wave"], truth, received, ["linear", *specs], colours, loss)
    for label, group in itertools.groupby(curves, lambda each: each.label):
        rates, values = zip(*sorted((100 * x.loss, x.snr_db) for x in group), strict=True)
        axes["snr"].plot(rates, values, "o-", markersize=4, color=colours[label], label=label)
    axes["snr"].set(title="SNR against loss", xlabel="samples lost, %", ylabel="dB")
    axes["snr"].legend(fontsize="small")
    axes["snr"].grid(alpha=0.3)
    if specs:
        _tracks(axes["tracks"], received, specs[0])


def _waveform(
    axes: Any,
    truth: Signal,
    received: Signal,
    fillers: list[Spec | str],
    colours: dict[str, str],
    loss: Loss,
) -> None:
    """Shows the loudest stretch that loses something, whichever fill does well there."""
    width = min(max(100, 4 * loss.packet), len(truth))
    lost = np.isnan(received)
    size = len(truth) // width * width
    stretches = linear(truth)[:size].reshape(-1, width)
    weight = stretches.var(axis=1) * lost[:size].reshape(-1, width).any(axis=1)
    shown = np.arange(width) + width * np.argmax(weight)
    for start, length in zip(*runs(lost[shown]), strict=True):
        axes.axvspan(shown[start] - 0.5, shown[start] + length - 0.5, color="0.92", linewidth=0)
    axes.plot(shown, truth[shown], color="black", linewidth=1, label="original")
    for filler in fillers:
        values = np.where(lost, mend(received, filler, loss), np.nan)[shown]
        axes.plot(shown, values, ".", color=colours[str(filler)], label=str(filler))
    axes.set(title=f"Fills in the gaps (grey): {loss.rate:.0%} of {loss}", xlabel="sample")
    axes.margins(x=0.005, y=0.18)
    axes.legend(fontsize="small", ncols=4, loc="upper right")


def _tracks(axes: Any, received: Signal, spec: Spec) -> None:
    stream = Stream(spec)
    received = as_counts(received) if spec.precision == "fixed" else received
    blocks = np.array_split(received, min(len(received), 300))
    tracks = []
    for block in blocks:
        stream.process(block)
        tracks.append(stream.coefficients[:3])
    time = np.cumsum([len(block) for block in blocks])
    for i, track in enumerate(np.transpose(tracks)):
        axes.plot(time, track, linewidth=0.8, label=f"a[{i}]")
    axes.set(title=f"First coefficients of {spec}", xlabel="sample")
    axes.locator_params("x", nbins=5)
    axes.legend(fontsize="small", ncols=3)
