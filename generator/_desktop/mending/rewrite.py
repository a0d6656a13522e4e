"""Writing a table again: changed cells and inserted rows in its style, and the rest as typed."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import compress
from pathlib import Path
from typing import TextIO

import numpy as np

from ..._files.channel import Places, spans
from ..._files.clock.stamps import CounterStamps, NumberStamps, Stamper
from ..._files.table.table import Table
from ..._files.text.numbers import Notation, Spelling, is_missing
from ..._files.text.records import LABELLED, NO_SEPARATOR, PADDING, SPACES, bare, line_end
from ..._files.text.rows import Batch
from ..._files.tracks import Track, groups

_EXAMPLES = 100  # cells from the top of the file, and as many from nearby


class _Style:
    """A column's quotes, padding and spelling, learnt from some of its cells."""

    def __init__(self, cells: list[str], notation: Notation | None, separator: str) -> None:
        blank = " " * (separator == SPACES and not any(cell[:1].strip() for cell in cells))
        cells = [cell for cell in cells if not is_missing(bare(cell))] or [blank]
        self.spelling = Spelling(notation, cells) if notation else None
        self._separator = separator
        self._quote = next((q for q in "\"'" if all(c.lstrip()[:1] == q for c in cells)), "")
        leads = {cell[: len(cell) - len(cell.lstrip())] for cell in cells}
        self._lead = min(leads, key=lambda lead: (len(lead), lead))
        self._trail = min((cell.lstrip()[len(cell.strip()) :] for cell in cells), key=len)
        aligned = len(set(map(len, cells))) == 1 and cells[0].startswith(" ")
        self._width = len(cells[0]) if aligned else 0
        if aligned and separator == SPACES:
            self._lead = " "

    def dress(self, text: str) -> str:
        if self._separator in (SPACES, LABELLED):
            text = text or "NaN"  # an empty cell would not be seen
        if quote := self._quote or '"' * (self._separator in text):
            text = quote + text.replace(quote, 2 * quote) + quote
        lead = self._lead[:1] if self._width else self._lead
        return (lead + text + self._trail).rjust(self._width)


_Styles = Callable[[int], _Style]  # of a column
_Changes = list[tuple[int, str]]  # to a row: columns and their new cells


