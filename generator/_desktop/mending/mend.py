"""Filling a file, from start to finish."""

import shutil
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np

from ..._atomic import naming_faults
from ..._errors import GapmendError, shown
from ..._files.arrays import Array
from ..._files.audio import Audio
from ..._files.channel import scratch_space, spans
from ..._files.load import kind_of, open_source, with_gaps
from ..._files.progress import Progress
from ..._files.source import Reading, Source, counted
from ..._files.table.table import Table
from ..._files.tracks import Track
from ..._pictures import check_picture, drawing
from ..._signals import Signal, nothing_received, runs
from ..._spec import Spec
from ..._streaming.streamed import alters_received, stream_blocks
from ..fill import check_options
from ..offline.ends import SHORT_END
from ..offline.plausible import Ruling
from ..offline.segments import Piece, fill_offline, lose_different_samples
from ..offline.wording import Chosen
from .gap_picture import draw_gaps
from .judging import judge
from .output import check_output, keeping_old
from .rewrite import Rewriter
from .rules import Alone
from .summary import Outcome, Summary
from .writers import AudioWriter, write_array, write_marks


@dataclass(frozen=True)
class _How:
    spec: Spec | None
    engine: str
    joint: bool
    ahead: int
    keep_deviation: bool


def fill_file(
    path: Path,
    target: Path | None,
    reading: Reading,
    spec: Spec | None,
    engine: str,
    mark: bool,
    *,
    joint: bool = False,
    plot: Path | None = None,
    ahead: int = 0,
    dry_run: bool = False,
) -> Summary:
    """A dry run needs no `target`, and writes nothing."""
    check_options(spec, joint, ahead)
    kind = kind_of(path)
    written = _check_outputs([path, *filter(None, [reading.mask])], kind, target, mark, plot)
    if dry_run:
        written, plot = [], None
    how, backups = _How(spec, engine, joint, ahead, bool(plot)), list[str]()
    reading = replace(reading, counts=spec is not None and spec.precision == "fixed")
    with scratch_space() as scratch, Progress() as progress, ExitStack() as stack:
        drafts = [stack.enter_context(keeping_old(each, backups)) for each in written]
        source = open_source(path, reading, scratch, progress)
        audio = AudioWriter(source) if isinstance(source, Audio) else None
        converts = audio and target and audio.converts_to(target.suffix)
        jobs = _mend(source, how)
        tracks, outcomes = [job.track for job in jobs], [job.outcome for job in jobs]
        used = [job.track.before for job in jobs if job.usable and job.track.sensor is None]
        apart = spec is None and not joint and any(each.filled for each in outcomes)
        suggest_joint = apart and lose_different_samples(used)
        changed = any(each.filled or each.altered or each.emptied for each in outcomes)
        changed = changed or bool(converts) or (mark and kind is Table)
        for index, draft in enumerate(drafts):
            with naming_faults(written[index]):
                if index:
                    write_marks(draft, tracks)
                elif changed and audio:
                    audio.write(draft, tracks)
                elif changed and isinstance(source, Array):
                    write_array(source, draft, tracks)
                elif changed and isinstance(source, Table):
                    Rewriter(source, tracks, mark).write(draft)
                else:
                    shutil.copyfile(source.path, draft)
        if plot:
            with drawing(plot) as figure:
                draw_gaps(figure, tracks, spec, engine, ahead)
            written.append(plot)
    length, notes = max(track.rows for track in tracks), source.notes + backups
    return Summary(path, length, outcomes, notes, written, suggest_joint, source.unchecked)


def _check_outputs(
    inputs: list[Path], kind: type[Source], target: Path | None, mark: bool, plot: Path | None
) -> list[Path]:
    """The output, and the file of marks if there is one."""
    written = [target] if target else []
    if target:
        check_output(target, kind, inputs)
        if mark and kind is not Table:
            written.append(target.with_name(f"{target.name}.filled.npy"))
            check_output(written[1], Array, inputs)
    if plot:
        if any(plot.resolve() == each.resolve() for each in (*inputs, *written)):
            raise GapmendError(
                f"{plot} is also an input or the output; give the picture another name"
            )
        check_picture(plot)
    return written


