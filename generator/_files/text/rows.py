"""A table's rows in batches, with the data told apart from comments, totals and damaged lines."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._signals import Signal
from . import dates, numbers
from .labels import Labelled
from .outline import Outline
from .records import PADDING, TextFile, bare, count_lines, is_comment, line_end, trimmed

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|mean|average|summe|gesamt):?", re.IGNORECASE)
_LETTERS = re.compile(r"(?i)total|sum|mean|average|gesamt|[#%`]|//")
_ENOUGH = 10  # whole rows, to show what a column's cells look like
_SPREAD, _NEAREST = 500, 20  # such rows are taken from the whole batch, and from its end
_WORDS, _PROSE = 8, 0.75  # a message: its first cells, and the share of them that are words

# What to do about each kind of damage, if there is too much of it.
_QUOTE = "put quotes round a cell that holds the separator, or give each table a file of its own"
_CORRECT = "correct or remove those lines"


@dataclass
class Batch:
    line: int  # the number of the first record's line
    records: list[str]
    data: Sequence[int]  # which records are samples; one that holds merged rows is repeated
    cells: list[str]  # theirs, row after row
    width: int
    header: int | None = None  # which record names the columns
    asides: int = 0  # records among the data that hold words instead
    #: Rows that are given no cells, each with its fault and what to do about it.
    damaged: dict[int, tuple[str, str]] = field(default_factory=dict)
    clipped: list[tuple[int, int]] = field(default_factory=list)  # cells that may be cut short
    padded: bool = False

    def column(self, index: int) -> list[str]:
        return self.cells[index :: self.width]

    def row(self, index: int) -> list[str]:
        return self.cells[index * self.width : (index + 1) * self.width]

    def is_unended(self, row: int) -> bool:
        return not line_end(self.records[self.data[row]]).strip(PADDING)

    def lines(self) -> Signal:
        """The number of each row's line."""
        if count_lines(self.records[:-1]) == len(self.records) - 1:
            return self.line + np.array(self.data, np.float64)
        firsts = np.cumsum([self.line, *(count_lines([each]) for each in self.records)])
        return firsts[list(self.data)].astype(np.float64)


def batches(file: TextFile, outline: Outline, timed: bool) -> Iterator[Batch]:
    """`timed`: a column says which rows are absent, so a row of empty cells is not a sample."""
    width, above, heading = len(outline.names), outline.start, set[str]()
    for line, records in outline.splitter.records(file):
        if above:  # the outline was found in the first batch
            yield Batch(line, records[:above], (), [], width, outline.header)
            repeatable = () if outline.header is None else records[outline.header : above]
            heading = {each.strip() for each in repeatable if re.search(r"[^\W\d]", each)}
            line, records, above = line + count_lines(records[:above]), records[above:], 0
        batch = Batch(line, records, range(len(records)), [], width)
        plain = _split_at_once(batch, outline.splitter.joint, heading)
        short = {} if plain else _split_each(batch, outline, timed, heading)
        _find_cuts(batch, short, outline.width)
        yield batch


def _split_at_once(batch: Batch, joint: str, heading: set[str]) -> bool:
    """The quick way, for a batch with nothing in it but whole rows of unquoted data."""
    text = "".join(batch.records).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")
    if not joint or any(each in text for each in ('"', *PADDING, *heading)):
        return False
    if re.search(r"[a-zA-Z#%`/]", text) and _LETTERS.search(text):
        return False
    if batch.width > 1 and re.search(rf"\n[ \t{re.escape(joint)}]*\n", f"\n{text}\n"):
        return False
    if {record.count(joint) for record in batch.records} != {batch.width - 1}:
        return False
    batch.cells = text.replace("\n", joint).split(joint)
    return True