class Rewriter:
    """Takes a table's batches in order. A place is a row's index once absent rows are counted."""

    def __init__(self, table: Table, tracks: Sequence[Track], mark: bool) -> None:
        self._table, self._absent, self._mark = table, table.layout.absent, mark
        self._outline, self._columns = outline, columns = table.outline, table.columns
        self._patches = patches = dict(zip(table.chosen, _by_row(table, tracks), strict=True))
        self._notations = dict(columns.notations)
        for stamps in columns.stamps:
            if isinstance(stamps, NumberStamps | CounterStamps):
                self._notations[stamps.columns[0]] = stamps.notation
        self._length = len(next(iter(patches.values())).after)
        written = [*patches, *(at for stamps in columns.stamps for at in stamps.columns)]
        self._width = len(outline.names) if mark else max(outline.width, max(written) + 1)
        self._rows = self._places = 0  # written so far
        self._previous = [""] * len(outline.names)  # the last row with a place, before this batch
        self._end = "\n"
        separator = outline.splitter.separator
        if separator in (NO_SEPARATOR, LABELLED):
            separator = ";" if self._notations[next(iter(patches))].mark == "," else ","
        self._mark_joint = separator

    def write(self, draft: Path) -> None:
        with self._table.file.create(draft) as out:
            for batch in self._table.batches("writing"):
                self._write(batch, out)

    def _write(self, batch: Batch, out: TextIO) -> None:
        records = batch.records
        self._end = line_end("".join(records[:1])).strip(PADDING) or self._end
        if batch.header is not None and self._mark:
            records[batch.header] = self._marked_header(records[batch.header])
        if self._absent is None:
            absent = np.zeros(min(len(batch.data), self._length - self._rows), np.intp)
        else:
            absent = self._absent[self._rows : self._rows + len(batch.data)].astype(np.intp)
        places = np.cumsum(absent + 1) - 1
        total = int(places[-1]) + 1 if len(places) else 0
        style = self._styles(batch)
        sound = ~np.isin(np.arange(len(absent)), list(batch.damaged))
        placed = np.flatnonzero(absent >= 0)
        for row in np.flatnonzero(sound & (absent < 0)).tolist() if self._mark else ():
            unfilled = (self._mark_joint + "0") * len(self._patches)
            records[batch.data[row]] = self._edited(records[batch.data[row]], [], unfilled, style)
        done, gap = 0, -1
        for span in spans(total, batch.width):
            touched, edits, marks = self._edits(span, style, places[sound & (absent >= 0)])
            rows = np.searchsorted(places, touched)
            pieces = []
            for place, row, early in zip(
                touched.tolist(), rows.tolist(), (places[rows] - touched).tolist(), strict=True
            ):
                index = batch.data[row]
                pieces += records[done:index]
                changes, flags = edits.get(place, []), marks[place - span.start] if marks else ""
                if not early:
                    pieces.append(self._edited(records[index], changes, flags, style))
                    done = index + 1
                    continue
                if gap != row:  # an absent row, `early` places before `row`
                    gap, count = row, int(absent[row])
                    earlier = placed[: np.searchsorted(placed, row)]
                    before = self._latest(batch, earlier)
                    template, stampers = self._gap(before, batch.row(row), count, style)
                cells, done = template.copy(), index
                for columns, stamp, every in stampers:
                    if (count - early) % every == 0:
                        parts = stamp(count + 1 - early).split("\0")
                        for column, text in zip(columns, parts, strict=True):
                            cells[column] = style(column).dress(text)
                for column, text in changes:
                    cells[column] = text
                pieces.append(self._outline.splitter.join(cells) + flags + self._end)
            out.write("".join(pieces))
        out.write("".join(records[done:]))
        self._rows, self._places = self._rows + len(places), self._places + total
        self._previous = self._latest(batch, placed)

    def _latest(self, batch: Batch, rows: Places) -> list[str]:
        """The last of these rows, with its packet's stamps if only the first row has them."""
        latest = batch.row(rows[-1]) if len(rows) else self._previous
        for at in (at for each in self._columns.stamps if each.sparse for at in each.columns):
            cells = (batch.cells[row * batch.width + at] for row in rows[::-1])
            latest[at] = next((c for c in cells if not is_missing(bare(c))), self._previous[at])
        return latest

    def _edited(self, record: str, changes: _Changes, flags: str, style: _Styles) -> str:
        cells, width = self._outline.splitter.split(record), len(self._outline.names)
        cells += [style(at).dress("") for at in range(len(cells), self._width)]
        for column, text in changes:
            cells[column] = text
        if len(cells) > width:  # separators trail
            cells[width - 1], flags = cells[width - 1] + flags, ""
        padding = record[: len(record) - len(record.lstrip(PADDING))]
        return padding + self._outline.splitter.join(cells) + flags + line_end(record)

    def _styles(self, batch: Batch) -> _Styles:
        @cache
        def style(column: int) -> _Style:
            cells = []
            for some in self._columns.examples[column], batch.column(column):
                some = [cell for cell in some if cell]
                cells += some[:: len(some) // _EXAMPLES + 1] + some[-1:]
            notation = self._notations.get(column)
            if notation:  # a marker such as -999 says nothing of how samples are spelled
                markers = notation.read(list(notation.markers))[0]
                values = notation.read(cells)[0]
                cells = list(compress(cells, ~np.isnan(values) & ~np.isin(values, markers)))
            return _Style(cells, notation, self._outline.splitter.separator)

        return style

    def _edits(
        self, span: slice, style: _Styles, present: Places
    ) -> tuple[Places, dict[int, _Changes], list[str]]:
        """The places to write anew, the new cells at each, and every place's marks."""
        whole = slice(self._places + span.start, self._places + span.stop)
        edits: dict[int, _Changes] = {}
        for column, patch in self._patches.items():
            values = patch.after[whole]
            changed = np.flatnonzero(~np.isnan(values))
            if len(changed):
                dress, spelling = style(column).dress, style(column).spelling
                assert spelling
                places = (changed + span.start).tolist()
                for place, value in zip(places, values[changed].tolist(), strict=True):
                    changes = edits.setdefault(place, [])
                    if abs(value) < np.inf:
                        changes.append((column, dress(spelling.spell(value))))
        touched = np.array(sorted(edits), np.intp)
        if not self._mark:
            return touched, edits, []
        flags = np.column_stack([patch.filled(whole) for patch in self._patches.values()])
        words = self._mark_joint + "0", self._mark_joint + "1"
        marks = ["".join([words[flag] for flag in row]) for row in flags.tolist()]
        present = present[(span.start <= present) & (present < span.stop)]
        return np.union1d(touched, present), edits, marks

    def _gap(
        self, earlier: list[str], later: list[str], count: int, style: _Styles
    ) -> tuple[list[str], list[tuple[tuple[int, ...], Stamper, int]]]:
        """An empty row, and what stamps the `count` rows that are absent between two others."""
        stampers = []
        for stamps in self._columns.stamps:
            before, after = (
                "\0".join(bare(cells[at]) for at in stamps.columns) for cells in (earlier, later)
            )
            if stamp := stamps.between(before, after, count, style(stamps.columns[0]).spelling):
                every = round(stamps.rows_each) if stamps.sparse else 1
                stampers.append((stamps.columns, stamp, every))
        copied = self._table.copied
        cells = [later[at] if at in copied else style(at).dress("") for at in range(self._width)]
        return cells, stampers

    def _marked_header(self, record: str) -> str:
        splitter, names = self._outline.splitter, self._outline.names
        cells = splitter.split(record)
        typed = [bare(cell).lstrip("#% " * record.startswith(("#", "%"))) for cell in cells]
        typed = [name for name in typed if name or splitter.joint]
        if len(typed) < len(names) and not names[0]:
            typed.insert(0, "")  # above R's row names
        padding = [""] * (len(names) - len(typed))
        typed += padding
        titles = [f"{typed[at] or f'column{at + 1}'}_filled" for at in self._patches]
        style = _Style([], None, self._mark_joint)
        added = "".join(self._mark_joint + style.dress(title) for title in titles)
        return splitter.join(cells + padding) + added + line_end(record)


def _by_row(table: Table, tracks: Sequence[Track]) -> Iterator[Track]:
    """A track for each column. Where sensors share one, theirs are dealt back to their rows."""
    if (keys := table.layout.keys) is None:
        yield from tracks
        return
    for index, channel in enumerate(table.channels):
        own = {track.sensor: track.after for track in tracks if track.index == index}
        whole, done = Track("", "", index, channel, len(channel)), dict.fromkeys(own, 0)
        whole.after = table.scratch.channel()
        for block in keys.blocks():
            values = np.full(len(block), np.nan)
            for sensor, rows in groups(block):
                values[rows] = own[sensor][done[sensor] : done[sensor] + len(rows)]
                done[sensor] += len(rows)
            whole.after.append(values)
        yield whole
