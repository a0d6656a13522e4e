"""From a file's channels to the signals that are filled.

A track is one signal in the order of time: absent rows have a place in it, rows that are out of
line have none, and where sensors share a column, each has a track of its own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from .channel import Channel, Flags, Places, spans
from .source import Source, words_of


@dataclass(eq=False)
class Track:
    name: str
    label: str  # all that the file says of it, in lower case
    index: int  # of its channel in the source
    before: Channel  # NaN where a sample is missing; infinite where one is neither used nor changed
    rows: int  # of the file that it has a cell in
    starts: Sequence[int] = ()  # of every recording but the first
    sensor: int | None = None
    #: `before` with its placeholders, if any; those that can hardly be real are minus infinity.
    withheld: Channel | None = None
    given: Channel | None = field(init=False)  # what the filler is shown, if it is needed
    after: Channel = field(init=False)  # NaN where the file stays as it is; infinite if left empty
    deviation: Channel | None = None  # of `after`, if it is kept

    def __post_init__(self) -> None:
        self.given = self.before

    def filled(self, span: slice) -> Flags:
        return np.asarray(np.isnan(self.before[span]) & np.isfinite(self.after[span]))

    def recordings(self) -> Iterator[slice]:
        edges = pairwise([0, *self.starts, len(self.before)])
        return (slice(start, stop) for start, stop in edges if start < stop)


def tracks_of(source: Source) -> list[Track]:
    layout, rows = source.layout, len(source.channels[0])
    labels = source.labels or [""] * len(source.names)
    named = list(enumerate(zip(source.names, labels, source.channels, strict=True)))
    if layout.keys is not None:
        source.scratch.reserve(rows * len(named))
        return [
            Track(f"{name} of {who}", f"{label} {words_of(who)}", index, own, len(own), (), sensor)
            for index, (name, label, channel) in named
            for sensor, own in enumerate(_by_sensor(source, channel))
            for who in [layout.sensors[sensor]]
            if len(own)
        ]
    absent, starts, channels = layout.absent, layout.starts, source.channels
    if absent is not None and any(block.any() for block in absent.blocks()):
        length = int(sum(np.sum(block + 1) for block in absent.blocks()))
        source.scratch.reserve(length * len(channels))
        channels = [_spread(each, absent, source.scratch.channel()) for each in channels]
        starts = _places_of(np.array(starts, np.intp), absent).tolist()
        ends, backs = layout.claims.T
        room = absent.pick(ends) >= backs  # a gap over --max-gap has been shortened
        claimed = np.sort(_places_of(ends[room], absent) - backs[room])
        for channel in channels:
            channel.erase(claimed, np.ones_like(claimed), np.inf)
    return [
        Track(name, label, index, channels[index], rows, starts)
        for index, (name, label, _) in named
    ]


def _by_sensor(source: Source, channel: Channel) -> list[Channel]:
    assert source.layout.keys is not None
    parts = [source.scratch.channel() for _ in source.layout.sensors]
    for keys, values in zip(source.layout.keys.blocks(), channel.blocks(), strict=True):
        for sensor, rows in groups(keys):
            parts[sensor].append(values[rows])
    return parts


def groups(keys: np.ndarray) -> Iterator[tuple[int, Places]]:
    order = np.argsort(keys, kind="stable")[: np.sum(~np.isnan(keys))]
    sensors, firsts = np.unique(keys[order], return_index=True)
    return zip(map(int, sensors), np.split(order, firsts[1:]), strict=False)


def _places_of(rows: Places, absent: Channel) -> Places:
    result, done = np.empty_like(rows), 0
    for span in spans(len(absent)):
        places = done + np.cumsum(absent[span].astype(np.intp) + 1) - 1
        here = (span.start <= rows) & (rows < span.stop)
        result[here], done = places[rows[here] - span.start], places[-1] + 1
    return result


def _spread(channel: Channel, absent: Channel, result: Channel) -> Channel:
    for rows in spans(len(channel)):
        counts = absent[rows].astype(np.intp)
        values, places = channel[rows][counts >= 0], np.cumsum(counts[counts >= 0] + 1) - 1
        for span in spans(int(np.sum(counts + 1))):
            block = np.full(span.stop - span.start, np.nan)
            inside = slice(*np.searchsorted(places, [span.start, span.stop]))
            block[places[inside] - span.start] = values[inside]
            result.append(block)
    return result
