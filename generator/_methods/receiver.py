"""The receiver's options. It can be put in front of any method."""

from .._errors import GapmendError
from .base import Method, Option

SAMPLE_TYPES = {"int16": "int16_t", "int32": "int32_t", "float": "float"}

RECEIVER = (
    Option("packet_size", int, "frames in a packet; adds the receiver", (1, 4096)),
    Option("channels", int, "values in a frame", (1, 64), default=1),
    Option("sequence_wrap", int, "sequence numbers stay below this", (4, 2**32), default=256),
    Option("depth", int, "later packets that make one count as lost", (1, 64), default=2),
    Option("sample_type", str, "of a packet's values", tuple(SAMPLE_TYPES), default="int16"),
)


def check_receiver(method: Method) -> None:
    if method.packet_size is None:
        for option in RECEIVER:
            if method.given[option.name] != option.default:
                raise GapmendError(f"{option.name} is for the receiver; set packet_size to add one")
    elif method.sequence_wrap < 4 * method.depth:
        raise GapmendError(
            f"with {method.sequence_wrap} sequence numbers, early packets cannot be told from late"
            f" ones at depth {method.depth}; lower depth to {method.sequence_wrap // 4}"
        )
    elif method.format.integer and method.sample_type != "int16":
        raise GapmendError(
            f"precision fixed has 16-bit samples, not {method.sample_type};"
            " use sample_type int16, or a float precision"
        )
