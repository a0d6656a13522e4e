"""`tune`: the best spec for a recording, within a chip's limits."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._engines.targets import find_target
from .._errors import GapmendError, require
from .._filling.counts import exact_gain, gain_to_fit
from .._signals import Signal
from .._spec import Spec, resolve
from .loss import Loss, losses
from .scoring import BASELINES, gather, score, truth_from, workers
from .search import count_instructions, family, state_bytes, trials

_LONGEST_EXCERPT = 80_000
_WORTHWHILE_DB = 0.1  # more cost or delay must gain this much
_MOST_PATTERNS = 8


@dataclass(frozen=True)
class Choice:
    spec: Spec
    snr_db: float  # on loss patterns that the search did not see
    state_bytes: int
    instructions: float | None  # a sample, on average, where there is a target


@dataclass(frozen=True)
class Tuning:
    spec: Spec
    choices: tuple[Choice, ...]  # from cheap to good; the last is `spec`
    baselines: dict[str, float]
    pattern: str
    target: str | None
    note: str | None = None

    def __str__(self) -> str:
        counted = "instructions  " if self.target else ""
        lines = [
            f"With {self.pattern}, on patterns that the search did not see:",
            f"SNR, dB  state, bytes  {counted}spec",
        ]
        for each in self.choices:
            count = f"{each.instructions:12.0f}  " if self.target else ""
            lines.append(f"{each.snr_db:7.1f}  {each.state_bytes:12}  {count}{each.spec}")
        classic = ", ".join(f"{name} {value:.1f} dB" for name, value in self.baselines.items())
        lines += [f"For comparison: {classic}.", *filter(None, [self.note])]
        return "\n".join([*lines, f"Best: {self.spec}"])


def tune(
    signal: Any,
    *,
    max_delay: int | None = None,
    max_ram: int | None = None,
    max_instructions: float | None = None,
    target: str | None = None,
    name: str = "gapmend",
    precision: str = "float32",
    loss: float = 0.3,
    packet: int = 1,
    burst: float | None = None,
    trace: Any = None,
    seed: int = 0,
    executor: Executor | None = None,
    ahead: int = 0,
) -> Tuning:
    """Search method, order, forgetting and delay for `signal` (samples or a path).

    `max_ram` limits the state's bytes, and `max_instructions` the mean for a sample on `target`.
    On a core with no FPU, fixed point is tried too. Loss is simulated as in `evaluate`.
    """
    if max_instructions is not None and target is None:
        raise GapmendError("instructions are counted on a core; give a target too")
    precisions = [precision]
    if target is not None:
        if not find_target(target).fpu and precision == "float32":
            precisions.append("fixed")
        require("targets", "unicorn", "elftools", "ziglang")
    model, *others = losses(loss, packet, burst, trace, seed, ahead)
    if others:
        raise GapmendError("tune takes one loss rate; pick the one that matters most")
    groups = _allowed(name, precisions, max_delay, max_ram, model.packet)
    truth = _excerpt(truth_from(signal))
    patterns = min(_LONGEST_EXCERPT // len(truth), _MOST_PATTERNS)

    with workers(executor) as pool:

        def scores(fillers: list[Any], numbers: range) -> dict[Any, float]:
            results = gather(pool, score, ((truth, each, model, numbers) for each in fillers))
            return {each: float(np.mean(x)) for each, x in zip(fillers, results, strict=True)}

        quality = scores([spec for group in groups for spec in group], range(patterns))
        leaders = [max(group, key=quality.__getitem__) for group in groups]
        cost: dict[Spec, float] = {spec: state_bytes(spec) for spec in leaders}
        if target is not None:
            cost = _instructions(pool, leaders, quality, target, truth, model, max_instructions)
        front = _front(list(cost), cost.__getitem__, quality)

        best = front[-1]
        delays = sorted({best.delay * eighths // 8 for eighths in range(9)})
        sooner = scores([replace(best, delay=delay) for delay in delays], range(patterns))
        chosen = next(
            s for s, value in sooner.items() if value >= sooner[best] - _WORTHWHILE_DB / 2
        )
        cost[chosen], front[-1] = cost[best], chosen

        unseen = scores([*front, *BASELINES], range(patterns, 2 * patterns + 1))
    choices = (Choice(s, unseen[s], state_bytes(s), cost[s] if target else None) for s in front)
    baselines = {each: unseen[each] for each in BASELINES}
    note = None
    if any(spec.precision == "fixed" for spec in front) and not exact_gain(truth):
        note = f"Fixed point takes counts; it was given np.round(y * {gain_to_fit(truth):g})."
    return Tuning(chosen, tuple(choices), baselines, f"{model.rate:.0%} of {model}", target, note)


def _allowed(
    name: str, precisions: list[str], max_delay: int | None, max_ram: int | None, packet: int
) -> list[list[Spec]]:
    if max_delay is not None and max_delay < 0:
        raise GapmendError(f"max_delay must be 0 or more, not {max_delay}")
    groups = list(trials(name, precisions, max_delay, packet))
    least = min(state_bytes(group[0]) for group in groups)
    if max_ram is not None and not max_ram >= least:
        raise GapmendError(f"nothing fits in {max_ram} bytes; the smallest state is {least}")
    return [group for group in groups if max_ram is None or state_bytes(group[0]) <= max_ram]


def _excerpt(truth: Signal) -> Signal:
    """Of a long recording, the liveliest stretch."""
    if len(truth) <= _LONGEST_EXCERPT:
        return truth
    starts = np.linspace(0, len(truth) - _LONGEST_EXCERPT, 32).astype(int)
    pieces = [truth[start : start + _LONGEST_EXCERPT] for start in starts]
    return truth_from(max(pieces, key=lambda piece: float(np.nansum(np.diff(piece) ** 2))))


def _front(
    specs: list[Spec], cost: Callable[[Spec], float], quality: dict[Spec, float]
) -> list[Spec]:
    """From cheap to dear, the specs that are clearly better than every cheaper one."""
    front: list[Spec] = []
    for spec in sorted(specs, key=lambda spec: (cost(spec), -quality[spec])):
        if not front or quality[spec] > quality[front[-1]] + _WORTHWHILE_DB:
            front.append(spec)
    return front


def _instructions(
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
    ladders = [_front(group, state_bytes, quality) for group in families]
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
