"""`tune`: the best spec for a recording, within a chip's limits."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from .._codegen.memory import ram_bytes
from .._engines.chips import find_core
from .._engines.targets import find_target
from .._errors import GapmendError, require
from .._spec import Spec, resolve
from .._streaming.counts import exact_gain, gain_to_fit
from . import limits
from .costs import WORTHWHILE_DB, front, instructions_within, state_bytes
from .judge import CONCEALER_BONUS_DB, Judge, Judges, judges
from .loss import NONE_AHEAD, ONE_SAMPLE, Loss, as_received, losses
from .naming import describe
from .notes import about_player, about_rate
from .original import Original, load_original
from .scoring import BASELINES, workers
from .search import shrunk_to_fit, trials, with_delay

_RUNNERS_UP = 5  # that go to the final, beside the best at each cost


@dataclass(frozen=True)
class Choice:
    spec: Spec
    snr_db: float  # on loss patterns that the search did not see
    state_bytes: int  # of the whole receiver, if the spec has one
    instructions: float | None  # a sample, on average, where there is a target
    spectral_db: float | None = None  # for sound that loses packets


@dataclass(frozen=True)
class Tuning:
    spec: Spec
    choices: tuple[Choice, ...]  # from cheap to good; the last is `spec`
    baselines: dict[str, float]
    pattern: str
    target: str | None
    note: str | None = None  # a line for each thing that the user should know

    def __str__(self) -> str:
        columns = {
            "SNR, dB": "{0.snr_db:.1f}",
            "spectral SNR, dB": "{0.spectral_db:.1f}" * (self.choices[0].spectral_db is not None),
            f"{'receiver' if self.spec.packet_size else 'state'}, bytes": "{0.state_bytes}",
            "instructions": "{0.instructions:.0f}" * bool(self.target),
        }
        columns = {title: form for title, form in columns.items() if form}
        lines = [
            f"With {self.pattern}, on patterns that the search did not see:",
            "  ".join([*columns, "spec"]),
        ]
        for each in self.choices:
            cells = (form.format(each).rjust(len(title)) for title, form in columns.items())
            lines.append("  ".join([*cells, describe(each.spec)]))
        classic = ", ".join(f"{name} {value:.1f} dB" for name, value in self.baselines.items())
        lines.append(f"For comparison, the SNR of {classic}.")
        if self.choices[0].spectral_db is not None:
            lines.append(
                "Sound is ranked by spectral SNR. A method that works only at a loss gets"
                f" {CONCEALER_BONUS_DB} dB extra for the CPU that it saves."
            )
        lines += filter(None, [self.note])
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
    packet: int = ONE_SAMPLE,
    burst: float | None = None,
    trace: Any = None,
    seed: int = 0,
    executor: Executor | None = None,
    ahead: int = NONE_AHEAD,
    rate: float | None = None,
    packet_size: int | None = None,
    channels: int = 1,
    sample_type: str = "int16",
    sequence_wrap: int = 256,
    depth: int = 2,
    capacity: int | None = None,
    latency: int | None = None,
    playout: str = "call",
) -> Tuning:
    """Search the methods, their settings and the presets for `signal` (samples or a path).

    `max_ram` limits the bytes of the state, or of the whole receiver that `packet_size` and the
    arguments after it describe. `max_instructions` limits the mean for a sample on `target`. On a
    core with no FPU, fixed point is tried too. `rate` and the loss are as in `evaluate`.
    """
    if max_instructions is not None and target is None:
        raise GapmendError("instructions are counted on a core; give a target too")
    if max_delay is not None and max_delay < 0:
        raise GapmendError(f"max_delay must be 0 or more, not {max_delay}")
    base = Spec(
        name=name,
        precision=precision,
        packet_size=packet_size,
        channels=channels,
        sample_type=sample_type,
        sequence_wrap=sequence_wrap,
        depth=depth,
        capacity=capacity,
        latency=latency,
        playout=playout,
    )
    precisions = [precision]
    if target is not None:
        target = find_core(target)[0]
        if not find_target(target).fpu and precision == "float32":
            precisions.append("fixed")
        require("targets", "unicorn", "elftools", "ziglang")
    packet, ahead = as_received(packet, ahead, [packet_size])
    model, *others = losses(loss, packet, burst, trace, seed, ahead)
    if others:
        raise GapmendError("tune takes one loss rate; pick the one that matters most")
    original = load_original(signal, rate)
    search = _Search(base, original, model, max_delay, max_ram, max_instructions, target)
    with workers(executor) as pool:
        return search.run(precisions, judges(pool, original, model))


@dataclass(frozen=True)
class _Search:
    base: Spec
    original: Original
    loss: Loss
    max_delay: int | None
    max_ram: int | None
    max_instructions: float | None
    target: str | None

    def run(self, precisions: list[str], by: Judges) -> Tuning:
        fitting, too_large = self._by_size(precisions)
        if not fitting:
            raise GapmendError(
                f"nothing fits in {self.max_ram} bytes; the smallest"
                f" {'receiver' if self.base.packet_size else 'state'} is"
                f" {min(map(state_bytes, too_large))}"
            )
        quality = by.screening.quality(spec for group in fitting for spec in group)
        leaders = [max(group, key=quality.__getitem__) for group in fitting]
        cost: dict[Spec, float] = {spec: state_bytes(spec) for spec in leaders}
        if self.target:
            truth, limit = by.screening.original.samples, self.max_instructions
            pool = by.screening.pool
            cost = instructions_within(pool, leaders, quality, self.target, truth, self.loss, limit)

        finalists = front(list(cost), cost.__getitem__, quality)
        finalists += sorted(cost, key=quality.__getitem__)[-_RUNNERS_UP:]
        finalists += [spec for spec in cost if resolve(spec).bridges and self.loss.packet > 1]
        *cheaper, best = front(finalists, cost.__getitem__, by.final.quality(finalists))
        chosen = _soonest(best, by.final)
        cost[chosen] = cost[best]

        notes = [
            *self._remarks([*cheaper, chosen]),
            *self._costs_of_limits(by, chosen, too_large, leaders, cost),
        ]
        specs = [*cheaper, chosen]
        choices = (
            Choice(s, x.snr_db, state_bytes(s), cost[s] if self.target else None, x.spectral_db)
            for s, x in zip(specs, by.unseen.scores(specs), strict=True)
        )
        baselines = {each.label: each.snr_db for each in by.unseen.scores(BASELINES)}
        pattern = f"{self.loss.rate:.0%} of {self.loss}"
        return Tuning(chosen, tuple(choices), baselines, pattern, self.target, "\n".join(notes))

    def _by_size(self, precisions: list[str]) -> tuple[list[list[Spec]], list[Spec]]:
        """The groups of trials that fit in the RAM, and one spec of each group that does not."""
        fitting, too_large = [], []
        for trial in trials(self.base, precisions, self.original, self.loss.packet):
            group = with_delay(trial, self.max_delay)
            if self.max_ram is None or state_bytes(group[0]) <= self.max_ram:
                fitting.append(group)
            else:
                too_large.append(group[len(group) // 2])
        if self.max_ram is not None:
            shrunk = shrunk_to_fit(too_large, self.max_ram)
            fitting += [[spec] for spec in shrunk if [spec] not in fitting]
        return fitting, too_large

    def _remarks(self, specs: list[Spec]) -> Iterator[str]:
        chosen, truth = specs[-1], self.original.samples
        yield (
            f"Beside its {state_bytes(chosen)} bytes, the best spec needs up to"
            f" {ram_bytes(chosen) - state_bytes(chosen)} bytes of stack during a call."
        )
        if any(spec.precision == "fixed" for spec in specs) and not exact_gain(truth):
            yield f"Fixed point takes counts; it was given np.round(y * {gain_to_fit(truth):g})."
        if self.original.offset and (self.original.sound_rate or not self.original.rate):
            yield (
                f"{self.original.describe_offset()}. The presets for sound assume none, so every"
                " spec was tried with track_offset."
            )
        yield from about_rate(self.original, self.loss)
        yield from about_player([chosen])

    def _costs_of_limits(
        self,
        by: Judges,
        chosen: Spec,
        too_large: list[Spec],
        leaders: list[Spec],
        within: dict[Spec, float],
    ) -> Iterator[str]:
        if self.max_ram is not None:
            likely = [spec for spec in too_large if not resolve(spec).dear]
            gained = limits.gains(by, chosen, likely)
            yield from limits.cost_of_ram(self.max_ram, gained)
            if gained and exact_gain(self.original.samples):
                fixed = [spec for group in self._by_size(["fixed"])[0] for spec in group]
                longer = [x for x in fixed if x.history and x not in leaders]
                yield from limits.cost_of_floats(limits.gains(by, chosen, longer))
        if self.max_delay is not None:
            later = [x for x in with_delay(within, None) if x.delay > self.max_delay]
            likely = [x for x in later if not resolve(x).dear or x.method == chosen.method]
            yield limits.cost_of_delay(self.max_delay, limits.gains(by, chosen, likely))
        if self.max_instructions is not None:
            dearer = [spec for spec in leaders if spec not in within]
            gained = limits.gains(by, chosen, dearer)
            yield limits.cost_of_instructions(self.max_instructions, gained)


def _soonest(spec: Spec, judge: Judge) -> Spec:
    """With its delay shortened as far as that costs nothing."""
    delays = sorted({spec.delay * eighths // 8 for eighths in range(9)})
    quality = judge.quality(replace(spec, delay=delay) for delay in delays)
    return next(x for x, its in quality.items() if its >= quality[spec] - WORTHWHILE_DB / 2)
