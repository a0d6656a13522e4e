"""Finding the table in a text file, from its first rows: the separator, the header, the data."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import takewhile

import numpy as np

from ..._errors import GapmendError, shown
from ..source import Reading, words_of
from . import dates, numbers
from .labels import MONTH, Labelled, find_labels
from .numbers import Notation
from .records import NO_SEPARATOR, SPACES, Splitter, TextFile, bare, is_comment, readable, trimmed

_SEPARATORS = ("\t", ";", "|", ",", SPACES)  # the earlier wins a tie
SAMPLE = 1000  # records, from which a table is judged
_LINES = 200  # from which its separator is
_TITLES = 16  # rows of a few values in a row, that are data and no titles
_OTHER_TABLES = 64  # rows that they may take up, above the readings
_SPARSE = 1 / 3  # of the fullest column's values; one with fewer does not show where data starts
_UNIT_WORTH, _REPEAT_WORTH = 0.6, 0.5  # as a name
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-1]|\S{0,6}[%°º/²³^]\S{0,6}|[ymdhs]+([-/:. ][ymdhs]+)+|T|(?i:"
    r"[numµμcdhkg]?([smgvawnjcfkl]|hz|pa|bar|ohms?|Ω|wh|ah|rad|mol|sec)|units?|deg(rees?)? ?[cf]?"
    r"|min|h|ft|in|lbf?|nm|psi|rpm|bpm|pp[mb]|db[am]?|lu?x|mmhg|[mk]ph|kts?|dps|lsb|a\.?u\.?|ts|rn|avg|smp"
    r"|(milli|micro|kilo)?(second|volt|amp|ampere|watt|meter|metre|newton|count|radian)s?"
    r"|celsius|kelvin|percent|utc|yr|mo|dy|hr|degt)"
)
_MISCUT = re.compile(rf"""\s*(['"]?[-+]?\d|[AP]M\b|{MONTH}$)""")  # a word with a piece of a stamp
_PARTED = re.compile(r"\S+ (- \d\d?:\d\d|\d\d-\d\d-\d\d )")  # a stamp that blanks would miscut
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

    lines = next(file.lines(), [])[:SAMPLE]
    splitter = _find_splitter([trimmed(line) for line in lines], kind, reading.decimal)
    records = next(splitter.records(file), (1, []))[1][:SAMPLE]
    rows = [[] if is_comment(record) else splitter.split(record) for record in records]
    for row in rows if isinstance(splitter, Labelled) and splitter.prefixed else ():
        if {*map(kind, row[1:])} == {"word"}:  # a heading is stamped like any other line
            row[0] = "time"
    top = _below_other_tables(rows, kind)
    rows[:top] = [[]] * top
    widths = Counter(len(row) for row in rows if "value" in map(kind, row))
    widths = widths or Counter(
        len(row) for row in rows if any(map(bare, row)) and "word" not in map(kind, row)
    )
    if not widths:
        raise GapmendError(
            f"there are no numbers in its first {SAMPLE} rows; "
            "expected a table with a row for each sample"
        )
    width = max(widths, key=lambda each: (widths[each], each))
    start = _find_start(rows, width, kind)
    for index in takewhile(lambda at: is_comment(records[at]), reversed(range(start))):
        names = splitter.split(records[index].lstrip("#% "))  # as numpy.savetxt writes them
        if not len(names) == width > 1 or any(kind(name) != "word" for name in names):
            break
        rows[index] = names
    above = _rows_above(rows[:start], width, splitter.separator != SPACES, kind)
    texts = {index: [readable(bare(cell)) for cell in rows[index]] for index in above}
    header = max(
        above, key=lambda index: (_naming(texts[index][:width], kind), index), default=None
    )
    names = [] if header is None else texts[header]
    if len(names) == width - 1 > 0 and _has_row_names(rows[start:], names):
        names, texts = ["", *names], {}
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
    line = lines[len(lines) // 2] if lines else ""
    cells = plain.split(line)
    words = (cell for cell in cells[:5] if kind(cell) == "word")
    labelled = find_labels(lines, decimal, any([_PARTED.match(line), *map(_MISCUT.match, words)]))
    if labelled is None:
        return plain
    first, middle = (list(map(kind, row)) for row in (plain.split(lines[0]), cells))
    headed = set(first) == {"word"} and len(first) == len(middle) and "value" in middle
    return plain if headed and not labelled.prefixed else labelled


def _find_separator(lines: list[str], kind: Kind, decimal: str | None) -> str:
    """The one that leaves the most characters in cells that are not words."""
    if lines and (declared := re.fullmatch(r'"?sep=([^\w"\r\n])"?\s*', lines[0])):
        return declared[1]
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    data = [line for line in lines if re.search(r"(?i)\d|nan", line)][-_LINES:]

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


def _below_other_tables(rows: list[list[str]], kind: Kind) -> int:
    """The row that starts the readings' own heading, if a small table with another lies above."""
    top, headings, filled = 0, set[tuple[str, ...]](), False
    for index, row in enumerate(rows[: min(_OTHER_TABLES, len(rows) // 4)]):
        words = tuple(bare(cell) for cell in row if kind(cell) == "word")
        if "value" in map(kind, row):
            filled = bool(headings)
        elif len(words) > 1 and not all(map(_UNIT.fullmatch, words)):
            timed = any(dates.is_time_name(words_of(word)) for word in words)
            new = filled and words not in headings and 2 * len(words) > len(rows[len(rows) // 2])
            if new and (timed or not any(map(bare, rows[index - 1]))):
                top, filled = index, False
            headings.add(words)
    return top


def _find_start(rows: list[list[str]], width: int, kind: Kind) -> int:
    """Data starts below the last heading that lies above the first clean row of values."""
    if _numbers_its_columns(rows):
        return 1
    titled = [index for index, row in enumerate(rows) if row and bare(row[0])]
    if titled and len(rows) > titled[-1] + 2:  # settings, and then rows that start with no cell
        *settings, last = (row for row in rows[: titled[-1] + 1] if any(map(bare, row)))
        names = len(last) >= width and set(map(kind, last[:width])) == {"word"}
        if names and all(kind(row[0]) == "word" for row in settings):
            return titled[-1] + 1
    full = [row for row in rows if len(row) >= width and "value" in map(kind, row)]
    tallies = [Counter(kind(row[column]) for row in full) for column in range(width)]
    least = _SPARSE * max((tally["value"] for tally in tallies), default=0)
    numeric = [
        at for at, tally in enumerate(tallies) if tally["value"] >= max(tally["word"], least)
    ]
    start, named, headed, clean = 0, False, False, 0
    for index, row in enumerate(rows):
        kinds = [kind(row[column]) for column in numeric if column < len(row)]
        units = all(_UNIT.fullmatch(readable(text)) for text in filter(None, map(bare, row)))
        clean = clean + 1 if "value" in kinds and "word" not in kinds else 0
        if named and units and "word" in map(kind, row):
            heading = True
        elif len(row) < width:
            heading = not row or ("word" in map(kind, row) and kinds[:1] != ["value"])
        elif "word" not in kinds:  # a lone number may be a title, padded with separators
            if clean and (named or clean >= _TITLES or 2 * kinds.count("value") > len(kinds)):
                break
            dashes = {bare(cell) for cell in row} - {""} == {"-"}  # for units, where there are none
            title = not headed and {*map(kind, row)} == {"word", "missing"}
            heading = title or (dashes and named and width > 1)
        else:  # `rate,100` or `time,400,410`; but just below the names, this is faulty data
            heading = "value" not in kinds or (kinds[0] == "word" and not named)
            heading &= not (index == 0 and _CUT_STAMP.fullmatch(row[0]) and "word" not in kinds[1:])
        named = 2 * kinds.count("word") > len(numeric) and "value" not in map(kind, row)
        start, headed = index + 1 if heading else start, headed or named
    return start


def _has_row_names(rows: list[list[str]], names: list[str]) -> bool:
    """Whether it is the first column that lacks a name, as R writes it, and not the last."""
    rows = [row for row in rows if len(row) == len(names) + 1]
    firsts, lasts = [bare(row[0]) for row in rows], sum(bool(bare(row[-1])) for row in rows)
    if len(set(firsts)) < len(rows) or any("." in x and numbers.decimal_marks(x) for x in firsts):
        return False
    if lasts and all(row[0].startswith('"') and row[0][1:-1].isdigit() for row in rows):
        return True
    seconds = [bare(row[1]) for row in rows]
    times = Notation().read(seconds)[0]
    timed = all(map(dates.fields_of, seconds)) or bool(np.all(np.diff(times) >= 0))
    return 2 * lasts > len(rows) and (timed or not dates.is_time_name(words_of(names[0])))


def _numbers_its_columns(rows: list[list[str]]) -> bool:
    """pandas heads columns 0, 1, 2 if they have no names."""
    first = [bare(cell) for cell in rows[0]] or ["#"]
    indexed = first[0] == ""
    counts = first[indexed:] == [str(number) for number in range(len(first) - indexed)]
    second = rows[1] if len(rows) > 1 else []
    if indexed:
        return counts and second[:1] == ["0"]
    return counts and len(first) > 1 and bool(second) and all("." in cell for cell in second)


def _rows_above(rows: list[list[str]], width: int, delimited: bool, kind: Kind) -> list[int]:
    """The unbroken block of rows just above the data that could name it, or most of it."""
    found: list[int] = []
    for index in reversed(range(len(rows))):
        row = rows[index]
        most = delimited and 2 * len(row) >= width > 2 and set(map(kind, row)) == {"word"}
        if any(map(bare, row)) and (most or len(row) >= max(width - 1, min(width, 2))):
            found.append(index)
        elif found:
            break
    return found


def _naming(row: list[str], kind: Kind) -> float:
    """How well a row names the columns: the names of groups repeat, and units are not names."""
    words = [text for text in row if kind(text) == "word"]
    names = {text for text in words if not _UNIT.fullmatch(text)}
    timed = any(dates.is_time_name(words_of(name)) for name in names)
    worth = len(names) + _UNIT_WORTH * (len(set(words) - names) + timed)
    repeats, values = len(words) - len(set(words)), list(map(kind, row)).count("value")
    return worth + _REPEAT_WORTH * (repeats - values)
