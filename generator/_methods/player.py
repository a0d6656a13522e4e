"""The player's options and parts. A receiver with `latency` has one."""

from gapmend.reference.link.jitter import KEPT_PEAKS, RECENT_PERIODS
from gapmend.reference.link.timing import Timing

from .._errors import GapmendError
from .base import Method, Option, Part

_WIDE_TYPES = {"int16": "int32_t", "int32": "int64_t", "float": "float"}
_SPARE_PACKETS = {"call": 16, "stream": 32}  # in the default capacity, which stored specs rely on

PLAYER = (
    Option(
        "latency", int, "fewest packets kept in hand; adds the player, a jitter buffer", (1, 500)
    ),
    Option(
        "playout",
        str,
        "call keeps the delay short; stream cuts nothing, for music and spoken replies",
        tuple(_SPARE_PACKETS),
        default="call",
    ),
)


def player_capacity(method: Method) -> int:
    """The default, or 0 with no player."""
    return 2 * method.latency + _SPARE_PACKETS[method.playout] if method.latency else 0


def player_timing(method: Method, capacity: int) -> Timing:
    """A spec has no sample rate. If the method does not imply one, a packet is taken for 10 ms."""
    size = method.packet_size
    tick = min(max(method.ten_ms, 40) if method.ten_ms else max(size, 80), 480)
    return Timing(size, tick, method.latency * size, (capacity - 2) * size)


def player_parts(method: Method, capacity: int, receiver: Part) -> list[Part]:
    """With the receiver in its place among them."""
    splices = method.playout == "call"
    sizes = {
        "timing": player_timing(method, capacity),
        "splices": splices,
        "recent_periods": RECENT_PERIODS,
        "kept_peaks": KEPT_PEAKS,
        "wide_t": _WIDE_TYPES[method.sample_type],
        "wide_zero": "0.0f" if method.sample_type == "float" else "0",
    }
    names = ["jitter", "drift", "pacer", "splicer", "resampler", *["stretcher"] * splices]
    return [Part("timing", exports=sizes), *map(Part, names), receiver, Part("player")]


def check_player(method: Method, capacity: int) -> None:
    latency = method.latency
    if not latency:
        if method.playout != "call":
            raise GapmendError("playout is for the player; set latency to add one")
    elif capacity < latency + 2:
        raise GapmendError(
            f"latency {latency} needs room for {latency + 2} packets, and more on a link that"
            " stalls; raise capacity, or leave it out"
        )
    elif method.sequence_wrap < 4 * latency:
        raise GapmendError(
            f"with {method.sequence_wrap} sequence numbers, a packet that is {latency} late cannot"
            f" be told from an early one; lower latency to {method.sequence_wrap // 4}"
        )
