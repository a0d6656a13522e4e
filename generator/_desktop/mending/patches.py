"""From the tracks that were filled, back to changes in a file's channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._files.channel import Channel, Flags
from ..._files.source import Source
from ..._files.tracks import Track, groups


@dataclass(frozen=True)
class Patch:
    """What to change in one channel."""

    before: Channel  # NaN where a sample is missing
    after: Channel  # NaN where the file stays as it is; infinite where only an absent row is added

    def filled(self, span: slice) -> Flags:
        return np.asarray(np.isnan(self.before[span]) & np.isfinite(self.after[span]))


def patches_of(source: Source, tracks: Sequence[Track]) -> list[Patch]:
    """One for each of the source's channels."""
    keys = source.layout.keys
    if keys is None:
        return [Patch(track.before, track.after) for track in tracks]
    patches = []
    for index, channel in enumerate(source.channels):
        own = {track.sensor: track.after for track in tracks if track.index == index}
        after, done = source.scratch.channel(), dict.fromkeys(own, 0)
        for block in keys.blocks():
            values = np.full(len(block), np.nan)
            for sensor, rows in groups(block):
                values[rows] = own[sensor][done[sensor] : done[sensor] + len(rows)]
                done[sensor] += len(rows)
            after.append(values)
        patches.append(Patch(channel, after))
    return patches
