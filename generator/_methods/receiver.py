"""The receiver's options and parts. It can be put in front of any method."""

from gapmend.reference.link.reorder import rules

from .._errors import GapmendError
from .base import Method, Option, Part

SAMPLE_TYPES = {"int16": "int16_t", "int32": "int32_t", "float": "float"}

RECEIVER = (
    Option("packet_size", int, "frames in a packet; adds the receiver", (1, 4096)),
    Option("channels", int, "values in a frame", (1, 64), default=1),
    Option("sequence_wrap", int, "sequence numbers stay below this", (4, 2**32), default=256),
    Option("depth", int, "later packets that make one count as lost", (1, 64), default=2),
    Option("sample_type", str, "of a packet's values", tuple(SAMPLE_TYPES), default="int16"),
    Option("capacity", int, "packets that the receiver can hold at once", (2, 1024)),
)


def capacity(method: Method) -> int:
    return int(method.capacity or method.depth + max(method.depth, 2))


def receiver_parts(method: Method) -> list[Part]:
    if not method.packet_size:
        return []
    exports = {
        "rules": rules(method.sequence_wrap, method.depth),
        "room": capacity(method),
        "value_t": SAMPLE_TYPES[method.sample_type],
        "keeps_originals": (method.sample_type, method.precision) == ("int32", "float32"),
        "receiver_t": f"{method.name}_receiver_t",
    }
    return [Part("reorder"), Part("receiver", exports=exports)]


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
    elif capacity(method) <= method.depth:
        raise GapmendError(
            f"at depth {method.depth}, up to {method.depth + 1} packets wait for a lost one;"
            f" raise capacity to {method.depth + 1}"
        )
    elif method.format.integer and method.sample_type != "int16":
        raise GapmendError(
            f"precision fixed has 16-bit samples, not {method.sample_type};"
            " use sample_type int16, or a float precision"
        )
