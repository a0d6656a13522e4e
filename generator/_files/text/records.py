"""A text file as records and cells, with nothing lost: joining them gives the same bytes back.

The csv module drops quotes, padding and line ends, so it cannot leave a cell as it was typed.
"""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

from ..._errors import GapmendError

MAX_RECORD = 1 << 20  # characters
SPACES = " "  # as a separator: any run of blanks
NO_SEPARATOR = "\0"  # as a separator: the table has one column
LABELLED = "\n"  # as a separator: the cells lie among labels
PADDING = "\0\x1a\udcff"  # left at the ends of lines by a power cut, or by erased flash

_CHUNK = 1 << 19
HEAD = 4096  # bytes, from which a file's kind is judged
_WIDE = 0.25  # the share of NUL bytes that shows UTF-16
_BINARY = 0.005  # the share of control codes that shows a file to be no text
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_QUOTED = r'"(?:[^"]|"")*+'
_STAMP = r"'\w[^']{,40}\d[^']{,4}'"  # elsewhere, a single quote may be an apostrophe


class TextFile:
    """UTF-8, 16 or 32. The bytes of a code page pass through undecoded, so none is guessed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            head = file.read(HEAD)
        self._mark = next((mark for mark in _MARKS if head.startswith(mark)), b"")
        self._encoding = _MARKS.get(self._mark, "utf-8")
        head = re.sub(b"\0{4,}", b"", head)
        if not self._mark and head.count(0) > _WIDE * len(head):
            little = head[1::2].count(0) > head[::2].count(0)
            self._encoding = "utf-16-le" if little else "utf-16-be"
        self._errors = "surrogateescape" if self._encoding == "utf-8" else "strict"
        self.position = 0  # in bytes, of the latest reading

    def lines(self) -> Iterator[list[str]]:
        """Batches of lines, with their line ends."""
        with self.path.open("rb") as raw:
            raw.seek(len(self._mark))
            file = io.TextIOWrapper(raw, self._encoding, self._errors, newline="")
            try:
                while text := file.read(_CHUNK):
                    rest = file.readline(MAX_RECORD)
                    if "\0" in text and len(re.findall("[\1-\10]", text)) > _BINARY * len(text):
                        raise GapmendError(
                            "it holds NUL bytes and control codes, so is not text; "
                            "save it as CSV, WAV or .npy"
                        )
                    if len(rest) == MAX_RECORD and rest[-1] not in PADDING:
                        raise GapmendError(
                            f"a line is over {MAX_RECORD:,} characters; put each sample on its own"
                        )
                    self.position = raw.tell()
                    yield io.StringIO(text + rest, newline="").readlines()
            except UnicodeError:
                raise GapmendError(
                    f"it is not intact {self._encoding} text; save it as CSV, WAV or .npy"
                ) from None

    def create(self, path: Path) -> TextIO:
        """A new file in the same encoding."""
        path.write_bytes(self._mark)
        return path.open("a", encoding=self._encoding, errors=self._errors, newline="")


class Splitter:
    """Cuts records into cells, which keep their quotes and padding."""

    def __init__(self, separator: str) -> None:
        self.separator = separator
        self.joint = "" if separator == SPACES else separator
        edge = r" \t" if separator == SPACES else re.escape(separator)
        if separator == SPACES:
            quoted = rf'(?:{_QUOTED}"|{_STAMP})[^ \t]*'
            self._cell = re.compile(rf"[ \t]*(?:{quoted}|[^ \t]+)(?:[ \t]+\Z)?")
        else:
            self._cell = re.compile(rf'{edge}( *{_QUOTED}"[^{edge}]*|[^{edge}]*)')
        whole = rf'(?: *+{_QUOTED}"[^{edge}]*+|(?! *")[^{edge}]*+)'
        self._unclosed = re.compile(rf"(?:{whole}[{edge}])*+ *+{_QUOTED}\Z")

    def split(self, record: str) -> list[str]:
        record = trimmed(record)
        if self.joint and '"' not in record:
            return record.split(self.joint)
        return self._cell.findall(self.joint + record)

    def join(self, cells: Sequence[str]) -> str:
        return self.joint.join(cells)

    def records(self, file: TextFile) -> Iterator[tuple[int, list[str]]]:
        """Batches of records, each with its first line's number. Quotes may hold line ends."""
        number, held = 1, ""
        for lines in file.lines():
            if not held and '"' not in "".join(lines):
                yield number, lines
                number += len(lines)
                continue
            batch = []
            for line in lines:
                # A line that continues a quoted cell reads like one that opens it.
                tail = '"' + line if held else line
                held += line
                if not self._unclosed.match(tail) or is_comment(held):
                    batch.append(held)
                    held = ""
                elif len(held) > MAX_RECORD:
                    raise _unclosed(number + count_lines(batch))
            yield number, batch
            number += count_lines(batch)
        if count_lines([held]):
            raise _unclosed(number)
        if held:  # the last line was cut off
            yield number, [held]


def _unclosed(line: int) -> GapmendError:
    return GapmendError(f"line {line} opens a quote that is never closed; close or remove it")


def count_lines(records: list[str]) -> int:
    text = "".join(records)
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def line_end(record: str) -> str:
    """With any padding next to it."""
    return record[len(record.rstrip("\r\n" + PADDING)) :]


def trimmed(record: str) -> str:
    return record.rstrip("\r\n" + PADDING).lstrip(PADDING)


def is_comment(record: str) -> bool:
    """Spreadsheets' errors, such as #N/A, start with the same sign."""
    return bool(re.match(r"#(?!N/A|[A-Z/0]+[!?])|%|//|```", record))


def bare(cell: str) -> str:
    """What a cell says, without its quotes and padding."""
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "\"'":
        return cell[1:-1].replace('""', '"').strip()
    return cell


def readable(text: str) -> str:
    """Fit to print. Bytes that are not UTF-8 are shown as Windows-1252, the commonest."""
    if re.search("[\udc80-\udcff]", text):
        text = text.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    return "".join(each if each.isprintable() else " " for each in text)
