"""What `make prove` proves, and the faults that it must find."""

from dataclasses import replace
from typing import NamedTuple

from gapmend import Spec

STATE = ("init", "state")
RECEIVER = ("receiver_init", "receiver", "write")


class Subject(NamedTuple):
    spec: Spec
    only: tuple[str, ...] = ()  # the obligations, where the others are as in an earlier subject
    int_bits: int = 32
    define: str = ""  # a macro


_SMALL = Spec(4, delay=3)
_FIXED = Spec(2, delay=1, precision="fixed")
_LINK = Spec(2, delay=1, packet_size=4, channels=2, sample_type="int32", depth=1)
_WRITES = Spec(2, packet_size=3, channels=2, depth=1, capacity=2)
_ROBUST = Spec(4, method="robust", coefficients=(1.5, -0.7), excitation=1, noise=0.3, delay=1)

QUICK = {
    "lattice": Subject(_SMALL),
    "lattice, 16-bit int": Subject(replace(_SMALL, optimize="size", catch_up=1), STATE, 16),
    "block": Subject(Spec(2, delay=1, block=4), STATE),
    "fixed": Subject(_FIXED),
    "fixed, long multiply": Subject(_FIXED, STATE, define="GAPMEND_LONG_MULTIPLY=1"),
    "receiver": Subject(_LINK, RECEIVER[:2]),
    "write": Subject(_WRITES, RECEIVER),
    "kalman-rls": Subject(Spec(3, method="kalman-rls", delay=1), STATE),
    "rls": Subject(Spec(3, method="rls"), STATE),
    "kalman-lms": Subject(Spec(3, method="kalman-lms", delay=1), STATE),
    "lms": Subject(Spec(3, method="lms"), STATE),
    "tracker": Subject(Spec(3, method="tracker", delay=1), STATE),
    "denoising": Subject(Spec(3, noise=0.01, dropout_rate=0.1, delay=1), STATE),
    "robust": Subject(replace(_ROBUST, order=3, moving_average=(0.4,), dropout_rate=0.1), STATE),
    "speech-8k-steady": Subject(Spec.preset("speech-8k-steady"), STATE),
}

FULL = QUICK | {
    "default": Subject(Spec(), STATE),
    "sensor": Subject(Spec.preset("sensor")),
    "block of 8": Subject(replace(_SMALL, block=8), STATE),
    "fixed, order 6": Subject(replace(_FIXED, order=6, delay=5), STATE),
    "fixed, 16-bit int": Subject(
        Spec(3, 0.9999, precision="fixed", optimize="size", catch_up=1, track_offset=False),
        int_bits=16,
    ),
    "float64": Subject(replace(_SMALL, precision="float64", coefficients=(0.5,))),
    "16-bit int": Subject(_SMALL, int_bits=16),
    "receiver, int16": Subject(Spec(2, packet_size=20), RECEIVER),
    "receiver, float": Subject(
        Spec(2, packet_size=5, channels=3, sample_type="float", sequence_wrap=2**32, depth=3),
        RECEIVER,
    ),
    "interleaved": Subject(replace(_LINK, packet_size=3, interleave=4), (*RECEIVER, "sender")),
    "interleaved, 16-bit int": Subject(
        Spec(2, packet_size=5, interleave=8, optimize="size"), (*RECEIVER, "sender"), 16
    ),
    "write, float": Subject(replace(_WRITES, sample_type="float", channels=1), RECEIVER),
    "receiver, 16-bit int": Subject(_LINK, RECEIVER, 16),
    "speech": Subject(Spec(4, method="speech", pitch=40, track_offset=False)),
    "speech-16k-steady": Subject(Spec.preset("speech-16k-steady"), STATE),
    "audio-48k-steady": Subject(Spec.preset("audio-48k-steady"), STATE),
}


class Fault(NamedTuple):
    subject: Subject
    old: str
    new: str
    alarm: str  # words of the alarm that it must raise


_TINY = Subject(Spec(2, delay=1), ("state",))
FAULTS = {
    "an age that outlives the ring": Fault(
        _TINY, "(age == GAPMEND_ORDER)", "(age > GAPMEND_ORDER)", "the_invariant"
    ),
    "a pointer that strays into the next member": Fault(
        _TINY, "int j = 0; j <= i; j++", "int j = 0; j <= (i + 2); j++", "out of bounds"
    ),
    "a write before the caller's buffer": Fault(
        _TINY, "out[n] = gapmend_output_", "out[n - 1] = gapmend_output_", "invalid pointer"
    ),
    "a write before the caller's coefficients": Fault(
        _TINY, "k[i] = state->reflection", "k[i - 1] = state->reflection", "invalid pointer"
    ),
    "a read before a block of one sample": Fault(
        _TINY._replace(only=("wrappers",)),
        "sample = in[n];",
        "sample = (count == 1u) ? *(in - 1) : in[n];",
        "invalid pointer",
    ),
    "a counter that overflows": Fault(
        _TINY, "state->left--;", "state->left *= 1 << 21;", "overflow"
    ),
    "a NaN that reaches a cast": Fault(
        Subject(Spec(2, method="packet", pitch=40), ("state",)),
        "(2.0f, period)",
        "(period, 2.0f)",
        "non-finite",
    ),
    "a fixed-point sum that overflows": Fault(
        Subject(Spec(1, precision="fixed"), ("state",)),
        "high + margin",
        "high * margin",
        "overflow",
    ),
    "an init that leaves a byte": Fault(
        _TINY._replace(only=("init",)), "i = 0u; i < sizeof", "i = 1u; i < sizeof", "assertion"
    ),
    "a write that is read past its end": Fault(
        Subject(replace(_WRITES, packet_size=2, channels=1), ("write",)),
        "rest->count -= count;",
        "rest->count -= (count > 1u) ? (count - 1u) : count;",
        "out of bounds",
    ),
    "a sender that runs off its ring": Fault(
        Subject(replace(_LINK, interleave=4), ("sender",)),
        "(place >= GAPMEND_RING_FRAMES_)",
        "(place > GAPMEND_RING_FRAMES_)",
        "out of bounds",
    ),
    "a receiver that overfills": Fault(
        Subject(_LINK, ("receiver",)),
        "if (slot > GAPMEND_CAPACITY_)",
        "if (slot > GAPMEND_CAPACITY_ + 1)",
        "out of bounds",
    ),
}