class _Job:
    """Builds one track's `after` from consecutive blocks of its fill."""

    def __init__(self, track: Track, source: Source, how: _How, alone: bool) -> None:
        self.track, self._source, self._spec = track, source, how.spec
        self.outcome = Outcome(track.name, alone=True) if alone else _survey(track, source)
        self.usable = track.given is not None and not self.outcome.empty
        track.after = source.scratch.channel()
        track.deviation = source.scratch.channel() if how.keep_deviation else None
        self._chosen = Chosen()
        self._rulings: list[tuple[int, int, Ruling]] = []  # runs of samples: start and length
        self.alters = how.spec is not None and alters_received(how.spec, self.outcome.filled > 0)

    def needs(self, part: slice) -> bool:
        lost = self.outcome.filled and self.track.before.part(part).holds(np.isnan)
        return bool(lost or self.alters)

    def take(self, block: Signal, deviation: Signal | None = None) -> None:
        given, after = self.track.given, self.track.after
        assert given is not None
        before = given[len(after) : len(after) + len(block)]
        changed = np.isnan(before)
        if self._spec is not None and self.alters:
            kind = np.float32 if self._spec.precision == "float32" else np.float64
            with np.errstate(over="ignore"):  # rounding to the spec's precision is not a change
                altered = np.isfinite(before) & (block.astype(kind) != before.astype(kind))
            self.outcome.altered += int(altered.sum())
            changed |= altered
        after.append(np.where(changed, np.nan_to_num(block), np.nan))
        if self.track.deviation is not None and deviation is not None:
            self.track.deviation.append(deviation)

    def take_piece(self, piece: Piece) -> None:
        done = len(self.track.after)
        lost = np.isnan(self.track.before[done : done + len(piece.filled)])
        self._chosen.update(piece.chosen)
        self.take(piece.filled, piece.deviation)
        for ruling in set(Ruling) - {Ruling.STANDS}:
            starts, lengths = runs(lost & (piece.rulings == ruling))
            if ruling == Ruling.UNFORESEEN:
                self.track.after.erase(done + starts, lengths, np.inf)
            else:
                found = zip(done + starts, lengths, strict=True)
                self._rulings += [(*each, ruling) for each in found]

    def skip_to(self, place: int) -> None:
        for channel in (x for x in (self.track.after, self.track.deviation) if x is not None):
            for span in spans(place - len(channel)):
                channel.append(np.full(span.stop - span.start, np.nan))

    def finish(self) -> None:
        source, outcome = self._source, self.outcome
        before, after = self.track.before, self.track.after
        max_gap = source.reading.max_gap or len(before)
        for starts, lengths in before.runs(np.isnan):
            after.erase(starts[lengths > max_gap], lengths[lengths > max_gap])
            if self._spec is not None and self.usable:  # which is not checked, so keeps its bits
                ends = ((starts == 0) | (starts + lengths == len(before))) & (lengths > SHORT_END)
                found = zip(starts[ends], lengths[ends], strict=True)
                self._rulings += [(*each, Ruling.EXTRAPOLATED) for each in found]
        firsts = after.pick(np.array([start for start, _, _ in self._rulings], np.intp))
        for _, length, ruling in compress(self._rulings, np.isfinite(firsts)):
            outcome.rulings[ruling] += int(length)
        outcome.emptied = sum(int(np.isinf(block).sum()) for block in after.blocks())
        if outcome.emptied:
            outcome.filled -= outcome.emptied
            kept = [n for _, n in after.runs(np.isfinite) if len(n)]
            outcome.gaps, outcome.longest = sum(map(len, kept)), int(max(map(max, kept), default=0))
        if outcome.filled > outcome.rulings[Ruling.HELD] + outcome.rulings[Ruling.STRAIGHTENED]:
            unit = "row" if isinstance(source, Table) else "sample"
            outcome.chosen = self._chosen.describe(source.rate, unit)


