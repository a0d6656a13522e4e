"""The methods. All that one is, from its options to its C, is said in its file here."""

from . import audio, blend, direct, fixed_lattice, lattice, packet, pattern, robust, speech
from .base import Member, Method, Option, Part
from .families import locate, module_of
from .options import GENERAL
from .receiver import RECEIVER

__all__ = [
    "FIXED",
    "METHODS",
    "OPTIONS",
    "Member",
    "Method",
    "Option",
    "Part",
    "locate",
    "module_of",
]

METHODS: dict[str, type[Method]] = {
    "lattice": lattice.Lattice,
    "kalman-rls": direct.KalmanRls,
    "rls": direct.Rls,
    "kalman-lms": direct.KalmanLms,
    "lms": direct.Lms,
    "tracker": direct.Tracker,
    "robust": robust.Robust,
    "packet": packet.Packet,
    "speech": speech.Speech,
    "audio": audio.Audio,
    "pattern": pattern.Pattern,
    "blend": blend.Blend,
}

#: The methods that work in integers, and the class that each then is.
FIXED: dict[str, type[Method]] = {
    "lattice": fixed_lattice.FixedLattice,
    "speech": speech.Speech,
    "pattern": pattern.Pattern,
}

#: Every field of a `Spec`.
OPTIONS = {
    option.name: option
    for option in (
        Option("method", str, "the algorithm", tuple(METHODS), default="lattice"),
        *GENERAL,
        *(option for method in METHODS.values() for option in method.options),
        *RECEIVER,
    )
}
