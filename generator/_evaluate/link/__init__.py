"""The user's own link, replayed from a log of when its packets arrived.

`table` and `capture` read a log into `arrivals`. `numbering` counts its packets, `model` works out
how late each was, and `replay` runs a receiver or a player on it. `choices` has the receivers that
`tune` tries.
"""

from .model import Link, load_link
from .replay import LinkJudge, fitted, replaying

__all__ = ["Link", "LinkJudge", "fitted", "load_link", "replaying"]
