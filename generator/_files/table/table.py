"""Reading CSV, TSV and the like."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal
from ..channel import Channel
from ..clock.stamps import CounterStamps, NumberStamps, Stamps
from ..source import Patch, Source, counted, find_column, listed
from ..text.outline import find_outline
from ..text.records import TextFile, bare, readable
from ..text.rows import Batch, batches
from .columns import find_columns
from .rewrite import Rewriter

# No more rows are inserted than the larger of these allows.
_INSERTED, _INSERTED_PER_ROW = 100_000, 10


@dataclass
class _Parsed:
    """A column's values, and a tally of its cells."""

    values: Channel
    numbers: int = 0
    words: int = 0
    first_word: tuple[int, str] = (0, "")  # its line and text

    def add(self, batch: Batch, cells: list[str], values: Signal, words: list[int]) -> None:
        if words and not self.words:
            text = readable(bare(cells[words[0]]))
            self.first_word = batch.line_of(words[0]), text
        self.numbers += int(np.sum(~np.isnan(values)))
        self.words += len(words)
        self.values.append(values)


class Table(Source):
    def load(self) -> None:
        self._file, self._timed = TextFile(self.path), False
        self._outline = find_outline(self._file, self.reading)
        first = next((batch for batch in self._batches() if batch.data), None)
        width = len(self._outline.names)
        self.check_size(len(first.data) if first else 0, width)
        assert first
        self._columns = find_columns(
            self._outline,
            [first.column(index)[:1000] for index in range(width)],
            self.reading,
            lambda index: (batch.column(index) for batch in self._batches()),
        )
        stamps = self._columns.stamps
        if self.reading.wrap and not any(isinstance(each, CounterStamps) for each in stamps):
            raise GapmendError("--wrap is for a counter; name its column with --counter")
        if self.reading.time == "none":
            stamps = [each for each in stamps if each.named]
        self._timed = bool(stamps)
        asked = sorted({find_column(word, self._outline.names) for word in self.reading.columns})
        candidates = [at for at in self._columns.notations if not asked or at in asked]
        signals, places = self._parse(candidates, stamps)
        self._keep_signals(signals, asked)
        with np.errstate(all="ignore"):
            self._find_absent(dict(zip(stamps, places, strict=True)))

    def write(self, draft: Path, patches: Sequence[Patch], mark: bool) -> None:
        by_column = dict(zip(self._chosen, patches, strict=True))
        with self._file.create(draft) as out:
            rewriter = Rewriter(out, self._outline, self._columns, by_column, self.absent, mark)
            for batch in self._batches("writing"):
                rewriter.write(batch)

    def _batches(self, task: str = "reading") -> Iterator[Batch]:
        size = self.path.stat().st_size
        for batch in batches(self._file, self._outline, self._timed):
            yield batch
            self.progress.show(task, self._file.position, size)

    def _parse(
        self, candidates: list[int], stamps: list[Stamps]
    ) -> tuple[dict[int, _Parsed], list[_Parsed]]:
        signals = {index: _Parsed(self.scratch.channel()) for index in candidates}
        places = [_Parsed(self.scratch.channel()) for _ in stamps]
        rows = length = asides = 0
        for batch in self._batches():
            for index, parsed in signals.items():
                cells = batch.column(index)
                parsed.add(batch, cells, *self._columns.notations[index].read(cells))
            for each, parsed in zip(stamps, places, strict=True):
                cells = batch.column(each.columns[0])
                if len(each.columns) > 1:
                    pairs = zip(cells, batch.column(each.columns[1]), strict=True)
                    cells = [f"{bare(day)}\0{bare(clock)}" for day, clock in pairs]
                parsed.add(batch, cells, *each.read(cells))
            for row in reversed(range(len(batch.data))):  # blank rows at the end are not samples
                if any(cell.strip() for cell in batch.row(row)):
                    length = rows + row + 1
                    break
            rows, asides = rows + len(batch.data), asides + batch.asides
            self.check_size(max(length, 1), 1)
        self.check_size(length, 1)
        for parsed in *signals.values(), *places:
            parsed.values.truncate(length)
        if asides:
            self.notes.append(
                f"passed over {counted(asides, 'row')} of comments, headings or totals"
            )
        if rows > length:
            self.notes.append(f"passed over {counted(rows - length, 'empty row')} at the end")
        return signals, places

    def _keep_signals(self, parsed: dict[int, _Parsed], asked: list[int]) -> None:
        titles = self._columns.titles
        self._chosen = [at for at, column in parsed.items() if column.numbers > column.words]
        for index in set(asked) - set(self._chosen):
            raise GapmendError(
                f"{shown(titles[index])} is not a signal with numbers; choose another"
            )
        if not self._chosen:
            raise GapmendError(
                f"no column holds a signal's numbers, among {listed([shown(t) for t in titles])}; "
                "choose one with --column, or check that the file was saved in full"
            )
        stamped = {index for stamps in self._columns.stamps for index in stamps.columns}
        empty = [at for at, column in parsed.items() if not column.numbers + column.words]
        text = sorted(set(range(len(titles))) - {*self._chosen, *stamped, *empty})
        if self.reading.first_only:
            del self._chosen[1:]
        for index in self._chosen:
            if parsed[index].words:
                line, word = parsed[index].first_word
                raise GapmendError(
                    f"line {line}: {shown(word)} in {shown(titles[index])} is not a number like "
                    "the others; correct it, or give `gapmend fill` that text as --missing"
                    + (", or --decimal" if "," in word else "")
                )
        empty = [at for at in empty if self._outline.names[at] or at + 1 < len(titles)]
        for kind, indexes in ("empty, so left alone", empty), ("text, so left alone", text):
            if indexes and not asked:
                self.notes.append(f"{kind}: {listed([titles[at] for at in indexes])}")
        self.names = [titles[index] for index in self._chosen]
        self.channels = [parsed[index].values for index in self._chosen]

    def _find_absent(self, places: dict[Stamps, _Parsed]) -> None:
        """By the first column that steps regularly. The rest still learn their steps."""
        irregular = []
        # Of year, month and day, or seconds and microseconds, all but one start again.
        parts = sum(isinstance(stamps, NumberStamps) for stamps in places) > 1
        for stamps, parsed in places.items():
            title = shown(stamps.title)
            if parsed.words and self.absent is None:
                line, word = parsed.first_word
                raise GapmendError(
                    f"line {line}: {shown(word)} in {title} is not a time or count like the "
                    "others; correct it, or give `gapmend fill` --time none"
                )
            blocks = stamps.absent(parsed.values)
            self.rate = self.rate or stamps.rate
            if blocks is None and stamps.named and parsed.numbers > 1:
                raise GapmendError(
                    f"{title} does not advance in regular steps, so absent rows cannot be "
                    "counted; resample the file, or use --time none"
                )
            if blocks is not None and parts and not stamps.named:
                forward = all(block.min() >= 0 for block in blocks)
                blocks = stamps.absent(parsed.values) if forward else None
            if blocks is None:
                irregular.append(stamps.title)
            elif self.absent is None:
                self._count_absent(blocks, stamps)
            if unstamped := len(parsed.values) - parsed.numbers:
                self.notes.append(
                    f"{stamps.title} was taken as time or a counter, so stays missing from "
                    f"{counted(unstamped, 'row')}; if it is a signal, name it with --column"
                )
        if irregular:
            self.notes.append(
                f"no regular step, so not used to find absent rows: {listed(irregular)}"
            )

    def _count_absent(self, blocks: Iterator[Signal], stamps: Stamps) -> None:
        self.absent = self.scratch.channel()
        longest = np.inf if self.reading.max_gap is None else self.reading.max_gap
        total, gaps, widest = 0.0, 0, (0.0, 0)
        for block in blocks:
            if block.min() < 0:
                raise GapmendError(
                    f"line {self._line_of(len(self.absent) + int(np.argmax(block < 0)))}: "
                    f"{shown(stamps.title)} goes backwards; correct or sort the rows, or give "
                    "`gapmend fill` --time none"
                )
            kept = np.minimum(block, longest + 1)  # enough to show that the gap is too long
            widest = max(widest, (block.max(), len(self.absent) + int(block.argmax())))
            total, gaps = total + kept.sum(), gaps + int(np.count_nonzero(block))
            self.omitted += int(np.sum(block - kept))
            self.absent.append(kept)
        rows = len(self.absent)
        limit = max(_INSERTED, _INSERTED_PER_ROW * rows)
        if total > limit:
            raise GapmendError(
                f"line {self._line_of(widest[1])}: the jump in {shown(stamps.title)} implies "
                f"{widest[0]:,.0f} absent rows, and this file may gain {limit:,} in all; correct "
                "it, or give `gapmend fill` --max-gap or --time none"
            )
        self.check_size(rows + int(total), 1)
        found = f"{counted(int(total) + self.omitted, 'row')} absent in {counted(gaps, 'gap')}"
        self.notes.insert(
            0, f"by {stamps.title}, {stamps.spacing}: {found if gaps else 'no rows absent'}"
        )

    def _line_of(self, row: int) -> int:
        for batch in self._batches():
            if row < len(batch.data):
                return batch.line_of(row)
            row -= len(batch.data)
        raise GapmendError("it changed while it was being read; try again with a copy")
