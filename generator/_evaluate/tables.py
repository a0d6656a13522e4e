"""Scores as text that fits a terminal."""

import itertools
import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .naming import describe
from .scoring import Score

WIDTH = 100
_RATES_IN_A_TABLE = 7
_NARROWEST_COLUMN = 6


def wrapped(lines: Iterable[str]) -> str:
    """Long lines go on, indented, in the next. A flag is never broken."""
    parts = (part for line in lines for part in line.split("\n"))
    return "\n".join(
        textwrap.fill(
            part, WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
        for part in parts
    )


def table(corner: str, titles: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Each row is a label and its cells. A label that is too long goes on in the next line."""
    widths = [max(len(title), _NARROWEST_COLUMN) + 2 for title in titles]
    room = min(max(len(row[0]) for row in [[corner], *rows]), WIDTH - sum(widths))
    for label, *cells in [[corner, *titles], *rows]:
        first, *rest = textwrap.wrap(label, room, subsequent_indent="  ") or [""]
        yield (first.ljust(room) + "".join(map(str.rjust, cells, widths))).rstrip()
        yield from rest


def label(score: Score) -> str:
    return describe(score.spec) if score.spec else score.label


def measures(scores: Sequence[Any], sound: bool) -> dict[str, str]:
    """The titles of those that these scores or choices have, and their fields."""
    several = len(scores[0].channels_db) > 1
    mended = any(math.isfinite(each.snr_db) for each in scores)
    shown = {
        "SNR": ("snr_db", mended),
        "worst channel": ("worst_db", mended and several and sound),
        "spectral SNR": ("spectral_db", mended),
        "over a line": ("gain_db", mended and not sound),
        "on the worst channel": ("worst_gain_db", mended and several and not sound),
        "interruptions": ("interruptions", True),
        "delay, ms": ("delay_ms", True),
        "spoilt, %": ("spoilt", True),
    }
    return {
        title: key
        for title, (key, wanted) in shown.items()
        if wanted and any(getattr(each, key) is not None for each in scores)
    }


def cell(score: Any, key: str) -> str:
    value = getattr(score, key)
    if value is None:
        return ""
    if math.isnan(value) or ("gain" in key and math.isinf(value)):
        return "-"
    if key == "spoilt":
        return f"{100 * value:.1f}"
    if value == math.inf:
        return "exact"
    return format(value, "+.1f" if "gain" in key else ".0f" if key == "delay_ms" else ".1f")


def score_tables(scores: Sequence[Score], sound: bool) -> Iterator[str]:
    """At one rate of loss, a column for each measure. At several, a table for each."""
    rows = [list(row) for _, row in itertools.groupby(scores, lambda each: each.label)]
    columns = measures(scores, sound)
    if len(rows[0]) == 1:
        cells = [[label(each), *(cell(each, key) for key in columns.values())] for (each,) in rows]
        cells = [row for row in cells if any(row[1:])]
        yield from table(f"at {100 * scores[0].loss:.3g}% loss", list(columns), cells)
        return
    for (title, key), first in itertools.product(
        columns.items(), range(0, len(rows[0]), _RATES_IN_A_TABLE)
    ):
        part = [row[first : first + _RATES_IN_A_TABLE] for row in rows]
        cells = [[label(row[0]), *(cell(each, key) for each in row)] for row in part]
        yield ""
        yield from table(f"{title}, by loss", [f"{100 * x.loss:.3g}%" for x in part[0]], cells)
