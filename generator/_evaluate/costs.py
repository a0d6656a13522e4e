"""What the specs that `tune` tries cost, in RAM and in instructions."""

import functools
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from .._codegen.memory import static_bytes
from .._errors import GapmendError
from .._signals import Signal
from .._spec import Spec, resolve
from .._streaming.counts import best_gain
from .loss import Loss
from .scoring import gather

WORTHWHILE_DB = 0.1  # more cost or delay must gain this much


def front(
    specs: list[Spec], cost: Callable[[Spec], float], quality: dict[Spec, float]
) -> list[Spec]:
    """From cheap to dear, the specs that are clearly better than every cheaper one."""
    found: list[Spec] = []
    for spec in sorted(specs, key=lambda spec: (cost(spec), -quality[spec])):
        if not found or quality[spec] > quality[found[-1]] + WORTHWHILE_DB:
            found.append(spec)
    return found


def family(spec: Spec) -> tuple[object, ...]:
    """Within one, a larger state means more instructions."""
    return spec.method, spec.precision, spec.interleave, resolve(spec).values.get("block")


#: With a receiver, this renders and reads the header, which is too slow to do again and again.
state_bytes = functools.lru_cache(maxsize=2048)(static_bytes)


def count_instructions(
    specs: list[Spec], target: str, truth: Signal, loss: Loss, limit: float | None
) -> list[float]:
    """The mean per sample, for specs of rising cost, up to the first that is over the limit."""
    from .._checks.counter import Counter
    from .._codegen.render import library
    from .._engines.c import CEngine
    from .._engines.cross import emulate

    known = truth[np.isfinite(truth)]
    whole = np.round(known * best_gain(known))
    counts: list[float] = []
    for spec in specs:
        files = {name: text.encode() for name, text in library(spec).items()}
        emulator = emulate(spec, files, target, None, None)
        engine = CEngine(spec, emulator)
        counter, method = Counter(emulator, engine), resolve(spec)
        guess = 1 if emulator.image.target.fpu or method.format.integer else 10_000
        # Emulation is slow, so a costly spec gets a short run, with a typical share lost.
        length = max(min(int(3e6 / (counts[-1] if counts else guess)), 4000), 200, 4 * loss.packet)
        length = loss.packet * int(2 / loss.rate) if method.bridges else length
        draws = [loss.lost(length, pattern, spec.interleave) for pattern in range(50)]
        lost = min(draws, key=lambda draw: abs(draw.mean() - loss.rate))
        if method.bridges:  # its cost is that of a loss, once its history is full
            lead = method.memory // loss.packet + 1
            arrived = np.concatenate([np.ones(lead, bool), ~lost[:: loss.packet]])
            packets = np.resize(whole, (len(arrived), loss.packet))
            run = counter.count_packets(packets, arrived, loss.ahead > 0)
            counts.append(float(run.instructions[lead:].mean() / loss.packet))
        else:
            samples = np.resize(whole if method.format.integer else known, length)
            run = counter.count(samples.astype(engine.dtype), ~lost)
            counts.append(float(run.instructions.mean()))
        if limit is not None and counts[-1] > limit:
            break
    return counts


def instructions_within(
    pool: Executor,
    leaders: list[Spec],
    quality: dict[Spec, float],
    target: str,
    truth: Signal,
    loss: Loss,
    limit: float | None,
) -> dict[Spec, float]:
    """The counts of the specs that are within the limit, of those that could be worth it."""
    plain = family(leaders[0])
    usual = {spec.order: quality[spec] for spec in leaders if family(spec) == plain}
    hopeful = [
        spec
        for spec in leaders
        if not resolve(spec).dear or quality[spec] > usual.get(spec.order, -np.inf)
    ]
    families = (
        [x for x in hopeful if family(x) == each] for each in dict.fromkeys(map(family, hopeful))
    )
    ladders = [front(group, state_bytes, quality) for group in families]
    results = gather(pool, count_instructions, ((x, target, truth, loss, limit) for x in ladders))
    counts = {
        spec: count
        for ladder, result in zip(ladders, results, strict=True)
        for spec, count in zip(ladder, result, strict=False)
    }
    within = {spec: count for spec, count in counts.items() if limit is None or count <= limit}
    if not within:
        raise GapmendError(
            f"nothing runs in {limit:g} instructions on {target};"
            f" the cheapest takes {min(counts.values()):.0f}"
        )
    return within
