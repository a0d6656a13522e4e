"""`tune`: the best spec for a recording, within a chip's limits."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, fields
from typing import Any

from .._engines import engine_for_search
from .._engines.chips import find_core
from .._engines.targets import find_target
from .._errors import GapmendError, require
from .._signals import Unsaid
from .._spec import Spec
from .contest import Contest
from .costs import state_bytes
from .fills import BASELINES, with_rivals
from .interleaving import MOST_SPREAD
from .judge import CONCEALER_BONUS_DB, judges
from .link import fitted, replaying
from .link.choices import like_loss, variants, with_room, worth_choosing
from .loss import (
    NONE_AHEAD,
    ONE_SAMPLE,
    USUAL_LOSS,
    as_received,
    check_alone,
    check_interleaved,
    losses,
)
from .naming import differences
from .notes import about_player, about_replay, about_stack
from .original import load_original
from .scoring import Score, workers
from .tables import cell, measures, table, wrapped
from .verdict import about_rivals

_USUAL_WRAP, _USUAL_DEPTH = Unsaid(256), Unsaid(2)  # a log of the link takes their place


@dataclass(frozen=True)
class Choice:
    spec: Spec
    snr_db: float  # on loss patterns that the search did not see
    state_bytes: int  # of the whole receiver, if the spec has one
    instructions: float | None  # a sample, on average, where there is a target
    spectral_db: float | None = None  # for sound that loses packets
    # These are as in a `Score`:
    channels_db: tuple[float, ...] = ()
    worst_db: float | None = None
    gain_db: float = 0.0
    worst_gain_db: float = 0.0
    interruptions: float | None = None
    delay_ms: float | None = None
    spoilt: float | None = None


@dataclass(frozen=True)
class Tuning:
    spec: Spec
    choices: tuple[
        Choice, ...
    ]  # from cheap to good, or on a link from the least delay; the last is `spec`
    baselines: dict[str, float]
    pattern: str
    target: str | None
    note: str | None = None  # a line for each thing that the user should know
    sound: bool = False

    def __str__(self) -> str:
        classic = ", ".join(f"{name} {value:.1f} dB" for name, value in self.baselines.items())
        lines = [f"For comparison, the SNR of {classic}."] * math.isfinite(
            max(self.baselines.values())
        )
        if "spectral_db" in measures(self.choices, self.sound).values():
            lines.append(
                "Sound is ranked by spectral SNR. A method that works only at a loss gets"
                f" {CONCEALER_BONUS_DB} dB extra for the CPU that it saves."
            )
        lines += [*filter(None, [self.note]), f"Best: {self.spec}"]
        return "\n".join([wrapped([f"With {self.pattern}:"]), *self._table(), wrapped(lines)])

    def _table(self) -> Iterator[str]:
        columns = measures(self.choices, self.sound)
        costs = {"bytes": "{0.state_bytes}"} | (
            {"instructions": "{0.instructions:.0f}"} if self.target else {}
        )
        rows = [
            [
                name,
                *(cell(x, key) for key in columns.values()),
                *(f.format(x) for f in costs.values()),
            ]
            for x, name in zip(
                self.choices, differences([x.spec for x in self.choices]), strict=True
            )
        ]
        return table("spec", [*columns, *costs], rows)


def tune(
    signal: Any,
    *,
    max_delay: int | None = None,
    max_ram: int | None = None,
    max_instructions: float | None = None,
    target: str | None = None,
    name: str = "gapmend",
    precision: str = "float32",
    loss: float = USUAL_LOSS,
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
    sequence_wrap: int = _USUAL_WRAP,
    depth: int = _USUAL_DEPTH,
    capacity: int | None = None,
    latency: int | None = None,
    playout: str = "call",
    interleave: int | None = None,
    arrivals: str | os.PathLike[str] | None = None,
    engine: str = "auto",
) -> Tuning:
    """Search the methods, their settings and the presets for `signal` (samples or a path).

    `max_ram` limits the bytes of the state, or of the whole receiver that `packet_size` and the
    arguments after it describe. `max_instructions` limits the mean for a sample on `target`. On a
    core with no FPU, fixed point is tried too. `rate` and the loss are as in `evaluate`.

    `interleave` allows the sender to spread frames over up to that many packets, and True over any
    number. `max_delay` then counts that delay too.

    With `arrivals`, the best method is replayed on that link with several latencies and capacities,
    or for a sensor with several depths. `max_delay` then limits the mean delay on it.
    """
    if max_instructions is not None and target is None:
        raise GapmendError("instructions are counted on a core; give a target too")
    if max_delay is not None and max_delay < 0:
        raise GapmendError(f"max_delay must be 0 or more, not {max_delay}")
    precisions = [precision]
    if target is not None:
        target = find_core(target)[0]
        if not find_target(target).fpu and precision == "float32":
            precisions.append("fixed")
        require("targets", "unicorn", "elftools", "ziglang")
    original, link = load_original(signal, rate), None
    if arrivals is None:
        packet, ahead = as_received(packet, ahead, [packet_size])
        model, *others = losses(loss, packet, burst, trace, seed, ahead)
        if others:
            raise GapmendError("tune takes one loss rate; pick the one that matters most")
    else:
        check_alone(loss, packet, burst, trace, ahead)
        link, original, packet_size = fitted(arrivals, original, packet_size)
        model = like_loss(link, packet_size, seed)
        sequence_wrap = link.wrap if sequence_wrap is _USUAL_WRAP else sequence_wrap
        latency = 1 if latency is None and original.sound_rate else latency
        depth = 1 if depth is _USUAL_DEPTH and not latency else depth
    base = Spec(
        name=name,
        precision=precision,
        packet_size=packet_size,
        channels=channels,
        sample_type=sample_type,
        sequence_wrap=int(sequence_wrap) if sequence_wrap is _USUAL_WRAP else sequence_wrap,
        depth=int(depth) if depth is _USUAL_DEPTH else depth,
        capacity=capacity,
        latency=latency,
        playout=playout,
    )
    spread = MOST_SPREAD if interleave is True else interleave or None
    if spread:  # Spec says what is wrong with it
        check_interleaved([Spec(packet_size=packet_size, interleave=spread)], model.packet)
    engine_for_search(engine)  # says once, and not in each process, if the reference was edited
    roomy = with_room(base, link, max_ram) if link else base
    contest = Contest(
        roomy,
        original,
        model,
        max_delay,
        max_ram,
        max_instructions,
        target,
        spread,
        link is not None,
    )
    with workers(executor) as pool:
        by = judges(pool, original, model, engine)
        costs, notes = contest.run(precisions, by)
        *_, best = costs
        judge, pattern = (
            by.unseen,
            f"{model.rate:.0%} of {model}, on patterns that the search did not see",
        )
        scores = judge.scores(costs)
        verdict = about_rivals(scores[-1], judge.scores(with_rivals([best])), judge.original.names)
        if link is None:
            notes += about_player([best])
        else:
            judge = replaying(pool, original, link, model.packet, engine)
            tried = variants(best, base, judge.paced, max_ram)
            most_ms = math.inf if max_delay is None else 1000 * max_delay / (original.rate or 1)
            scores = worth_choosing(judge.scores(tried), most_ms)
            pattern = f"{model.packet}-sample packets on your link"
            notes = [
                about_replay(scores),
                str(judge.paced),
                *judge.paced.notes,
                f"The method was chosen with {model.rate:.0%} of {model}.",
                *notes,
            ]
            if len(tried) < len(variants(best, base, judge.paced, None)):
                notes.append(
                    f"Apart from the method, {max_ram} bytes rule out some larger buffers."
                )
            if (scores[0].delay_ms or 0) > most_ms:
                notes.insert(0, f"No choice keeps the delay within {most_ms:.0f} ms on this link.")
        choices = [
            _choice(x, costs.get(x.spec or best, costs[best]) if target else None) for x in scores
        ]
        baselines = {each.label: each.snr_db for each in judge.scores(BASELINES)}
    notes = [*verdict, *about_stack(choices[-1].spec), *notes]
    sound = original.sound_rate is not None
    return Tuning(
        choices[-1].spec, tuple(choices), baselines, pattern, target, "\n".join(notes), sound
    )


def _choice(score: Score, instructions: float | None) -> Choice:
    assert score.spec
    shared = {each.name for each in fields(Choice)} & {each.name for each in fields(Score)}
    scored = {key: getattr(score, key) for key in shared}
    return Choice(state_bytes=state_bytes(score.spec), instructions=instructions, **scored)
