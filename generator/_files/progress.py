"""Progress on standard error, for work that turns out to be long."""

import sys
import time
from typing import Self

_QUIET_SECONDS = 2.0


class Progress:
    """One line that is redrawn on a terminal; elsewhere, a new line every ten seconds."""

    def __init__(self) -> None:
        self._terminal = sys.stderr is not None and sys.stderr.isatty()
        self._due = time.monotonic() + _QUIET_SECONDS
        self._drawn = 0

    def show(self, task: str, done: int, total: int) -> None:
        if done >= total or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + (0.2 if self._terminal else 10)
        line = f"{task}: {done / total:.0%}"
        if self._terminal:
            self._drawn = max(self._drawn, len(line))
            print("\r" + line.ljust(self._drawn), end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            print("\r" + " " * self._drawn, end="\r", file=sys.stderr, flush=True)
