"""Whether measured code fits a chip, and what to change if it does not."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from .._codegen.packages import optimisation_level
from .._engines.chips import Chip
from .._errors import GapmendError
from .._methods import Method
from .._spec import Spec, resolve
from .backlog import Backlog
from .report import Profile, megahertz

#: Options that set the work of a call, where a method has them.
_COSTLY = ("order", "pitch", "history")
#: Options that set a receiver's size, and the least of each.
_RECEIVERS = {"channels": 1, "depth": 1, "interleave": 2}


def judged(found: Profile, spec: Spec, chip: Chip | None, backlog: Backlog | None) -> Profile:
    """The profile with its loads by cycles, its slowest clock, its buffer and its verdict."""
    method = resolve(spec)
    if backlog:
        found = _timed(found, backlog)
    excess = _too_large(found, spec, chip, found.buffer)
    late = found.fits is False
    if excess and found.fits:
        found = replace(found, fits=False)

    lines = [*_caveats(found, spec, chip), _memory(found, spec, chip), *_time(found, backlog)]
    lines += _interleaving(found, spec)
    if excess:
        # Depth sets how many packets are held only if nothing else does.
        smaller = ["capacity"] if spec.capacity or spec.latency else _options(method, "depth")
        smaller += _options(method, "channels", "interleave", *_COSTLY)
        smaller += [] if _too_large(found, spec, chip, None) else ["--buffer"]
        lines.append(f"It does not fit in the chip's RAM{excess}. Lower {_listed(smaller)}.")
    if late:
        lines.append("It does not fit in the time.")
        for heading, advice in (
            ("Any one of these is enough:", [*_cures(found, spec, chip)]),
            ("These lower the load. Measure again after each:", [*_savings(found, method)]),
        ):
            lines += [heading, *(f"- {each}" for each in advice)] if advice else []
    elif found.fits and found.buffer and found.least_buffer:
        lines.append(f"It fits, with {found.buffer - found.least_buffer} frames to spare.")
    elif found.fits:
        spare = 1 - (found.worst_cycle_load or 0)
        lines.append(f"It fits, with {spare:.0%} of the deadline left for the rest of your code.")
    return replace(found, verdict="\n".join(lines))


def longest_call(found: Profile) -> int:
    """In cycles, bridged or not."""
    return max(found.worst_cycles, found.worst_bridged_cycles or 0)


def _timed(found: Profile, backlog: Backlog) -> Profile:
    """With the fields that need a rate. Here `fits` speaks of time alone."""
    clock, buffer = found.clock, found.buffer
    unbuffered = longest_call(found) * backlog.rate / (found.packet or 1)
    found = replace(found, slowest_clock=backlog.slowest_clock(buffer) if buffer else unbuffered)
    if not clock:
        return found
    least = backlog.least_buffer(clock, backlog.loss)
    return replace(
        found,
        mean_cycle_load=found.mean_cycles * backlog.rate / clock,
        worst_cycle_load=unbuffered / clock,
        least_buffer=least,
        sustainable_loss=backlog.sustainable_loss(clock, buffer) if buffer else None,
        fits=least is not None and least <= buffer if buffer else unbuffered <= clock,
    )


def _buffer_bytes(spec: Spec, frames: int | None) -> int:
    return (frames or 0) * spec.channels * (2 if spec.sample_type == "int16" else 4)


def _too_large(found: Profile, spec: Spec, chip: Chip | None, buffer: int | None) -> str:
    """The limit that it breaks, as the end of a sentence, or nothing."""
    if not chip:
        return ""
    if found.ram_bytes + _buffer_bytes(spec, buffer) > 1024 * chip.ram_kilobytes:
        return f" of {chip.ram_kilobytes} KB"
    most = chip.static_kilobytes
    if most and (found.receiver_bytes or found.state_bytes) > 1024 * most:
        return f", of which static data can have only {most} KB"
    return ""


def _caveats(found: Profile, spec: Spec, chip: Chip | None) -> Iterator[str]:
    yield "Instructions are not cycles. The cycles are modelled, and flash wait states are extra."
    if chip and chip.xtensa:
        yield f"The {chip.name} is an Xtensa, which is not emulated. Its nearest is {chip.target}."
        yield "The cycles are scaled from that core's, so are an estimate: time it on the board."
    elif found.worst_cycles_range:
        low, high = found.worst_cycles_range
        yield (
            "This core's timings are not modelled exactly, so the cycles are the top of a range:"
            f" it may take {low / high:.0%} to 100% of them."
        )
    if chip and chip.most_megahertz and found.clock == 1e6 * chip.megahertz:
        yield (
            f"The {chip.name} runs at {chip.megahertz} MHz by default, and can be set to"
            f" {chip.most_megahertz} MHz. --clock {chip.most_megahertz}M measures that."
        )
    usual = optimisation_level(spec)
    level = re.findall(r" (-O\S*)", f" {usual} {found.compiler}")[-1]
    if level == usual:
        yield (
            f"This holds only if {spec.name}.c is compiled with {level}. The packages see to that;"
            " with the plain files, set it yourself."
        )
    else:
        yield f"This holds only if {spec.name}.c is compiled with {level}. Packages use {usual}."
    if spec.packet_size and found.call not in ("pull", "play"):
        yield (
            f"This is one channel's filter. The receiver takes packets of {spec.packet_size}:"
            " leave out --packet to measure it."
        )


def _memory(found: Profile, spec: Spec, chip: Chip | None) -> str:
    static = found.receiver_bytes or found.state_bytes
    queue = _buffer_bytes(spec, found.buffer)
    return (
        f"RAM: {found.ram_bytes} bytes in all"
        + (f", of the chip's {chip.ram_kilobytes} KB" if chip else "")
        + f". That is {static} for the {'receiver' if found.receiver_bytes else 'state'}, and"
        f" {found.ram_bytes - static} of stack to reserve."
        + (f" Your output buffer takes {queue} more." if queue else "")
    )


def _time(found: Profile, backlog: Backlog | None) -> Iterator[str]:
    size, unit = found.packet or 1, "packet" if found.packet and found.call != "play" else "call"
    if not backlog and found.clock:
        yield (
            f"Time: at {megahertz(found.clock)}, the worst {unit} meets its deadline at sample"
            f" rates up to {int(found.clock * size / longest_call(found))} Hz."
            " Give --rate for yours."
        )
    elif not backlog:
        yield (
            f"Time: the worst {unit} meets its deadline if the clock is"
            f" {-(-longest_call(found) // size)} times the sample rate. Give --clock and --rate to"
            " see whether it fits."
        )
    elif not found.slowest_clock:
        yield f"Time: the buffer must hold more than the {size} frames of one {unit}."
    elif found.buffer:
        yield (
            f"Time: the buffer of {found.buffer} frames must never run dry. The slowest clock that"
            f" meets this deadline is {megahertz(found.slowest_clock)}."
        )
    else:
        yield (
            f"Time: the worst {unit} must end within {1e3 * size / backlog.rate:.3g} ms. The"
            f" slowest clock that meets this deadline is {megahertz(found.slowest_clock)}."
        )
    if backlog and found.clock and (found.buffer or not found.fits):
        yield _queue(found, backlog)


def _interleaving(found: Profile, spec: Spec) -> Iterator[str]:
    if not found.outage_cycles:
        return
    unit = "call" if found.call == "play" else "packet"
    yield (
        f"The worst {unit} has {found.worst_lost} of the last {spec.interleave} packets lost, the"
        " most that this loss brings once in a million."
    )
    if found.worst_cycle_load:
        load = found.worst_cycle_load * found.outage_cycles / found.worst_cycles
        yield (
            f"Outage: while the link is down, or just after joining, a {unit} takes up to"
            f" {load:.0%} of its time."
            + (" Your output may run dry until packets flow again." if load > 1 else "")
        )


def _queue(found: Profile, backlog: Backlog) -> str:
    bursts = f" in bursts of {backlog.burst:.3g}" if backlog.burst else ""
    text = f"Buffer: at {_percent(backlog.loss)} loss{bursts}, "
    if found.least_buffer:
        minutes = f"{backlog.seconds / 60:.3g} simulated minutes"
        text += f"it takes {found.least_buffer} frames to last {minutes} without running dry."
    else:
        text += "the calls cannot keep up on average, so no buffer is enough."
    if found.sustainable_loss:
        text += f" Yours sustains a loss of {_percent(found.sustainable_loss)}."
    return text


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _cures(found: Profile, spec: Spec, chip: Chip | None) -> Iterator[str]:
    """Changes that are known to leave enough time."""
    assert found.worst_cycle_load
    least = found.least_buffer
    if least and not _too_large(found, spec, chip, least):
        yield f"Queue {least} frames of output, counting all your DMA buffers: --buffer {least}."
    fastest = 1e6 * (chip.most_megahertz or chip.megahertz) if chip else math.inf
    if found.slowest_clock and found.slowest_clock <= fastest:
        yield f"Use a clock of {megahertz(found.slowest_clock)} or more."
    elif found.slowest_clock:
        yield f"Use a faster chip: one like this would need {megahertz(found.slowest_clock)}."
    if found.sustainable_loss:
        yield f"Keep the loss to {_percent(found.sustainable_loss)} or less."
    size = found.packet or 1
    unbridged = found.worst_cycle_load * found.worst_cycles / longest_call(found)
    if found.worst_bridged_cycles and unbridged <= min(1, (found.buffer or 2 * size) / size - 1):
        yield (
            f"Fill losses with {found.name}_process_i16, and never bridge. The worst packet then"
            f" takes {unbridged:.0%} of its time."
        )


def _savings(found: Profile, method: Method) -> Iterator[str]:
    if not found.packet and (found.mean_cycle_load or 0) < 1:
        yield "Pass blocks of samples, which spreads the worst call. --packet N measures that."
    if found.call == "play" and not found.buffer and (found.mean_cycle_load or 0) < 1:
        yield "Play more frames in each call, which spreads the worst. --packet N measures that."
    elif method.usual_packet > 1:
        yield "Send longer packets. Most of the work is done once for each loss."
    if not found.packet and _can_change(method, catch_up=1):
        yield "Set catch_up = 1, which spreads the work that follows a gap."
    if method.optimize == "size":
        yield 'Set optimize = "speed".'
    if cheaper := _options(method, "channels", *_COSTLY):
        yield f"Lower {_listed(cheaper)}."


def _options(method: Method, *names: str) -> list[str]:
    """Those of the names that the spec takes."""
    taken = {option.name for option in method.options}
    if method.packet_size:
        taken |= {x for x, least in _RECEIVERS.items() if (method.values.get(x) or 0) > least}
    return [name for name in names if name in taken]


def _can_change(method: Method, **changes: object) -> bool:
    spec = Spec(**method.given)
    try:
        return replace(spec, **changes) != spec  # type: ignore[arg-type]
    except GapmendError:
        return False


def _listed(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