def _mend(source: Source, how: _How) -> list[_Job]:
    tracks = with_gaps(source, filling=True)
    source.scratch.reserve(sum(len(track.before) for track in tracks) * (1 + how.keep_deviation))
    with np.errstate(all="ignore"):
        for track in tracks:
            _withhold_empty_recordings(track, source)
        judgements = judge(source, tracks, checked=how.spec is None)
        for each in judgements:
            each.rule.prepare(each.tracks, source.scratch)
    alone = {each.tracks[0] for each in judgements if isinstance(each.rule, Alone)}
    jobs = [_Job(track, source, how, track in alone) for track in tracks]
    if all(job.outcome.empty for job in jobs):
        raise nothing_received()
    groups: dict[object, list[_Job]] = {}
    for job in jobs:
        if job.usable:
            groups.setdefault(job.track.sensor if how.joint else job, []).append(job)
    for group in groups.values():
        for part in group[0].track.recordings():
            _fill(group, part, jobs, source, how)
    for job in jobs:
        job.skip_to(len(job.track.before))
    with np.errstate(all="ignore"):
        for each in judgements:
            each.rule.restore(each.tracks)
    for job in jobs:
        job.finish()
    source.notes += [each.note for each in judgements if each.note]
    return jobs


def _withhold_empty_recordings(track: Track, source: Source) -> None:
    if not track.starts or not track.before.holds(np.isfinite):
        return
    empty = [each for each in track.recordings() if not track.before.part(each).holds(np.isfinite)]
    if empty := [each for each in empty if track.before.part(each).holds(np.isnan)]:
        starts, stops = np.array([(each.start, each.stop) for each in empty]).T
        track.before.erase(starts, stops - starts, np.inf)
        source.notes.append(
            f"{track.name} is empty in {counted(len(empty), 'recording')}, and stays so"
        )


def _survey(track: Track, source: Source) -> Outcome:
    channel = track.before
    if not channel.holds(np.isfinite):
        return Outcome(track.name, empty=True)
    outcome = Outcome(track.name, left=source.layout.omitted)
    for _, lengths in channel.runs(np.isnan):
        short = lengths <= (source.reading.max_gap or len(channel))
        outcome.filled += int(lengths[short].sum())
        outcome.gaps += int(short.sum())
        outcome.longest = int(lengths[short].max(initial=outcome.longest))
        outcome.left += int(lengths[~short].sum())
        outcome.gaps_left += int((~short).sum())
    return outcome


def _fill(group: Sequence[_Job], part: slice, jobs: list[_Job], source: Source, how: _How) -> None:
    """Fill one recording of a group of the jobs together. With a spec, it is a group of one."""
    if not any(job.needs(part) for job in group):
        return
    parts = {job: job.track.given.part(part) for job in group if job.track.given is not None}
    parts = {job: given for job, given in parts.items() if given.holds(np.isfinite)}
    for job in parts:
        job.skip_to(part.start)
    first = group[0].track
    earlier, total = jobs.index(group[0]) * len(first.before), len(jobs) * len(first.before)
    if how.spec is None:
        for pieces in fill_offline(list(parts.values()), how.engine):
            for job, piece in zip(parts, pieces, strict=True):
                job.take_piece(piece)
            source.progress.show("filling", earlier + len(group) * len(first.after), total)
        return
    for job, given in parts.items():
        try:
            for block in stream_blocks(given, how.spec, how.engine, how.ahead):
                job.take(block)
                source.progress.show("filling", earlier + len(first.after), total)
        except GapmendError as error:
            raise type(error)(f"{shown(first.name)}: {error}") from None
