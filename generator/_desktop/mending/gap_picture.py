"""The picture that `fill --plot` draws: the longest gaps, with their fills and error bands."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._files.channel import BLOCK, Channel
from ..._files.source import counted
from ..._files.tracks import Track
from ..._signals import Signal
from ..._spec import Spec
from ..._streaming.streamed import run_whole

_PANELS = 6
_LEAST_CONTEXT = 20  # samples on either side
_MOST_POINTS = 4000  # in a panel
_LONGEST_NAME = 30


def draw_gaps(
    figure: Any, tracks: Sequence[Track], spec: Spec | None, engine: str, ahead: int
) -> None:
    """The bands come from the tracks, or where there is a `spec`, from running it again."""
    gaps: list[tuple[int, int, Track]] = []  # the longest that were filled, and then the earliest
    for track in tracks:
        for starts, lengths in track.before.runs(np.isnan):
            filled = np.flatnonzero(np.isfinite(track.after.pick(starts)))
            best = filled[np.argsort(-lengths[filled], kind="stable")[:_PANELS]]
            gaps += [(int(starts[at]), int(lengths[at]), track) for at in best]
            gaps = sorted(gaps, key=lambda gap: (-gap[1], gap[0]))[:_PANELS]
    if not gaps:
        figure.text(0.5, 0.5, "No gap was filled.", ha="center")
        return
    columns = 1 if len(gaps) < 4 else 2
    for number, (start, length, track) in enumerate(gaps, 1):
        axes = figure.add_subplot(math.ceil(len(gaps) / columns), columns, number)
        context = max(2 * length, _LEAST_CONTEXT)
        first, stop = max(start - context, 0), min(start + length + context, len(track.before))
        places = np.arange(first, stop, math.ceil((stop - first) / _MOST_POINTS))
        if spec is not None:
            deviation = _streamed_deviation(track.before, places, spec, engine, ahead)
        else:
            assert track.deviation is not None
            deviation = track.deviation.pick(places)
        _panel(axes, places, track.before.pick(places), track.after.pick(places), deviation)
        name = "".join(filter(str.isprintable, track.name))[:_LONGEST_NAME]
        title = f"{name}: {counted(length, 'sample')} from sample {start + 1:,}"
        axes.set_title(title, fontsize="medium", parse_math=False, usetex=False)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3)


def _streamed_deviation(
    channel: Channel, places: Any, spec: Spec, engine: str, ahead: int
) -> Signal:
    """A block at a time, each after a run-up. Where that holds no sample, there is no estimate."""
    values = np.full(len(places), np.nan)
    blocks = (places - places[0]) // BLOCK
    for block in np.unique(blocks):
        here = places[blocks == block]
        first = max(here[0] - BLOCK, 0)
        excerpt = channel[first : here[-1] + 1 + spec.delay + ahead]
        if np.isfinite(excerpt).any():
            _, deviation = run_whole(excerpt, spec, engine, True, ahead)
            if deviation is not None:
                values[blocks == block] = deviation[here - first]
    return values


def _panel(axes: Any, places: Any, before: Signal, after: Signal, deviation: Signal) -> None:
    filled = np.isnan(before) & np.isfinite(after)
    joined = filled | np.r_[filled[1:], False] | np.r_[False, filled[:-1]]  # to its neighbours
    line = np.where(joined, np.where(filled, after, before), np.nan)
    reach = np.where(filled, 2 * deviation, 0)
    style = {"linewidth": 1, "marker": "." if len(places) <= 150 else "", "markersize": 4}
    axes.plot(places + 1, before, color="black", label="received", zorder=3, **style)
    axes.plot(places + 1, line, color="tab:red", label="filled", **style)
    band = {"color": "tab:red", "alpha": 0.2, "linewidth": 0, "label": "two standard deviations"}
    axes.fill_between(places + 1, line - reach, line + reach, **band)
    axes.margins(x=0.005)
    axes.locator_params("x", nbins=5, integer=True)
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
