"""Simulated loss."""

import math
import numbers
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gapmend.reference.link.interleave import column

from .._engines.base import Flags
from .._errors import GapmendError
from .._signals import Signal, Unsaid, check_burst, check_count, lost_packets
from .._spec import Spec

_LARGEST_TRACE = 64 << 20  # bytes
#: The defaults of `packet` and `ahead`. A receiver's own take their place.
ONE_SAMPLE, NONE_AHEAD = Unsaid(1), Unsaid(0)


class _UnsaidShare(float):
    """A default that can be told from the same number, given."""


USUAL_LOSS = _UnsaidShare(0.3)


@dataclass(frozen=True, eq=False)
class Loss:
    """Whole packets are lost: independently, in bursts, or as in a trace."""

    rate: float
    packet: int = 1
    burst: float | None = None
    trace: Flags | None = None
    seed: int = 0
    ahead: int = 0  # samples after a gap that are in hand when it is filled
    replayed: bool = False  # the trace is that of a log of arrivals

    def __post_init__(self) -> None:
        check_count("ahead", self.ahead)
        legal = isinstance(self.rate, numbers.Real) and 0 < float(self.rate) < 1
        if not legal and self.trace is None:
            raise GapmendError(f"loss must be between 0 and 1, as in 0.3, not {self.rate!r}")
        if not isinstance(self.packet, int | np.integer) or not 1 <= self.packet < 2**31:
            raise GapmendError(f"packet must be a positive whole number, not {self.packet!r}")
        if not isinstance(self.seed, int | np.integer) or self.seed < 0:
            raise GapmendError(f"seed must be a whole number from 0, not {self.seed!r}")
        if self.burst is not None:
            if self.trace is not None:
                raise GapmendError("a trace has its own bursts; leave burst out")
            check_burst(self.burst, self.rate)

    def __str__(self) -> str:
        unit = "samples" if self.packet == 1 else f"{self.packet}-sample packets"
        if self.replayed:
            return f"{unit} lost as on your link"
        how = f"in bursts of {self.burst:g}" if self.burst else "independently"
        bridged = f", and {self.ahead} samples in hand after a gap" if self.ahead else ""
        return f"{unit} lost {how if self.trace is None else 'as in the trace'}{bridged}"

    def lost(self, length: int, pattern: int, interleave: int | None = None) -> Flags:
        """Each `pattern` number gives another draw. The first sample always arrives."""
        random, spread = np.random.default_rng([self.seed, pattern]), interleave or 1
        count = length // self.packet + spread
        if self.trace is not None:
            shift = random.integers(len(self.trace)) if pattern else 0
            packets = np.resize(np.roll(self.trace, shift), count)
        else:
            packets = lost_packets(random, count, self.rate, self.burst)
        frames = np.arange(length)
        carriers = frames // self.packet
        if interleave:  # of the K packets from its own on, the one that has its column
            columns = np.array([column(number, spread) for number in range(spread)])
            carriers += (columns[frames % spread] - carriers) % spread
        lost = packets[carriers]
        lost[:1] = False
        return lost

    def apply(self, signal: Signal, pattern: int) -> Signal:
        return np.where(self.lost(len(signal), pattern), np.nan, signal)

    def patterns_for(self, gaps: int, length: int) -> int:
        """How many patterns of `length` samples hold about this many gaps between them."""
        return math.ceil(gaps * self.packet * (self.burst or 1) / (length * self.rate))


def as_received(packet: int, ahead: int, packet_sizes: Iterable[int | None]) -> tuple[int, int]:
    """`packet` and `ahead`. A receiver loses whole packets, and bridges a gap to the next one."""
    sizes = sorted({size for size in packet_sizes if size})
    if sizes and packet is ONE_SAMPLE:
        if len(sizes) > 1:
            raise GapmendError(
                f"the specs receive packets of {sizes[0]} and of {sizes[1]} samples;"
                " set packet, to say how many are lost together"
            )
        packet = sizes[0]
    return packet, sizes[0] if sizes and ahead is NONE_AHEAD else ahead


def check_interleaved(specs: Iterable[Spec], packet: int) -> None:
    for spec in specs:
        if spec.interleave and spec.packet_size != packet:
            raise GapmendError(
                f"packets of {packet} samples are lost, but a spec interleaves packets of"
                f" {spec.packet_size}; give it packet_size {packet}, or leave packet out"
            )


def check_alone(loss: Any, packet: int, burst: float | None, trace: Any, ahead: int) -> None:
    """For a replay of the user's link."""
    said = {
        "loss": loss is not USUAL_LOSS,
        "packet": packet is not ONE_SAMPLE,
        "burst": burst is not None,
        "trace": trace is not None,
        "ahead": ahead is not NONE_AHEAD,
    }
    if name := next(filter(said.get, said), None):
        raise GapmendError(f"the log of arrivals says what is lost, and when; leave {name} out")


def losses(
    rates: Any, packet: int, burst: float | None, trace: Any, seed: int, ahead: int = 0
) -> list[Loss]:
    if trace is None:
        found = [Loss(rate, packet, burst, None, seed, ahead) for rate in np.ravel(rates).tolist()]
        if not found:
            raise GapmendError("no loss rate was given; try 0.3")
        return found
    flags = _read_trace(Path(trace)) if isinstance(trace, str | os.PathLike) else np.ravel(trace)
    if not np.isin(flags, (0, 1)).all() or len(np.unique(flags)) < 2:
        raise GapmendError("a trace must hold both 1 (lost) and 0 (received), and nothing else")
    return [Loss(float(np.mean(flags)), packet, burst, flags.astype(bool), seed, ahead)]


def _read_trace(path: Path) -> Flags:
    try:
        with path.open("rb") as file:
            raw = file.read(_LARGEST_TRACE + 1)
    except OSError as error:
        raise GapmendError(f"cannot read {path}: {error.strerror}; check the path") from None
    # Dropping these bytes also drops any byte-order mark, and the zeros of UTF-16.
    digits = raw.translate(None, b" \t\r\n,;\0\xef\xbb\xbf\xff\xfe")
    if len(raw) > _LARGEST_TRACE or digits.strip(b"01"):
        raise GapmendError(f"{path} is not a trace; it must be 0s and 1s alone, under 64 MB")
    return np.asarray(np.frombuffer(digits, np.uint8) == ord("1"))
