"""Among the ways to read a table's dates and times, the one whose steps are most even."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..._errors import GapmendError, shown
from ..clock.spacing import MARGIN, unevenness
from ..clock.stamps import DateStamps
from ..source import words_of
from ..text.dates import ORDERS, Dates, fields_of
from ..text.outline import SAMPLE
from ..text.parts import Parts, find_parts
from ..text.records import bare

_UNREADABLE = 20  # the unevenness of a stamp that is no date

Cells = Callable[[int], list[str]]  # of a column, in some rows


@dataclass
class Timing:
    """The columns that could be a clock, or part of one."""

    titles: Sequence[str]
    examples: list[list[str]]
    dated: dict[int, list[str]]  # and their cells that have the shape of a date or a time
    numeric: list[int]
    clocks: list[int]  # of the numeric ones, those that seem to be a time by themselves

    def stamps(self, order: str, counts_ms: bool) -> list[DateStamps]:
        """A date and a clock time make one stamp. So do parts, such as year, month and day."""
        forms: dict[tuple[int, ...], Dates]
        forms = {(at,): Dates(texts, order, counts_ms) for at, texts in self.dated.items()}
        day = next((at for at, form in forms.items() if form.has_date), ())
        clock = next((at for at, form in forms.items() if not form.has_date), ())
        if day and clock and (both := list(filter(fields_of, self._texts(day + clock)))):
            del forms[day], forms[clock]
            forms = {day + clock: Dates(both, order, counts_ms), **forms}
        days = [at for at, form in forms.items() if not form.has_clock]
        date = (days[0][0], forms[days[0]]) if days else None
        cells = {at: self._texts((at,)) for at in self.numeric + [*(date or ())][:1]}
        labels = list(map(words_of, self.titles))
        parts = find_parts(labels, cells, date, self.clocks, rivalled=len(days) < len(forms))
        found: list[tuple[tuple[int, ...], Dates | Parts]] = [parts] if parts else []
        found[:0] = [each for each in forms.items() if not parts or each[0][0] not in parts[0]]
        return [self._sharpened(self._stamps(*each), order) for each in found]

    def _sharpened(self, stamps: DateStamps, order: str) -> DateStamps:
        """With the next column, if that holds the milliseconds of a clock time."""
        used = (*stamps.columns, stamps.columns[-1] + 1)
        texts = self._texts(used) if used[-1] in self.numeric else []
        texts = [x for x in texts if re.search(r":\d+:\d+\0\d{1,3}$", x) and fields_of(x)]
        if not texts:
            return stamps
        finer = self._stamps(used, Dates(texts, order, counts_ms=True))
        costs = [_cost([each], self.examples) for each in (finer, stamps)]
        return finer if costs[0] < costs[1] / 2 - MARGIN else stamps

    def _stamps(self, used: tuple[int, ...], form: Dates | Parts) -> DateStamps:
        return DateStamps(used, " ".join(self.titles[at] for at in used), form, self._texts(used))

    def _texts(self, columns: Sequence[int]) -> list[str]:
        rows = zip(*(self.examples[at] for at in columns), strict=True)
        return ["\0".join(map(bare, row)) for row in rows]


def read_times(timing: Timing, order: str | None, scan: Iterator[Cells] | None) -> list[DateStamps]:
    """`scan` goes through the file, for what its first rows leave open. Without it, any will do."""
    seen = {at: [fields_of(text) or {} for text in texts] for at, texts in timing.dated.items()}
    doubted = next((at for at in seen if "one" in seen[at][0]), None)
    lengths = {len(each.get("fraction") or "000") for fields in seen.values() for each in fields}
    orders = [order or "dmy"] if order or doubted is None else ORDERS
    ways = product(orders, [False, True] if len(lengths) > 1 and max(lengths) == 3 else [False])
    readings = {way: timing.stamps(*way) for way in ways}
    rows = [cells.copy() for cells in timing.examples]

    def leaders() -> dict[str, list[DateStamps]]:
        costs = {way: _cost(stamps, rows) for way, stamps in readings.items()}
        best = [way for way in costs if costs[way] <= min(costs.values()) + MARGIN]
        return {way[0]: readings[way] for way in reversed(best)}

    found = leaders() if len(readings) > 1 else {orders[0]: readings[orders[0], False]}
    for column in scan if scan and doubted is not None and len(found) > 1 else ():
        assert doubted is not None
        days = _days([rows[doubted][-1], *column(doubted)])
        if turns := [row for row in range(len(days) - 1) if days[row + 1] != days[row]]:
            for at, cells in enumerate(rows):
                fresh = column(at)
                cells += [fresh[row] for turn in turns for row in range(max(turn - 1, 0), turn + 1)]
            found = leaders()
        if len(found) == 1 or len(rows[0]) > 2 * SAMPLE:
            break
    if scan and doubted is not None and {"dmy", "mdy"} <= found.keys():
        several = sum(map(bool, map(fields_of, set(_days(rows[doubted]))))) > 1
        if several and seen[doubted][0]["by"] != ".":  # with points, the day is always first
            raise GapmendError(
                f"dates such as {shown(timing.dated[doubted][0])} could have the day or the month "
                "first; write the year first, or give `gapmend fill` --date-order dmy or "
                "--date-order mdy"
            )
    return found[min(found, key=ORDERS.index)]


def _days(cells: list[str]) -> list[str]:
    """A cell with no date counts as of the day before."""
    days = [""]
    for cell in cells:
        day = re.match(r"\d+[-/.]\d+[-/.]\d+", bare(cell))
        days.append(day[0] if day else days[-1])
    return days[1:]


def _cost(found: list[DateStamps], rows: list[list[str]]) -> float:
    total = 0.0
    for stamps in found:
        values, unread = stamps.read(stamps.cells(rows.__getitem__))
        values = values[np.isfinite(values)]
        total += _UNREADABLE * len(unread) + unevenness(stamps.steps(values[:-1], values[1:]))
    return total
