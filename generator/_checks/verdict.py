"""Whether measured code fits a chip, and what to change if it does not."""

from collections.abc import Iterator
from dataclasses import replace

from .._engines.chips import Chip
from .._errors import GapmendError
from .._methods import Method
from .._spec import Spec
from .report import Profile, megahertz

#: Options that set the work of a call, where a method has them.
_COSTLY = ("order", "pitch", "history")


def judged(found: Profile, method: Method, chip: Chip | None, rate: float | None) -> Profile:
    """The profile with its loads by cycles, its slowest clock and its verdict."""
    if rate:
        found = replace(found, slowest_clock=_longest(found) * rate / (found.packet or 1))
    if rate and found.clock and found.slowest_clock:
        load = found.slowest_clock / found.clock
        found = replace(
            found,
            mean_cycle_load=found.mean_cycles * rate / found.clock,
            worst_cycle_load=load,
            fits=load <= 1 and not _too_large(found, chip),
        )
    lines = [*_caveats(found, method, chip), _memory(found, chip), _time(found, rate)]
    if _too_large(found, chip):
        smaller = _listed(_options(method, "channels", "capacity", "depth", *_COSTLY))
        lines.append(f"It does not fit in the chip's RAM. Lower {smaller}.")
    if (found.worst_cycle_load or 0) > 1:
        lines.append("It does not fit in the time. Any of these will help:")
        lines += [f"- {cure}" for cure in _cures(found, method)]
    elif found.fits:
        spare = 1 - (found.worst_cycle_load or 0)
        lines.append(f"It fits, with {spare:.0%} of the deadline left for the rest of your code.")
    return replace(found, verdict="\n".join(lines))


def _longest(found: Profile) -> int:
    return max(found.worst_cycles, found.worst_bridged_cycles or 0)


def _too_large(found: Profile, chip: Chip | None) -> bool:
    return chip is not None and found.ram_bytes > 1024 * chip.ram_kilobytes


def _caveats(found: Profile, method: Method, chip: Chip | None) -> Iterator[str]:
    yield "Instructions are not cycles. The cycles are modelled, and flash wait states are extra."
    if chip and chip.xtensa:
        yield f"The {chip.name} is an Xtensa, which is not emulated. Its nearest is {chip.target}."
        yield "Trust the state's size, but the time only to a factor of two: time it on the board."
        yield "The cycles above are already twice that core's, so do not double them again."
    elif found.worst_cycles_range:
        low, high = found.worst_cycles_range
        yield (
            "This core's timings are not modelled exactly, so the cycles are the top of a range:"
            f" it may take {low / high:.0%} to 100% of them."
        )
    if method.packet_size and found.call not in ("pull", "play"):
        yield (
            f"This is one channel's filter. The receiver takes packets of {method.packet_size}:"
            " leave out --packet to measure it."
        )


def _memory(found: Profile, chip: Chip | None) -> str:
    static = found.receiver_bytes or found.state_bytes
    return (
        f"RAM: {found.ram_bytes} bytes in all"
        + (f", of the chip's {chip.ram_kilobytes} KB" if chip else "")
        + f". That is {static} for the {'receiver' if found.receiver_bytes else 'state'}, and"
        f" {found.ram_bytes - static} of stack to reserve."
    )


def _time(found: Profile, rate: float | None) -> str:
    size, unit = found.packet or 1, "packet" if found.packet and found.call != "play" else "call"
    if rate and found.slowest_clock:
        return (
            f"Time: the worst {unit} must end within {1e3 * size / rate:.3g} ms. The slowest clock"
            f" that meets this deadline is {megahertz(found.slowest_clock)}."
        )
    if found.clock:
        return (
            f"Time: at {megahertz(found.clock)}, the worst {unit} meets its deadline at sample"
            f" rates up to {int(found.clock * size / _longest(found))} Hz. Give --rate for yours."
        )
    return (
        f"Time: the worst {unit} meets its deadline if the clock is {-(-_longest(found) // size)}"
        " times the sample rate. Give --clock and --rate to see whether it fits."
    )


def _cures(found: Profile, method: Method) -> Iterator[str]:
    assert found.slowest_clock and found.worst_cycle_load and found.mean_cycle_load is not None
    yield f"Use a clock of {megahertz(found.slowest_clock)} or more."
    unbridged = found.worst_cycle_load * found.worst_cycles / _longest(found)
    if unbridged <= 1:
        yield (
            f"Fill losses with {found.name}_process_i16, and never bridge. The worst packet then"
            f" takes {unbridged:.0%} of its time."
        )
    if found.mean_cycle_load < 1 and found.packet:
        yield (
            f"Buffer {int(found.worst_cycle_load) * found.packet} more samples of output, so that a"
            " slow packet can run late. Losses close together need more."
        )
    elif found.mean_cycle_load < 1:
        yield "Pass blocks of samples, which spreads the worst call. --packet N measures that."
    if found.call == "play":
        yield "Play more frames in each call. --packet N measures that."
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
        taken |= {x for x in ("channels", "capacity", "depth") if (method.values.get(x) or 0) > 1}
    return [name for name in names if name in taken]


def _can_change(method: Method, **changes: object) -> bool:
    spec = Spec(**method.given)
    try:
        return replace(spec, **changes) != spec  # type: ignore[arg-type]
    except GapmendError:
        return False


def _listed(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
