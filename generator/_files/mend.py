"""Filling a file, from start to finish."""

import shutil
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from .._filling.fill import fill_blocks
from .._filling.streamed import alters_received
from .._signals import nothing_received
from .._spec import Spec
from .arrays import Array, write_marks
from .audio import Audio
from .channel import Channel, scratch_space
from .load import kind_of, open_source, with_gaps
from .output import check_output, keeping_old
from .progress import showing_progress
from .source import Patch, Reading, Source
from .summary import Outcome, Summary
from .table.table import Table


def fill_file(
    path: Path, target: Path, reading: Reading, spec: Spec | None, engine: str, mark: bool
) -> Summary:
    kind = kind_of(path)
    inputs = [path, reading.mask] if reading.mask else [path]
    written = [target]
    check_output(target, kind, inputs)
    if mark and kind is not Table:
        written.append(target.with_name(f"{target.name}.filled.npy"))
        check_output(written[1], Array, inputs)
    backups: list[str] = []
    with scratch_space() as scratch, showing_progress() as progress, ExitStack() as stack:
        drafts = [stack.enter_context(keeping_old(each, backups)) for each in written]
        source = open_source(path, reading, scratch, progress)
        converts = isinstance(source, Audio) and source.converts_to(target.suffix)
        channels = with_gaps(source)
        scratch.reserve(sum(map(len, channels)))
        outcomes = [_survey(*each, source) for each in zip(source.names, channels, strict=True)]
        if all(outcome.empty for outcome in outcomes):
            raise nothing_received()
        patches = [
            _fill(channel, outcome, source, spec, engine)
            for channel, outcome in zip(channels, outcomes, strict=True)
        ]
        if converts or (mark and kind is Table) or any(o.filled or o.altered for o in outcomes):
            source.write(drafts[0], patches, mark)
        else:
            shutil.copyfile(path, drafts[0])
        for draft in drafts[1:]:
            write_marks(draft, patches)
    return Summary(path, len(source.channels[0]), outcomes, source.notes + backups, written)


def _survey(name: str, channel: Channel, source: Source) -> Outcome:
    outcome = Outcome(name, left=source.omitted)
    for _, lengths in channel.runs(np.isnan):
        if len(channel) in lengths:
            return Outcome(name, empty=True)
        short = lengths <= (source.reading.max_gap or len(channel))
        outcome.filled += int(lengths[short].sum())
        outcome.gaps += int(short.sum())
        outcome.longest = int(lengths[short].max(initial=outcome.longest))
        outcome.left += int(lengths[~short].sum())
        outcome.gaps_left += int((~short).sum())
    return outcome


def _fill(
    channel: Channel, outcome: Outcome, source: Source, spec: Spec | None, engine: str
) -> Patch:
    after = source.scratch.channel()
    alters = spec is not None and alters_received(spec, outcome.filled > 0)
    if outcome.empty or not (outcome.filled or alters):
        for block in channel.blocks():
            after.append(np.full(len(block), np.nan))
        return Patch(channel, after)
    earlier = source.names.index(outcome.name) * len(channel)
    for block in fill_blocks(channel, spec, engine):
        before = channel[len(after) : len(after) + len(block)]
        changed = np.isnan(before)
        if spec is not None and alters:  # rounding to the spec's precision is not a change
            with np.errstate(over="ignore"):
                altered = ~changed & (block.astype(spec.precision) != before.astype(spec.precision))
            outcome.altered += int(altered.sum())
            changed |= altered
        after.append(np.where(changed, np.nan_to_num(block), np.nan))
        source.progress.show("filling", earlier + len(after), len(source.names) * len(channel))
    if outcome.gaps_left and source.reading.max_gap:
        for starts, lengths in channel.runs(np.isnan):
            long = lengths > source.reading.max_gap
            after.erase(starts[long], lengths[long])
    return Patch(channel, after)
