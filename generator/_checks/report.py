"""What `profile` found, and the words for it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Profile:
    """The cost of the C function `call`. Cycles leave out flash wait states.

    With a receiver, a call includes the push of a packet, and a sample is a frame of all channels.
    Where the core has no published timings, cycles are the top of their range.
    """

    name: str
    target: str  # the emulated core
    compiler: str
    flash_bytes: int
    runtime_bytes: int  # the compiler's own helpers, such as software floats
    state_bytes: int  # of one channel's filter
    stack_bytes: int  # the deepest that the measured calls went
    loss: float
    mean_instructions: float  # a sample
    mean_divisions: float
    worst_instructions: int  # in one call
    worst_divisions: int
    #: The loads take one cycle an instruction and 14 a division. Prefer those by cycles, below.
    mean_load: float | None  # a share of the CPU, given a clock and a rate
    worst_load: float | None  # of the time that one call's samples last
    packet: int | None = None
    mean_packet_instructions: float | None = None
    worst_bridged_instructions: int | None = None  # where the method can use the next packet
    worst_bridged_load: float | None = None
    advice: str | None = None
    mean_cycles: float = 0.0  # a sample
    worst_cycles: int = 0  # in one call
    worst_bridged_cycles: int | None = None
    mean_cycles_range: tuple[float, float] | None = None  # None where the core has a cycle model
    worst_cycles_range: tuple[int, int] | None = None
    mean_cycle_load: float | None = None
    worst_cycle_load: float | None = None  # of the worst call, bridged or not
    call: str = "step"
    chip: str | None = None
    clock: float | None = None  # in Hz, as given or the default of the chip's SDK
    slowest_clock: float | None = None  # at which no output is late, given a rate
    receiver_bytes: int | None = None
    ram_bytes: int = 0  # the state or the whole receiver, and NAME_STACK_BYTES
    fits: bool | None = None  # in time and in the chip's RAM, given a clock and a rate
    verdict: str = ""
    buffer: int | None = None  # frames that the output queue holds, as given
    least_buffer: int | None = None  # that never runs dry; None if the chip cannot keep up at all
    sustainable_loss: float | None = None  # the most at which `buffer` never runs dry
    #: With interleaving. The worst call then has `worst_lost` of the last K packets lost.
    worst_lost: int | None = None
    outage_cycles: int | None = None  # of the longest call in an outage, or on joining a stream
    sender_cycles: float | None = None  # a frame, on the same core
    sender_bytes: int | None = None

    def __str__(self) -> str:
        return "\n".join([*self._figures(), "", *filter(None, [self.advice, self.verdict])])

    def _figures(self) -> Iterator[str]:
        core = f"{self.chip}, as {self.target}" if self.chip else self.target
        yield f"{self.name}_{self.call} on {core} ({self.compiler})"
        yield f"flash    {self.flash_bytes:8} bytes, and {self.runtime_bytes} of compiler helpers"
        yield f"state    {self.state_bytes:8} bytes" + (" a channel" if self.receiver_bytes else "")
        if self.receiver_bytes:
            yield f"receiver {self.receiver_bytes:8} bytes, with its packets and every channel"
        yield f"stack    {self.stack_bytes:8} bytes in these calls"
        unit = "packet" if self.packet and self.call != "play" else "call"
        sample = "frame" if self.call in ("pull", "play") else "sample"
        yield (
            f"mean     {self.mean_cycles:8.0f} cycles a {sample} at {self.loss:.0%} loss:"
            f" {self.mean_instructions:.0f} instructions, with {self.mean_divisions:.1f} divisions"
        )
        if self.packet:
            yield (
                f"         {self.mean_cycles * self.packet:8.0f} cycles and"
                f" {self.mean_packet_instructions:.0f} instructions a {unit} of {self.packet}"
            )
        yield (
            f"worst    {self.worst_cycles:8} cycles in one {unit}:"
            f" {self.worst_instructions} instructions, with {self.worst_divisions} divisions"
        )
        if (self.worst_bridged_cycles or 0) > self.worst_cycles:
            yield (
                f"         {self.worst_bridged_cycles:8} cycles in one that is bridged:"
                f" {self.worst_bridged_instructions} instructions"
            )
        if self.outage_cycles:
            yield f"outage   {self.outage_cycles:8} cycles in one {unit} of an outage or a join"
        if self.mean_cycle_load is not None and self.clock:
            yield (
                f"load     {self.mean_cycle_load:8.1%} of the CPU at {megahertz(self.clock)}; the"
                f" worst {unit} takes {self.worst_cycle_load:.0%} of a"
                f" {unit if self.packet else 'sample'}'s time"
            )
        if self.sender_cycles:
            yield f"sender   {self.sender_cycles:8.1f} cycles a frame; {self.sender_bytes} bytes"


def megahertz(hertz: float) -> str:
    """Rounded up to three figures, so that the clock named is enough."""
    step = 10.0 ** (math.floor(math.log10(hertz)) - 2)
    return f"{math.ceil(round(hertz / step, 6)) * step / 1e6:g} MHz"
