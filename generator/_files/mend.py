"""Filling a file, from start to finish."""

import shutil
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from .._errors import GapmendError
from .._filling.fill import fill_blocks
from .._filling.offline import Chosen, check_joint, fill_offline, lose_different_samples
from .._filling.streamed import alters_received
from .._pictures import drawing
from .._signals import Signal, nothing_received
from .._spec import Spec
from .arrays import Array, write_marks
from .audio import Audio
from .channel import Channel, scratch_space
from .gap_picture import draw_gaps
from .load import kind_of, open_source, with_gaps
from .output import check_output, keeping_old
from .progress import showing_progress
from .source import Patch, Reading, Source
from .summary import Outcome, Summary
from .table.table import Table


def fill_file(
    path: Path,
    target: Path,
    reading: Reading,
    spec: Spec | None,
    engine: str,
    mark: bool,
    *,
    joint: bool = False,
    plot: Path | None = None,
) -> Summary:
    check_joint(joint, spec)
    kind = kind_of(path)
    inputs = [path, reading.mask] if reading.mask else [path]
    written = [target]
    check_output(target, kind, inputs)
    if mark and kind is not Table:
        written.append(target.with_name(f"{target.name}.filled.npy"))
        check_output(written[1], Array, inputs)
    if plot and any(plot.resolve() == each.resolve() for each in (*inputs, *written)):
        raise GapmendError(f"{plot} is also an input or the output; give the picture another name")
    backups: list[str] = []
    with scratch_space() as scratch, showing_progress() as progress, ExitStack() as stack:
        drafts = [stack.enter_context(keeping_old(each, backups)) for each in written]
        figure = stack.enter_context(drawing(plot)) if plot else None
        source = open_source(path, reading, scratch, progress)
        converts = isinstance(source, Audio) and source.converts_to(target.suffix)
        channels = with_gaps(source)
        scratch.reserve(sum(map(len, channels)) * (2 if plot else 1))
        outcomes = [_survey(*each, source) for each in zip(source.names, channels, strict=True)]
        if all(outcome.empty for outcome in outcomes):
            raise nothing_received()
        jobs = [
            _Job(channel, outcome, source, spec, keep_deviation=bool(plot))
            for channel, outcome in zip(channels, outcomes, strict=True)
        ]
        usable = [job for job in jobs if not job.outcome.empty]
        for group in [usable] if joint else [[job] for job in usable]:
            _fill(group, jobs, source, spec, engine)
        patches = [job.finish() for job in jobs]
        suggest_joint = (
            spec is None
            and not joint
            and any(outcome.filled for outcome in outcomes)
            and lose_different_samples([job.before for job in usable])
        )
        if converts or (mark and kind is Table) or any(o.filled or o.altered for o in outcomes):
            source.write(drafts[0], patches, mark)
        else:
            shutil.copyfile(path, drafts[0])
        for draft in drafts[1:]:
            write_marks(draft, patches)
        if plot:
            draw_gaps(figure, source.names, patches, [job.deviation for job in jobs], spec, engine)
            written.append(plot)
    notes = source.notes + backups
    return Summary(path, len(source.channels[0]), outcomes, notes, written, suggest_joint)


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


class _Job:
    """Builds one channel's patch from consecutive blocks of its fill."""

    def __init__(
        self,
        before: Channel,
        outcome: Outcome,
        source: Source,
        spec: Spec | None,
        keep_deviation: bool,
    ) -> None:
        self.before, self.outcome, self._source, self._spec = before, outcome, source, spec
        self.after = source.scratch.channel()
        self.deviation = source.scratch.channel() if keep_deviation else None
        self.chosen = Chosen()
        self.alters = spec is not None and alters_received(spec, outcome.filled > 0)

    def take(self, block: Signal) -> None:
        before = self.before[len(self.after) : len(self.after) + len(block)]
        changed = np.isnan(before)
        if self._spec is not None and self.alters:
            precision = self._spec.precision  # rounding to it is not a change
            with np.errstate(over="ignore"):
                altered = ~changed & (block.astype(precision) != before.astype(precision))
            self.outcome.altered += int(altered.sum())
            changed |= altered
        self.after.append(np.where(changed, np.nan_to_num(block), np.nan))

    def finish(self) -> Patch:
        source, max_gap = self._source, self._source.reading.max_gap
        if not len(self.after):
            for block in self.before.blocks():
                self.after.append(np.full(len(block), np.nan))
        elif self.outcome.gaps_left and max_gap:
            for starts, lengths in self.before.runs(np.isnan):
                self.after.erase(starts[lengths > max_gap], lengths[lengths > max_gap])
        if self.outcome.filled:
            unit = "row" if isinstance(source, Table) else "sample"
            self.outcome.chosen = self.chosen.describe(source.rate, unit)
        return Patch(self.before, self.after)


def _fill(
    group: list[_Job], jobs: list[_Job], source: Source, spec: Spec | None, engine: str
) -> None:
    """Fill a group of the jobs together. With a spec, it is a group of one."""
    if not any(job.outcome.filled or job.alters for job in group):
        return
    first = group[0]
    earlier, total = jobs.index(first) * len(first.before), len(jobs) * len(first.before)
    if spec is not None:
        for block in fill_blocks(first.before, spec, engine):
            first.take(block)
            source.progress.show("filling", earlier + len(first.after), total)
        return
    for pieces in fill_offline([job.before for job in group], engine):
        for job, piece in zip(group, pieces, strict=True):
            job.take(piece.filled)
            job.chosen.add(piece.chosen)
            if job.deviation is not None:
                job.deviation.append(piece.deviation)
        source.progress.show("filling", earlier + len(group) * len(first.after), total)
