"""The receivers and players that `tune` tries on a link, and those that are worth choosing."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import GapmendError
from ..._methods.receiver import capacity
from ..._signals import runs
from ..._spec import Spec, resolve
from ..costs import WORTHWHILE_DB, state_bytes
from ..loss import Loss
from ..scoring import Score
from .model import Link

_LEAST_LOSS = 0.05  # less would leave too few gaps to rank the methods by
_MOST_LOSS, _LONGEST_BURST = 0.5, 8
_SPARE_PACKETS = 4
_METHOD_BYTES = 3000  # of a channel: enough for a good one
_MOST_CAPACITY, _MOST_DEPTH = 1024, 64
_WORTHWHILE_SPOILT, _TOLERATED_SPOILT = 0.003, 0.01


def like_loss(link: Link, packet: int, seed: int) -> Loss:
    """Random loss that resembles the link's, on which to choose the method. Outages aside."""
    bursts = runs(link.lost)[1]
    burst = float(np.minimum(bursts, _LONGEST_BURST).mean()) if len(bursts) else 1.0
    rate = round(min(max(float(link.lost.mean()), _LEAST_LOSS), _MOST_LOSS), 2)
    bursty = burst > 1.2 / (1 - rate)
    return Loss(rate, packet, round(burst, 1) if bursty else None, None, seed, packet)


def with_room(base: Spec, link: Link, max_ram: int | None) -> Spec:
    """With the buffers that the link needs, so that the choice of method leaves RAM for them."""
    if max_ram is None:
        return base
    for_method = min(max_ram // 3, _METHOD_BYTES * base.channels)
    roomy = max(variants(base, base, link, max_ram - for_method), key=state_bytes)
    return replace(base, capacity=capacity(resolve(roomy)))


def variants(spec: Spec, given: Spec, link: Link, max_ram: int | None) -> list[Spec]:
    """With other latencies and capacities, or with no player, other depths.

    The latency or depth that the user has `given` is the least, and a given capacity is kept.
    """
    least, spec = given.latency or given.depth, replace(spec, capacity=given.capacity)
    late = math.ceil(np.percentile(link.lateness, 99.9) / link.period)
    found, kept = [], {"capacity": spec.capacity} if spec.capacity else {}
    for settings in _player_settings(least, late) if spec.latency else _depths(least, link):
        changes: dict[str, Any] = settings | kept
        with suppress(GapmendError):  # `sequence_wrap` or the capacity rules it out
            found.append(replace(spec, **changes))
    fitting = [x for x in dict.fromkeys(found) if max_ram is None or state_bytes(x) <= max_ram]
    return fitting or [min([spec, *found], key=state_bytes)]


def _player_settings(least: int, late: int) -> Iterator[dict[str, int]]:
    """A small capacity keeps the delay from growing, and a high latency keeps it from falling."""

    def room(packets: int) -> int:
        return min(packets + _SPARE_PACKETS, _MOST_CAPACITY)

    for share in 8, 4, 2:
        yield {"latency": least, "capacity": room(least + late // share)}
    for latency in least, least + 1, least + 2, late // 4, late // 2, 3 * late // 4, late + 1:
        if latency >= least:
            yield {"latency": latency, "capacity": room(max(latency, late * 4 // 3) + least)}


def _depths(least: int, link: Link) -> Iterator[dict[str, int]]:
    in_turn = link.numbers[np.argsort(link.arrives.round(6), kind="stable")]
    overtaken = int((np.maximum.accumulate(in_turn) - in_turn).max())
    for power in range(_MOST_DEPTH.bit_length()):
        yield {"depth": min(least << power, _MOST_DEPTH)}
        if least << power > overtaken:
            return


def worth_choosing(scores: list[Score], most_delay_ms: float) -> list[Score]:
    """From the least delay up, each that is clearly better than the last.

    A small capacity saves delay and interruptions by dropping sound, so one that drops much is out.
    """

    def delay(score: Score) -> float:
        return math.inf if math.isnan(score.delay_ms or 0) else round(score.delay_ms or 0)

    ranked = sorted(scores, key=lambda each: (delay(each), each.interruptions, each.spoilt))
    allowed = [each for each in ranked if delay(each) <= most_delay_ms] or ranked[:1]
    most_spoilt = min(each.spoilt or 0 for each in allowed) + _TOLERATED_SPOILT
    found: list[Score] = []
    for each in (each for each in allowed if (each.spoilt or 0) <= most_spoilt):
        if not found or _is_better(each, found[-1]):
            found.append(each)
    return found


def _is_better(new: Score, old: Score) -> bool:
    if new.spoilt is None or old.spoilt is None:  # a receiver waits in order to fill less
        return new.snr_db > old.snr_db + WORTHWHILE_DB
    fewer = (old.interruptions or 0) - (new.interruptions or 0)
    clearer = old.spoilt - new.spoilt
    return (
        clearer > -_WORTHWHILE_SPOILT if fewer > 0 else not fewer and clearer > _WORTHWHILE_SPOILT
    )
