"""The receiver's options and parts. It can be put in front of any method."""

from gapmend.reference.link.interleave import column
from gapmend.reference.link.reorder import rules
from gapmend.reference.link.timing import Timing

from .._errors import GapmendError
from .base import Method, Option, Part
from .options import CROSSFADE
from .player import PLAYER, check_player, player_capacity, player_parts, player_timing

SAMPLE_TYPES = {"int16": "int16_t", "int32": "int32_t", "float": "float"}

RECEIVER = (
    Option("packet_size", int, "frames in a packet; adds the receiver", (1, 4096)),
    Option("channels", int, "channels; a frame is one sample of each", (1, 64), default=1),
    Option("sequence_wrap", int, "65536 for a 16-bit packet counter", (4, 2**32), default=256),
    Option("depth", int, "later packets that make one count as lost", (1, 64), default=2),
    Option("sample_type", str, "of a packet's values", tuple(SAMPLE_TYPES), default="int16"),
    Option("capacity", int, "packets that the receiver can hold at once", (2, 1024)),
    *PLAYER,
    Option("interleave", int, "spread frames over N packets; adds the sender", (2, 64)),
)


def capacity(method: Method) -> int:
    least = method.depth + max(method.depth, 2)
    return int(method.capacity or max(least, player_capacity(method)))


def timing(method: Method) -> Timing:
    return player_timing(method, capacity(method))


def lag(method: Method) -> int:
    """Frames by which what the receiver gives is behind what the sender takes."""
    return int(((method.interleave or 1) - 1) * method.packet_size + method.delay)


def sender_parts(method: Method) -> list[Part]:
    if not (spread := method.interleave):
        return []
    return [Part("interleave", holes={"columns": [column(n, spread) for n in range(spread)]})]


def receiver_parts(method: Method) -> list[Part]:
    if not method.packet_size:
        return []
    exports = {
        "rules": rules(method.sequence_wrap, method.depth),
        "room": capacity(method),
        "value_t": SAMPLE_TYPES[method.sample_type],
        "keeps_originals": (method.sample_type, method.precision) == ("int32", "float32"),
        "receiver_t": f"{method.name}_receiver_t",
        "lag": lag(method),
        "flush_packets": -(-lag(method) // method.packet_size),
    }
    reorder = [Part("deinterleave")] * bool(method.interleave) + [Part("slots"), Part("reorder")]
    reorder += [Part("reblock")] * (not method.interleave) + [Part("gap_end")] * method.plans
    receiver = Part("receiver", exports=exports)
    if not method.latency:
        return [*reorder, receiver]
    return reorder + player_parts(method, capacity(method), receiver)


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
    else:
        check_player(method, capacity(method))
    if method.interleave:
        _check_interleaving(method)


def _check_interleaving(method: Method) -> None:
    spread = method.interleave
    if spread & (spread - 1):
        raise GapmendError(f"interleave must be 2, 4, 8, 16, 32 or 64, not {spread}")
    if method.usual_packet > 1 or CROSSFADE in method.options:
        raise GapmendError(
            f"method {method.method} conceals whole packets, and interleaving turns a lost packet"
            " into single samples; use method lattice, as the presets sensor and"
            " audio-48k-interleaved do, or leave interleave out"
        )
    if method.sequence_wrap % spread:
        raise GapmendError(
            f"a packet's number modulo {spread} says which frames it holds, so sequence_wrap must"
            f" be a multiple of interleave, and {method.sequence_wrap} is not"
        )