def _split_each(batch: Batch, outline: Outline, timed: bool, heading: set[str]) -> dict[int, int]:
    """Gives the rows that have too few cells, and how many they have."""
    data: list[int] = []
    batch.data, width, splitter, short = data, batch.width, outline.splitter, {}
    prefixed = isinstance(splitter, Labelled) and splitter.prefixed
    for index, record in enumerate(batch.records):
        text, cells = trimmed(record), splitter.split(record)
        padded = len(text) < len(record.rstrip("\r\n"))
        batch.padded |= padded
        first = next(filter(None, map(bare, cells)), "")
        rows, fault, cure = 1, "", _CORRECT
        if isinstance(splitter, Labelled) and not cells:
            rows, fault = splitter.rows_in(text), "is not laid out like the others"
            batch.asides += bool(text.strip() and not rows)
        elif prefixed and _is_message(cells[1:], record):
            batch.asides += 1
            continue
        elif not first:
            if padded or (width > 1 and (timed or len(cells) < width)):
                continue
        elif not first[0].isdigit() and (
            is_comment(text)
            or text.strip() in heading
            or (width > 1 and _TOTAL.fullmatch(first))
            or (width > 1 and len(cells) != width and _is_message(cells, record))
        ):
            batch.asides += 1
            continue
        elif any(map(bare, cells[width:])):
            rows = math.ceil((len(cells) - 1) / max(outline.width - 1, 1))
            fault, cure = f"has {len(cells)} cells, where the table has {width}", _QUOTE
        elif "\0" in text:
            fault = "holds NUL bytes"
        if fault:
            batch.damaged.update(dict.fromkeys(range(len(data), len(data) + rows), (fault, cure)))
            cells = []
        elif len(cells) < outline.width and first:
            short[len(data)] = len(cells)
        data += [index] * rows
        batch.cells += (cells[:width] + [""] * (width - len(cells))) * rows
    return short


def _is_message(cells: list[str], record: str) -> bool:
    """Such as a board prints when it starts."""
    if re.fullmatch(r'[-+."][^a-zA-Z]*', record):  # the start of a row
        return False
    texts = [text for text in map(bare, cells) if text]
    prose = [not (numbers.is_missing(each) or _is_value(each)) for each in texts]
    first = prose[:_WORDS]
    return any(prose) and (all(prose) or sum(first) >= _PROSE * len(first) >= _PROSE * _WORDS / 2)


def _is_value(text: str) -> bool:
    return bool(numbers.decimal_marks(text) or dates.fields_of(text))


def _find_cuts(batch: Batch, short: dict[int, int], width: int) -> None:
    """A short row may only leave out its empty cells. One that was cut has an odd cell too."""
    last = len(batch.data) - 1
    unended = last >= 0 and batch.is_unended(last)
    if not short and not unended:
        return
    whole = [row for row in range(last + 1 - unended) if row not in short]
    whole = whole[:: len(whole) // _SPREAD + 1] + whole[-_NEAREST:]
    whole = [row for row in whole if row not in batch.damaged]
    columns = zip(*map(batch.row, whole), strict=True)
    shapes = [{_shape(text) for text in map(bare, cells) if _is_value(text)} for cells in columns]
    known = len(set(whole)) >= _ENOUGH
    for row, count in short.items():
        texts = map(bare, batch.row(row)[:count])
        odd = known and any(
            seen and not numbers.is_missing(text) and _shape(text) not in seen
            for text, seen in zip(texts, shapes, strict=False)
        )
        if odd or (unended and row == last):
            batch.damaged[row] = f"has only {count} of the table's {width} cells", _CORRECT
            batch.cells[row * batch.width : (row + 1) * batch.width] = [""] * batch.width
    if unended and known and last not in batch.damaged:
        text, seen = bare(batch.row(last)[width - 1]), shapes[width - 1]
        shape = _shape(text)
        if text and shape not in seen and any(each.startswith(shape) for each in seen):
            pointed = all(re.search("[.,]", each) for each in seen)
            if pointed or len(shape) < min(map(len, seen)):
                batch.clipped.append((last, width - 1))


def _shape(text: str) -> str:
    return re.sub(r"\d", "0", text.lstrip("+-"))
