"""What `make fuzz` searches, and the faults that it must find."""

from dataclasses import replace
from typing import NamedTuple

from gapmend import Spec


class Subject(NamedTuple):
    spec: Spec
    flags: tuple[str, ...] = ()  # for the compiler


_SPEECH = Spec(6, method="speech", pitch=90, fade=400, comfort=True)
_AUDIO = Spec(4, method="audio", history=384, fade=900)
_PATTERN = Spec(method="pattern", history=512, fade=400)
_RECEIVER = Spec(2, method="lms", packet_size=4, channels=2, sequence_wrap=65536)
_PLAYER = Spec(1, method="lms", packet_size=40, latency=2)
_INTERLEAVED = Spec(3, delay=2, block=2, packet_size=11, channels=2, interleave=4)

#: Short histories, so that a short search fills them many times.
QUICK = {
    "speech": Subject(_SPEECH),
    "speech-fixed": Subject(replace(_SPEECH, precision="fixed")),
    "audio": Subject(_AUDIO),
    "pattern": Subject(_PATTERN),
    "blend": Subject(Spec(6, method="blend", history=320)),
    "pattern-fixed": Subject(replace(_PATTERN, precision="fixed")),
    "player": Subject(_PLAYER),
    "interleaved": Subject(_INTERLEAVED),
}

FULL = QUICK | {
    **{
        name: Subject(Spec.preset(name))
        for name in (
            "speech-8k",
            "speech-16k",
            "audio-48k",
            "heartbeat",
            "sensor",
            "sensor-packets",
        )
    },
    **{
        f"{name}-fixed": Subject(Spec.preset(name, precision="fixed"))
        for name in ("speech-8k", "heartbeat")
    },
    **{
        f"{name}-portable": Subject(Spec.preset(name), ("-DGAPMEND_NO_SIMD",))
        for name in ("speech-8k", "audio-48k", "heartbeat")
    },
    "block": Subject(Spec(block=8)),
    "receiver": Subject(_RECEIVER),
    "receiver-blend": Subject(replace(_RECEIVER, method="blend", order=3, history=256)),
    "player-speech-8k": Subject(Spec.preset("speech-8k", packet_size=80, latency=2)),
    "player-int32": Subject(
        Spec(4, delay=3, packet_size=2, channels=2, sample_type="int32", latency=30)
    ),
    "player-float": Subject(
        replace(_PLAYER, packet_size=500, sample_type="float", sequence_wrap=2**32, latency=1)
    ),
    "player-stream": Subject(replace(_PLAYER, packet_size=100, capacity=6, playout="stream")),
    "interleaved-player": Subject(
        replace(_INTERLEAVED, precision="fixed", packet_size=40, interleave=16, latency=2)
    ),
    "interleaved-int32": Subject(
        replace(_INTERLEAVED, packet_size=1, sample_type="int32", interleave=64)
    ),
    "audio-48k-interleaved": Subject(Spec.preset("audio-48k-interleaved")),
    "player-tight": Subject(replace(_PLAYER, sequence_wrap=4, depth=1, latency=1, capacity=3)),
}


class Fault(NamedTuple):
    subject: Subject
    old: str
    new: str
    report: str  # words of the report that it must cause


FAULTS = {
    "a read one past a full history, into the next member": Fault(
        QUICK["pattern"],
        "state->history, gapmend_known_(state));",
        "state->history, gapmend_known_(state) + 1);",
        "use-after-poison",
    ),
    "a bridge that reads past the caller's samples": Fault(
        QUICK["audio"],
        "(seen < ahead)",
        "(next != NULL) && (seen <= ahead)",
        "heap-buffer-overflow",
    ),
    "a history that is short, and not padded with zeros": Fault(
        QUICK["audio"], "out[n] = 0.0f;", "", "uninitialized"
    ),
    "a cross-fade that never ends": Fault(
        QUICK["speech-fixed"], "state->crossfade_left--;", "", "out == given"
    ),
}
