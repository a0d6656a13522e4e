"""What `gapmend fill` did."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from ..._files.source import counted
from ..offline.plausible import Ruling

_DECLARING = (
    "If there are some, declare them: --missing VALUE (for dropouts in audio, "
    "--missing 0 --min-run 8), --mask FILE, --time COLUMN or --counter COLUMN."
)
_RULINGS = {
    Ruling.STRAIGHTENED: "drew a straight line through {}, where the fill strayed too far",
    Ruling.HELD: "held its steady value for {} at the start or end",
    Ruling.EXTRAPOLATED: "extrapolated {} at the start or end",
}
_JOINING = (
    "The signals lose different samples. If they are related, --joint lets them fill each other."
)


@dataclass
class Outcome:
    """In one channel."""

    name: str
    empty: bool = False
    alone: bool = False  # it is no signal to fill; a note says why
    filled: int = 0
    gaps: int = 0
    longest: int = 0
    left: int = 0
    gaps_left: int = 0
    altered: int = 0  # received samples
    emptied: int = 0  # missing samples that stay so, among placeholders or at an end
    rulings: Counter[Ruling] = field(default_factory=Counter)
    chosen: str = ""  # how it was filled, where there was no spec

    def __str__(self) -> str:
        parts = ["every sample is missing, so left alone"] * self.empty
        parts += ["left alone"] * self.alone
        if self.gaps:
            parts.append(
                f"filled {counted(self.filled, 'sample')} in {counted(self.gaps, 'gap')} "
                f"(longest {self.longest:,})"
            )
        if self.chosen:
            parts.append(f"chose {self.chosen}")
        parts += [_RULINGS[each].format(counted(n, "sample")) for each, n in self.rulings.items()]
        if self.emptied:
            where = "among placeholders, or at an end that cannot be foreseen"
            parts.append(f"left {counted(self.emptied, 'sample')} empty {where}")
        if self.gaps_left:
            parts.append(
                f"left {counted(self.left, 'sample')} in {counted(self.gaps_left, 'gap')} "
                "longer than --max-gap"
            )
        if self.altered:
            parts.append(f"the spec also changed {counted(self.altered, 'received sample')}")
        return f"{self.name}: {'; '.join(parts) or 'no gaps'}"


@dataclass
class Summary:
    source: Path
    length: int  # samples in a channel of the input
    outcomes: list[Outcome]
    notes: list[str]
    written: list[Path]
    suggest_joint: bool = False
    unchecked: str = ""  # why absent rows may have gone unseen

    def __str__(self) -> str:
        size = f"{counted(len(self.outcomes), 'signal')} of {counted(self.length, 'sample')}"
        lines = [f"{self.source}: {size}", *(f"  {each}" for each in (*self.outcomes, *self.notes))]
        if not any(o.gaps or o.gaps_left or o.emptied or o.empty or o.alone for o in self.outcomes):
            found = f"No cell is empty, but {self.unchecked}" if self.unchecked else "No gaps found"
            lines.append(f"{found}. {_DECLARING}")
        elif self.unchecked:
            lines.append(f"  {self.unchecked}")
        if self.suggest_joint:
            lines.append(_JOINING)
        wrote = " and ".join(map(str, self.written)) or "nothing, as this was a dry run"
        return "\n".join([*lines, f"Wrote {wrote}"])
