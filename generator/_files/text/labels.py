"""Lines as a program prints them: `12:00:01.234 -> 512,3.30`, or `x:1.0, y:2.0`.

The text that such lines share is a pattern, and what varies in it are the cells.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from .records import LABELLED, Splitter, TextFile, trimmed

MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
_DATE = rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d\d?[- ]{MONTH}[- ]\d{{2,4}}|{MONTH} \d\d?,? \d{{4}}"
_SECONDS = r"\d\d?(?:[.:]\d+|,\d{3}(?= - ))?"  # Python's logging has a comma before milliseconds
_TIME = rf"\d\d?:(?:\d\d?:{_SECONDS}|[0-5]\d(?![.\d]))(?:Z|[-+]\d\d:\d\d| ?[AP]M)?"
_NO_COLONS = r"\d{4}-\d\d-\d\d(?:[T_ ]\d\d-\d\d-\d\d)?+(?= )|20\d{6}[-T_]\d{6}(?= )"
_CTIME = rf"[A-Z][a-z]{{2}} {MONTH} +\d\d? {_TIME} \d{{4}}"
_CLOCK = rf"(?>(?:(?:{_DATE})(?:[-T_ ,]| - ))?{_TIME}|{_NO_COLONS}|{_CTIME})"
_BRACKETED = rf"\[(?:{_CLOCK}|\s*\d+\.\d+)\]|[(\[]'{_CLOCK}',"  # the last is a printed tuple
_PREFIX = re.compile(rf"\s*(?:'?{_CLOCK}'?\s*(?:->|→|>|: |[-–—]+ )|{_BRACKETED})")
#: A blank or a bare dash after the stamp, with no time zone.
_LOOSE_PREFIX = re.compile(rf"""\s*['"]?{_CLOCK}['"]?(?! ?[-+]\d\d:?\d\d\b)(?:\s+[-+]?|-)\w""")
_NUMBER = r"[-+]?(?:\d++(?:{0}\d++)?+(?:[eE][-+]?\d++)?+|(?i:nan|inf|null)(?![A-Za-z]))"
_WORD = r"[^\W\d]\w*+"
_LINES, _LONGEST = 200, 2000  # that are judged, and their characters
_ALIKE = 0.7  # the share of them that must have one pattern
_COMMAS = 0.05  # the share that shows a decimal comma


class Labelled(Splitter):
    """`literals` come before, between and after the cells. A line that differs has no cells."""

    def __init__(self, literals: Sequence[str], value: str, prefixed: bool) -> None:
        self.separator, self.joint, self.prefixed = LABELLED, "", prefixed
        self._literals, self._value = literals, re.compile(rf"(?<![\w.^]){value}")
        pattern = re.escape(literals[0])
        for index, after in enumerate(literals[1:], 1):
            spaced = not after and index < len(literals) - 1  # blanks alone part it from the next
            end = r"(?=[ \t]))" if spaced else r"[ \t]*+)"
            word = rf"(?!{re.escape(after)}){_WORD}" if after else _WORD
            pattern += rf"([ \t]*+(?:{value}|{word})?+{end}{re.escape(after)}"
        self._line = re.compile(pattern)
        found = (re.search(r"([^\W\d][^,;|\t:={\"]*)\"?\s*[:=]$", each) for each in literals[:-1])
        self.names = [re.split(r"\s{2,}", each[1])[-1].strip() if each else "" for each in found]

    def split(self, record: str) -> list[str]:
        match = self._line.fullmatch(trimmed(record))
        return list(match.groups()) if match else []

    def join(self, cells: Sequence[str]) -> str:
        return "".join(map("".join, zip(self._literals, [*cells, ""], strict=True)))

    def records(self, file: TextFile) -> Iterator[tuple[int, list[str]]]:
        number = 1
        for lines in file.lines():
            yield number, lines
            number += sum(line.endswith(("\r", "\n")) for line in lines)

    def rows_in(self, record: str) -> int:
        """How many rows a line without cells is the remains of. None, if it is a message."""
        known = "".join(self._literals)
        pieces = self._value.split(record)
        if any(word not in known for word in re.findall(r"[^\W\d]+", " ".join(pieces))):
            return 0
        return math.ceil((len(pieces) - 1 - self.prefixed) / (len(self.names) - self.prefixed))


def find_labels(lines: Sequence[str], decimal: str | None, loose: bool) -> Labelled | None:
    """If most of these lines have the same time prefix or labels. `loose` allows any prefix."""
    data = [trimmed(line) for line in lines if re.search(r"\d", line) and len(line) < _LONGEST]
    data = data[-_LINES:]
    commas = sum(bool(re.search(r"\d,\d+\s*;|[:=]\s*-?\d+,0\d", line)) for line in data)
    comma = decimal == "comma" or (not decimal and commas > _COMMAS * len(data))
    value = f"(?:{_CLOCK}|{_NUMBER.format(',' if comma else '[.]')})"
    cell = re.compile(rf"(?<![\w.^]){value}|(?<=[:=]) ?{_WORD}(?=\s*(?:[,;|\t]|$))")
    patterns = Counter(tuple(each.strip() for each in cell.split(line)) for line in data)
    literals, count = patterns.most_common(1)[0] if patterns else ((), 0)
    if count < _ALIKE * len(data) or len(literals) < 2:
        return None
    stamped = [x for x in data if _PREFIX.match(x) or (loose and _LOOSE_PREFIX.match(x))]
    found = Labelled(literals, value, prefixed := len(stamped) >= count)
    labelled = any(found.names[:2]) or 2 * sum(map(bool, found.names)) >= len(found.names)
    fits = sum(bool(found.split(line)) for line in data) >= _ALIKE * len(data)
    return found if fits and (prefixed or labelled) and len(found.names) > prefixed else None
