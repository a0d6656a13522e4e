"""A table's rows in batches, with the data told apart from blank rows, comments and totals."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..._errors import GapmendError
from . import dates, numbers
from .outline import Outline
from .records import TextFile, bare, count_lines, is_comment

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|mean|average|summe|gesamt):?", re.IGNORECASE)
_LETTERS = re.compile(r"(?i)total|sum|mean|average|gesamt|[#%`]|//")


@dataclass
class Batch:
    line: int  # the number of the first record's line
    records: list[str]
    data: Sequence[int]  # which records are samples
    cells: list[str]  # theirs, row after row
    width: int
    header: int | None = None  # which record names the columns
    asides: int = 0  # records among the data that hold words instead

    def column(self, index: int) -> list[str]:
        return self.cells[index :: self.width]

    def row(self, index: int) -> list[str]:
        return self.cells[index * self.width : (index + 1) * self.width]

    def line_of(self, row: int) -> int:
        return self.line + count_lines(self.records[: self.data[row]])


def batches(file: TextFile, outline: Outline, timed: bool) -> Iterator[Batch]:
    """`timed`: a column says which rows are absent, so a row of empty cells is not a sample."""
    width, above, heading = len(outline.names), outline.start, None
    for line, records in outline.splitter.records(file):
        if above:  # the outline was found in the first batch
            yield Batch(line, records[:above], (), [], width, outline.header)
            heading = None if outline.header is None else records[outline.header].strip()
            line, records, above = line + count_lines(records[:above]), records[above:], 0
        batch = Batch(line, records, range(len(records)), [], width)
        if not _split_at_once(batch, outline.splitter.joint, heading):
            _split_each(batch, outline, timed, heading)
        yield batch


def _split_at_once(batch: Batch, joint: str, heading: str | None) -> bool:
    """The quick way, for a batch with nothing in it but whole rows of unquoted data."""
    text = "".join(batch.records).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")
    if not joint or '"' in text or (heading and heading in text):
        return False
    if re.search(r"[a-zA-Z#%`/]", text) and _LETTERS.search(text):
        return False
    if batch.width > 1 and re.search(rf"\n[ \t{re.escape(joint)}]*\n", f"\n{text}\n"):
        return False
    if {record.count(joint) for record in batch.records} != {batch.width - 1}:
        return False
    batch.cells = text.replace("\n", joint).split(joint)
    return True


def _split_each(batch: Batch, outline: Outline, timed: bool, heading: str | None) -> None:
    data: list[int] = []
    batch.data, width = data, batch.width
    for index, record in enumerate(batch.records):
        cells = outline.splitter.split(record)
        first = next(filter(None, map(bare, cells)), "")
        if not first:
            if width > 1 and (timed or len(cells) < width):
                continue
        elif not first[0].isdigit() and (
            is_comment(record)
            or record.strip() == heading
            or (width > 1 and _TOTAL.fullmatch(first))
            or (len(cells) == 1 < width and _is_prose(first))
        ):
            batch.asides += 1
            continue
        data.append(index)
        if any(map(bare, cells[width:])):
            raise GapmendError(
                f"line {batch.line_of(-1)} has {len(cells)} cells, where the table has {width}; "
                "correct it, or put quotes round a cell that holds the separator"
            )
        batch.cells += cells[:width] + [""] * (width - len(cells))


def _is_prose(text: str) -> bool:
    return not (numbers.is_missing(text) or numbers.decimal_marks(text) or dates.fields_of(text))
