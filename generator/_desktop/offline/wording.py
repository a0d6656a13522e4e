"""What was chosen, in plain words."""

from collections import Counter
from typing import NamedTuple

_DAY = 86_400
_CYCLES = {"hourly": 3600, "daily": _DAY, "weekly": 7 * _DAY, "yearly": 365.25 * _DAY}  # seconds
_WORTH_NAMING = 0.1  # of the filled samples


class Label(NamedTuple):
    """What a candidate is called."""

    words: str
    period: int = 0  # in samples, if it is a season

    def spelled(self, rate: float | None, unit: str) -> str:
        if not self.period:
            return self.words
        seconds = self.period / rate if rate else 0
        cycle = [name for name, size in _CYCLES.items() if abs(seconds / size - 1) < 0.01]
        return " ".join([*cycle, self.words, f"of {self.period:,} {unit}s"])


class Chosen(Counter[Label]):
    """How much of a channel's fill came from each candidate, in thousandths of a sample."""

    def count(self, label: Label, samples: float) -> None:
        self[label] += round(1000 * samples)

    def describe(self, rate: float | None, unit: str) -> str:
        """`rate` is in samples a second, and `unit` is what to call one. Empty if none is."""
        shares = [(label, count / self.total()) for label, count in self.most_common() if count]
        named = shares[:1] + [each for each in shares[1:] if each[1] >= _WORTH_NAMING]
        return ", ".join(
            label.spelled(rate, unit) + (f" ({share:.0%})" if share < 0.995 else "")
            for label, share in named
        )
