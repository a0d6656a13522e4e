"""How far `tune` interleaves, and what that would gain where it may not."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from .._errors import GapmendError
from .._spec import Spec
from .costs import state_bytes
from .judge import Judge, Judges
from .scoring import merit
from .search import total_delay, with_delay

MOST_SPREAD = 64
_SPREADS = (2, 4, 8, 16, 32, MOST_SPREAD)
_USUAL_SPREAD = 16
_WORTH_DOUBLING_DB = 1.0  # twice the delay and twice the ring must gain this much
#: Each K loses other frames, and a rare burst decides its score. So it is tried on more patterns
#: than a spec is, and on none of those whose figures are reported.
_MORE_PATTERNS, _FIRST_PATTERN = 4, 1000


def _probes(base: Spec, judge: Judge, most: int, max_delay: int | None) -> Iterator[Spec]:
    """A plain lattice at each K that the link allows."""
    forgetting = 0.998 if judge.original.sound_rate else 0.995
    for spread in (each for each in _SPREADS if each <= most):
        with suppress(GapmendError):  # K must divide sequence_wrap, and a player limits the lag
            probe = replace(base, order=8, forgetting=forgetting, interleave=spread)
            if max_delay is None or total_delay(probe) <= max_delay:
                yield from with_delay([probe], max_delay)


def _least_that_serves(probes: list[Spec], judge: Judge) -> Spec:
    quality = judge.quality(probes)
    return max(probes, key=lambda x: quality[x] - _WORTH_DOUBLING_DB * math.log2(x.interleave or 1))


def best_spread(
    base: Spec, by: Judges, most: int, max_delay: int | None, max_ram: int | None
) -> int | None:
    """The least K, up to `most`, that outlasts the link's bursts as well as the limits allow."""
    probes = _probes(base, by.final, most, max_delay)
    fitting = [each for each in probes if max_ram is None or state_bytes(each) <= max_ram]
    patterns = range(_FIRST_PATTERN, _FIRST_PATTERN + _MORE_PATTERNS * len(by.final.patterns))
    judge = Judge(by.final.pool, by.final.original, by.final.loss, patterns, by.final.engine)
    return _least_that_serves(fitting, judge).interleave if fitting else None


def about_interleaving(base: Spec, by: Judges, chosen: Spec) -> Iterator[str]:
    """For a search that was not allowed to."""
    loss, rate = by.final.loss, by.final.original.rate
    if loss.packet == 1:
        return
    most = _USUAL_SPREAD if (loss.burst or 1) < _USUAL_SPREAD / 4 else MOST_SPREAD
    try:
        plain = Spec(precision=chosen.precision, packet_size=loss.packet)
    except GapmendError:  # no receiver takes packets so long
        return
    probe = _least_that_serves(list(_probes(plain, by.screening, most, None))[2:], by.screening)
    gain = merit(by.unseen.scores([probe])[0]) - merit(by.unseen.scores([chosen])[0])
    if not gain >= _WORTH_DOUBLING_DB:
        yield "Interleaving would gain little or nothing here."
        return
    frames = total_delay(probe)
    delay = f"{frames:,} samples" + (f" ({1000 * frames / rate:,.0f} ms)" if rate else "")
    flags = f"--packet-size {loss.packet} " * (not base.packet_size) + "--interleave"
    yield (
        f"If you control the sender, interleaving over {probe.interleave} packets would gain"
        f" {gain:.1f} dB, at a delay of {delay}. To allow it, add {flags}."
    )
