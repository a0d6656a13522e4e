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
from .fills import LINE, Fill, Filler, mend
from .judge import Judge
from .naming import describe
from .scoring import Score
from .tables import label

_BASELINE_COLOURS = {"hold last": "0.6", "linear": "tab:orange", "cubic": "tab:brown"}
_COLOURS = ("tab:green", "tab:blue", "tab:red", "tab:purple", "tab:cyan", "tab:pink")


def draw(
    place: str | os.PathLike[str], judge: Judge, fillers: list[Filler], curves: Sequence[Score]
) -> None:
    """The curves are of all channels, and the rest is of the first."""
    chosen = [each for each in fillers if str(each) not in _BASELINE_COLOURS]
    colours = _BASELINE_COLOURS | dict(zip(map(str, chosen), itertools.cycle(_COLOURS)))
    with drawing(place) as figure:
        axes: dict[str, Any] = figure.subplot_mosaic([["wave", "wave"], ["snr", "tracks"]])
        _waveform(axes["wave"], judge, [LINE, *chosen], colours)
        _curves(axes["snr"], curves, colours)
        if specs := [each for each in fillers if isinstance(each, Spec)]:
            _tracks(axes["tracks"], _received(judge, specs[0]), specs[0], judge.engine)
        else:
            axes["tracks"].set_axis_off()


def _received(judge: Judge, filler: Filler) -> Signal:
    truth = judge.original.channels[0]
    return np.where(judge.loss.lost(len(truth), 0, filler.interleave), np.nan, truth)


def _curves(axes: Any, curves: Sequence[Score], colours: dict[str, str]) -> None:
    lines, labels = [], []
    for key, (*group,) in itertools.groupby(curves, lambda each: each.label):
        rates, values = zip(*sorted((100 * x.loss, x.snr_db) for x in group), strict=True)
        lines += axes.plot(rates, values, "o-", markersize=4, color=colours[key])
        labels.append(label(group[0]))
    axes.set(title="SNR against loss", xlabel="samples lost, %", ylabel="dB")
    axes.legend(lines, labels, fontsize="small")  # by itself, it would skip a name such as _fill
    axes.grid(alpha=0.3)


def _waveform(axes: Any, judge: Judge, fillers: list[Filler], colours: dict[str, str]) -> None:
    """Shows the loudest stretch that loses something, whichever fill does well there."""
    truth, loss = judge.original.channels[0], judge.loss
    width = min(max(100, 4 * loss.packet), len(truth))
    lost = np.isnan(_received(judge, LINE))
    size = len(truth) // width * width
    stretches = linear(truth)[:size].reshape(-1, width)
    weight = stretches.var(axis=1) * lost[:size].reshape(-1, width).any(axis=1)
    shown = np.arange(width) + width * np.argmax(weight)
    for start, length in zip(*runs(lost[shown]), strict=True):
        axes.axvspan(shown[start] - 0.5, shown[start] + length - 0.5, color="0.92", linewidth=0)
    lines = axes.plot(shown, truth[shown], color="black", linewidth=1)
    for filler in fillers:
        received = _received(judge, filler)
        values = np.where(np.isnan(received), mend(received, filler, loss, judge.engine), np.nan)
        lines += axes.plot(shown, values[shown], ".", color=colours[str(filler)])
    axes.set(title=f"Fills in the gaps (grey): {loss.rate:.0%} of {loss}", xlabel="sample")
    axes.margins(x=0.005, y=0.18)
    labels = [str(each) if isinstance(each, Fill) else describe(each) for each in fillers]
    axes.legend(lines, ["original", *labels], fontsize="small", ncols=4, loc="upper right")


def _tracks(axes: Any, received: Signal, spec: Spec, engine: str) -> None:
    stream = Stream(spec, engine)
    received = as_counts(received) if spec.precision == "fixed" else received
    blocks = np.array_split(received, min(len(received), 300))
    tracks = []
    for block in blocks:
        stream.process(block)
        tracks.append(stream.coefficients[:3])
    time = np.cumsum([len(block) for block in blocks])
    for i, track in enumerate(np.transpose(tracks)):
        axes.plot(time, track, linewidth=0.8, label=f"a[{i}]")
    axes.set(title=f"First coefficients of {describe(spec)}", xlabel="sample")
    axes.locator_params("x", nbins=5)
    axes.legend(fontsize="small", ncols=3)
