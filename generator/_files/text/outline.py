"""Finding the table in a text file, from its first rows: the separator, the header, the data."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from ..._errors import GapmendError, shown
from ..source import Reading
from . import dates, numbers
from .labels import Labelled, find_labels
from .records import NO_SEPARATOR, SPACES, Splitter, TextFile, bare, is_comment, readable, trimmed

_SEPARATORS = ("\t", ";", "|", ",", SPACES)  # the earlier wins a tie
_SAMPLE = 1000  # records
_UNITS = re.compile(r"|[(\[].*[)\]]|units?|[^\W\d]{1,3}|.*[%°/].*|-", re.IGNORECASE)
_CUT_STAMP = re.compile(r'[-+/:.\d T]*\d[-+/:.\d TZ]*"?')

Kind = Callable[[str], str]


@dataclass(frozen=True)
class Outline:
    splitter: Splitter
    start: int  # how many records lie above the data
    header: int | None  # which of them names the columns
    names: list[str]  # one for each column; empty where it has none
    labels: list[str]  # all that the rows above say of each column
    width: int  # cells in most rows, which may leave out the last columns


def find_outline(file: TextFile, reading: Reading) -> Outline:
    @cache
    def kind(cell: str) -> str:
        text = bare(cell)
        if text in reading.missing or numbers.is_missing(text):
            return "missing"
        return "value" if numbers.decimal_marks(text) or dates.fields_of(text) else "word"

    lines = next(file.lines(), [])[:_SAMPLE]
    splitter = _find_splitter([trimmed(line) for line in lines], kind, reading.decimal)
    records = next(splitter.records(file), (1, []))[1][:_SAMPLE]
    rows = [[] if is_comment(record) else splitter.split(record) for record in records]
    for row in rows if isinstance(splitter, Labelled) and splitter.prefixed else ():
        if {*map(kind, row[1:])} == {"word"}:  # a heading is stamped like any other line
            row[0] = "time"
    widths = Counter(len(row) for row in rows if "value" in map(kind, row))
    widths = widths or Counter(
        len(row) for row in rows if any(map(bare, row)) and "word" not in map(kind, row)
    )
    if not widths:
        raise GapmendError(
            f"there are no numbers in its first {_SAMPLE} rows; "
            "expected a table with a row for each sample"
        )
    width = max(widths, key=lambda each: (widths[each], each))
    start = _find_start(rows, width, kind)
    if start and is_comment(records[start - 1]):
        names = splitter.split(records[start - 1].lstrip("#% "))  # as numpy.savetxt writes them
        if len(names) == width > 1 and all(kind(name) == "word" for name in names):
            rows[start - 1] = names
    above = _rows_above(rows[:start], width)
    texts = {index: [readable(bare(cell)) for cell in rows[index]] for index in above}
    header = max(above, key=lambda index: (_naming(texts[index]), index), default=None)
    names = [] if header is None else texts[header]
    if len(names) == width - 1 and all(bare(row[-1]) for row in rows[start:] if len(row) == width):
        names, texts = ["", *names], {}  # R gives its column of row names no name
    if isinstance(splitter, Labelled) and (any(splitter.names) or not names):
        names, texts, header = splitter.names, {}, None
    names += [""] * (width - len(names))
    labels = [
        " ".join([name, *(row[at] for row in texts.values() if row[at:] and row[at] != name)])
        for at, name in enumerate(names)
    ]
    return Outline(splitter, start, header, names, labels, width)


def _find_splitter(lines: list[str], kind: Kind, decimal: str | None) -> Splitter:
    plain = Splitter(_find_separator(lines, kind, decimal))
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    labelled = find_labels(lines, decimal)
    if labelled is None:
        return plain
    first, middle = (list(map(kind, plain.split(lines[at]))) for at in (0, len(lines) // 2))
    headed = set(first) == {"word"} and len(first) == len(middle) and "value" in middle
    return plain if headed and not labelled.prefixed else labelled


def _find_separator(lines: list[str], kind: Kind, decimal: str | None) -> str:
    """The one that leaves the most characters in cells that are not words."""
    if lines and (declared := re.fullmatch(r'"?sep=([^\w"\r\n])"?\s*', lines[0])):
        return declared[1]
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    data = [line for line in lines if re.search(r"(?i)\d|nan", line)][-200:]

    def score(separator: str) -> int:
        rows = list(map(Splitter(separator).split, data))
        if separator != NO_SEPARATOR and 2 * sum(len(row) > 1 for row in rows) <= len(rows):
            return 0
        return sum(len(bare(cell)) for row in rows for cell in row if kind(cell) != "word")

    best = max(_SEPARATORS, key=score)
    if not score(best) and not score(NO_SEPARATOR):
        best = max(":=", key=score)  # a label and its value on each line
    if not score(best) or (best == SPACES and score(NO_SEPARATOR) > score(best)):
        return NO_SEPARATOR
    if best != "," or decimal == "point" or score(NO_SEPARATOR) <= score(best):
        return best
    # 12,5 is one number or two. The flag says one, and so does a header with no comma in it.
    if decimal == "comma":
        return NO_SEPARATOR
    if any("," in line for line in lines if kind(line) != "value"):
        return best
    if kind(lines[0]) == "word":
        return NO_SEPARATOR
    if any(re.fullmatch(r"-?\d+,0\d+\s*", line) for line in data):
        raise GapmendError(
            f"{shown(data[0].strip())} could be one number or two; add a header, or "
            "give `gapmend fill` --decimal comma or --decimal point"
        )
    return best


def _find_start(rows: list[list[str]], width: int, kind: Kind) -> int:
    """Data starts below the last heading that lies above the first clean row of values."""
    if _numbers_its_columns(rows):
        return 1
    titled = [index for index, row in enumerate(rows) if row and bare(row[0])]
    if titled and len(rows) > titled[-1] + 2:  # settings, and then rows that start with no cell
        last, settings = (
            rows[titled[-1]],
            (row for row in rows[: titled[-1]] if any(map(bare, row))),
        )
        names = len(last) >= width and set(map(kind, last[:width])) == {"word"}
        if names and all(kind(row[0]) == "word" for row in settings):
            return titled[-1] + 1
    full = [row for row in rows if len(row) >= width and "value" in map(kind, row)]
    tallies = [Counter(kind(row[column]) for row in full) for column in range(width)]
    numeric = [at for at, tally in enumerate(tallies) if tally["value"] >= tally["word"]]
    start, named = 0, False
    for index, row in enumerate(rows):
        kinds = [kind(row[column]) for column in numeric if column < len(row)]
        if len(row) < width:
            heading = not row or ("word" in map(kind, row) and kinds[:1] != ["value"])
        elif "word" not in kinds:
            if "value" in kinds:
                break
            dashes = {bare(cell) for cell in row} - {""} == {"-"}  # for units, where there are none
            heading = dashes and named and width > 1
        else:  # `rate,100` or `time,400,410`; but just below the names, this is faulty data
            heading = "value" not in kinds or (kinds[0] == "word" and not named)
            heading &= not (index == 0 and _CUT_STAMP.fullmatch(row[0]) and "word" not in kinds[1:])
        named = len(row) >= width and kinds[:1] == ["word"] and "value" not in map(kind, row)
        if heading:
            start = index + 1
    return start


def _numbers_its_columns(rows: list[list[str]]) -> bool:
    """pandas heads columns 0, 1, 2 if they have no names."""
    first = [bare(cell) for cell in rows[0]] or ["#"]
    indexed = first[0] == ""
    counts = first[indexed:] == [str(number) for number in range(len(first) - indexed)]
    second = rows[1] if len(rows) > 1 else []
    if indexed:
        return counts and second[:1] == ["0"]
    return counts and len(first) > 1 and bool(second) and all("." in cell for cell in second)


def _rows_above(rows: list[list[str]], width: int) -> list[int]:
    """The unbroken block of rows just above the data that are wide enough to name it."""
    found: list[int] = []
    for index in reversed(range(len(rows))):
        if any(map(bare, rows[index])) and len(rows[index]) >= max(width - 1, min(width, 2)):
            found.append(index)
        elif found:
            break
    return found


def _naming(row: list[str]) -> tuple[int, bool]:
    """How well a row names the columns: group names repeat, and units are not names."""
    units = all(map(_UNITS.fullmatch, row[1:] or row))
    return len(set(row) - {""}) - units, not units
