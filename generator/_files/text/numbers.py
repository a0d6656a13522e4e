"""Numbers as people and spreadsheets write them: reading a column, and spelling more like it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ..._signals import Signal
from .records import bare

_MISSING = re.compile(
    r"|[-+]?(nan|inf|infinity|∞)|-?nan\(\w*\)|n/?a|n\.a\.|nat|<na>|null|none|nil|missing|\\n"
    r"|#n/a|#nv|#[a-z/0]+[!?]|[-–—]+|[?.]",
    re.IGNORECASE,
)
_GROUPERS = " '’\xa0\u202f\u2009\udca0"  # the last is a no-break space in a code page
_SHAPE = re.compile(
    r"(?P<before>[-+−(]?)(?P<currency>[$€£¥]?)"
    rf"(?P<digits>[.,]?\d(?:[\d.,]|[{_GROUPERS}](?=\d{{3}}(?!\d))){{0,400}}(?<!,))"
    r"(?P<exponent>[eE][-+−]?\d{1,3})?(?P<after>[-)]?)(?P<unit>\s?[^\d\s.,:()+-][^\d\s,:]{0,7}[²³2]?)?"
)
_SIGNS = {("", ""), ("+", ""), ("-", ""), ("−", ""), ("", "-"), ("(", ")")}
_VALID = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}{_GROUPERS}]\d{{2,3}})*[{other}{_GROUPERS}]\d{{3}})(?:[{mark}](\d*))?"
    )
    for mark, other in (".,", ",.")
}


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def decimal_marks(text: str) -> set[str]:
    """The decimal marks with which this is a number: none, one, or both."""
    shape = _SHAPE.fullmatch(text)
    return {mark for mark in _VALID if shape and _VALID[mark].fullmatch(shape["digits"])}


def unit_of(texts: Sequence[str]) -> str:
    """The unit that most of these numbers have after them, if any."""
    units = Counter(shape["unit"] or "" for text in texts if (shape := _SHAPE.fullmatch(text)))
    return units.most_common(1)[0][0] if units else ""


@dataclass(frozen=True)
class Notation:
    """How to read a column's numbers."""

    mark: str = "."
    grouped: bool = False  # whether the other mark may separate thousands
    unit: str = ""
    markers: frozenset[str] = frozenset()  # the user's words for a missing sample

    def plain(self, text: str) -> str | None:
        """A number as Python writes it, or None if this is not a number."""
        shape = _SHAPE.fullmatch(text)
        parts = shape and _VALID[self.mark].fullmatch(shape["digits"])
        if not shape or not parts or (shape["unit"] or "").strip() not in ("", self.unit.strip()):
            return None
        whole, signs = parts[1], (shape["before"], shape["after"])
        if signs not in _SIGNS:
            return None
        if not self.grouped and ("." in whole or "," in whole):
            return None
        sign = "" if signs in (("", ""), ("+", "")) else "-"
        exponent = (shape["exponent"] or "").replace("−", "-")
        return f"{sign}{re.sub(r'[^0-9]', '', _ascii(whole)) or 0}.{parts[2] or 0}{exponent}"

    def read(self, cells: list[str]) -> tuple[Signal, list[int]]:
        """The values, with NaN for what is missing or text, and the places of the text."""
        joined = "\0".join(cells)
        usual = "_" not in joined and (self.mark == "." or "." not in joined)
        quick = cells
        if usual and (self.mark == "," or '"' in joined or self.unit):
            joined = joined.replace(self.mark, ".").replace('"', "")
            quick = (joined + "\0").replace(self.unit + "\0", "\0").split("\0")[: len(cells)]
        values, words = [], []
        known: dict[str, float | None] = {"": np.nan}
        for index, cell in enumerate(quick):
            if usual and cell not in known:
                try:
                    values.append(float(cell))
                    continue
                except ValueError:
                    pass
            if cell not in known:
                known[cell] = self._read_unusual(bare(cells[index]))
            value = known[cell]
            values.append(np.nan if value is None else value)
            if value is None:
                words.append(index)
        samples = np.array(values, np.float64)
        samples[np.isinf(samples)] = np.nan
        return samples, words

    def _read_unusual(self, text: str) -> float | None:
        if plain := self.plain(text):
            return float(plain)
        return np.nan if text in self.markers or is_missing(text) else None


def _ascii(digits: str) -> str:
    return digits if digits.isascii() else "".join(str(unicodedata.decimal(c, "")) for c in digits)


def _has_float_noise(digits: str) -> bool:
    """As in 0.30000000000000004, which does not show a column's precision."""
    return len(digits) > 15 and re.search(r"[.,]\d*(0{5}|9{5})\d?[1-9]$", digits) is not None


class Spelling:
    """Writes numbers the way that some of a column's cells are written."""

    def __init__(self, notation: Notation, cells: Sequence[str]) -> None:
        texts = [text for text in map(bare, cells) if notation.plain(text)] or ["0"]
        shapes = [shape for text in texts if (shape := _SHAPE.fullmatch(text))]
        shapes = [shape for shape in shapes if not _has_float_noise(shape["digits"])] or shapes
        parts = [shape["digits"].partition(notation.mark) for shape in shapes]
        wholes, fractions = [part[0] for part in parts], [part[2] for part in parts]
        exponents = [shape["exponent"] for shape in shapes if shape["exponent"]]
        powers = [int((shape["exponent"] or "e0")[1:].replace("−", "-")) for shape in shapes]
        self._mark = notation.mark
        self._exponent = exponents[0][0] if 2 * len(exponents) > len(shapes) else ""
        self._significant = max(len(re.sub(r"\D", "", s["digits"]).lstrip("0")) for s in shapes)
        self._least = min(map(len, fractions))
        self.decimals = max(
            len(each) - power for each, power in zip(fractions, powers, strict=True)
        )
        self._zeros = max((len(each) for each in wholes if re.fullmatch(r"0\d+", each)), default=0)
        self._grouper = next((found[0] for each in wholes if (found := re.search(r"\D", each))), "")
        signs = [(shape["before"], shape["after"]) for shape in shapes]
        self._negative = next((each for each in signs if each[0] != "+" and any(each)), ("-", ""))
        self._positive = ("+" if ("+", "") in signs else "", "")
        self._currency, self._unit = shapes[0]["currency"], notation.unit

    def spell(self, value: float | Decimal) -> str:
        size, exponent = (value.copy_abs() if isinstance(value, Decimal) else abs(value)), ""
        if self._exponent:
            digits, _, power = f"{float(size):.{max(self._significant - 1, 0)}e}".partition("e")
            exponent = self._exponent + power
        elif self._least >= self.decimals:
            digits = f"{size:.{self._least}f}"
        else:
            room = self._significant - 1 - Decimal(size).adjusted()
            digits = f"{size:.{max(min(room, self.decimals), self._least)}f}"
        whole, _, fraction = digits.partition(".")
        fraction = fraction.rstrip("0").ljust(self._least, "0")
        before, after = self._negative if value < 0 and digits.strip("0.") else self._positive
        if self._grouper:
            whole = f"{int(whole):,}".replace(",", self._grouper)
        number = whole.zfill(self._zeros) + (self._mark + fraction if fraction else "")
        return f"{before}{self._currency}{number}{exponent}{after}{self._unit}"
