"""The answer that the generated self-test must reach. Its twin is templates/selftest.c.j2."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gapmend.reference.link.interleave import places

from .._engines.reference import ReferenceEngine
from .._errors import GapmendError
from .._signals import to_whole
from .._spec import Spec, resolve

_MASK = 0xFFFFFFFF
_NUDGE = 1e-6  # of the input, to stand in for other rounding: about eight of float32's last bits
_MARGIN = 16  # over the most that a nudge moved a sum
_FLIPS = 2.5  # other rounding can tip a 16-bit output to the next count, but seldom does


class KnownAnswer(NamedTuple):
    length: int
    gap: range
    mask: int  # a sample is lost where these bits of a random number are all zero
    packet: int
    scale: float
    lowers: bool = False  # whether the resonance drops for the bridges
    run: int = 0  # frames in a block for an interleaved receiver's quick path, if there is one
    run_masks: tuple[int, ...] = ()  # each loses frames of one block, and a whole block follows
    format_answer: int = 0  # the hash of the interleaving's places
    answer: int = 0
    sums: tuple[float, ...] = ()  # of the outputs, deviations, coefficients and quick outputs
    tolerances: tuple[float, ...] = ()


def _resonance(low_from: float = np.inf) -> Iterator[tuple[int, int]]:
    """Samples, each with the random number that made it."""
    seed, last, before = 1, 0, 0
    for n in itertools.count():
        feedback = 25 if n < low_from else 30
        seed = (seed * 1664525 + 1013904223) & _MASK
        last, before = int((feedback * last - 15 * before) / 16) + (seed >> 24) - 128, last
        yield last, seed


def known_answer(spec: Spec) -> KnownAnswer:
    method = resolve(spec)
    lead = 100 + method.memory * (12 if method.comfort else 1)  # time to learn the background
    hand_over = 2 * method.pitch if method.comfort else 0  # comfort noise comes late in a gap
    gap = range(lead, lead + spec.order + 4 + method.usual_packet + hand_over)
    mask, packet = (7, 2) if method.usual_packet == 1 else (1023, method.usual_packet)
    scale = 1.0 if spec.noise is None else spec.noise / 50  # so that the noise matters
    test = KnownAnswer(gap.stop + 100, gap, mask, packet, 8 if method.format.integer else scale)
    # `audio` treats low and bright sounds with different code. Integers could overflow.
    test = test._replace(lowers=packet > 100 and not method.format.integer)
    if method.interleave:
        test = test._replace(format_answer=_format_hash(method.interleave, method.packet_size))
    if any(part.exports.get("has_run") for part in method.parts()):
        test = test._replace(run=2 * spec.order + 8, run_masks=(3, 1))
    values, kinds = _run(spec, test)
    if method.format.integer:
        return test._replace(answer=_hash(values))

    # How far rounding can move a sum depends on the spec, so it is measured. The other precision
    # shows the rounding of what does not depend on the input.
    other = "float64" if spec.precision == "float32" else "float32"
    trials = [_run(spec, test, nudge) for nudge in range(1, 5)]
    with suppress(GapmendError):  # not every spec fits both
        trials.append(_run(replace(spec, precision=other), test))
    sums = _sums(values, kinds)
    moved = np.max([np.abs(_sums(*trial) - sums) for trial in trials], axis=0)
    sizes = np.sqrt(np.bincount(kinds, values.astype(float) ** 2))
    tolerances = _MARGIN * np.maximum(moved, _NUDGE * sizes)
    tolerances[3:] += _FLIPS
    return test._replace(answer=_hash(values), sums=tuple(sums), tolerances=tuple(tolerances))


def _run(spec: Spec, test: KnownAnswer, nudge: int = 0) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """Each value that the C absorbs, and which sum it goes to."""
    engine, form = ReferenceEngine(spec), resolve(spec).format
    length, packet = test.length, test.packet
    resonance = _resonance(length if test.lowers else np.inf)
    bridged, quick = length + 4 * packet, 2 * test.run * len(test.run_masks)
    counts, seeds = np.array(list(itertools.islice(resonance, bridged + quick))).T
    signal, present = counts.astype(engine.dtype) * test.scale, (seeds >> 16) & test.mask != 0
    present[test.gap] = False
    if nudge:
        toss = (seeds >> (20 + nudge)) & 1
        signal = (signal * (1 + _NUDGE * (2 * toss - 1))).astype(engine.dtype)

    unit = np.array([1, form.unit], engine.dtype)
    parts = [(engine.trace(signal[:length], present[:length])[:, :2] * unit).ravel()]
    packets = signal[length:bridged].reshape(2, 2, packet)[:, 1]
    for after, ahead in zip(packets, (packet, packet // 4), strict=True):
        parts.append(engine.bridge(packet, after[:ahead]))
        parts.append(engine.process(after, np.ones(packet, bool)))
    if quick:  # it gives what process does, in 16 bits
        masks = np.repeat([(mask, 0) for mask in test.run_masks], test.run)
        came = (masks == 0) | ((seeds[bridged:] >> 16) & masks != 0)
        parts.append(to_whole(engine.process(signal[bridged:], came), np.dtype(np.int16)))
    parts.append(engine.coefficients() * unit[1])
    kinds = np.array([0, 1] * length + [0] * 4 * packet + [3] * quick + [2] * len(parts[-1]))
    return np.concatenate(parts).astype(form.real_dtype), kinds


def _format_hash(spread: int, size: int) -> int:
    rows = ([n % spread * size, *places(n, spread, size)] for n in range(spread + 1))
    return _hash(np.array(list(rows), np.uint32).ravel())


def _hash(values: NDArray[Any]) -> int:
    answer = 0
    for bits in values.view(f"u{values.itemsize}").tolist():
        answer = ((answer ^ bits ^ (bits >> 32)) * 16777619) & _MASK
        answer ^= answer >> 15
    return answer


def _sums(values: NDArray[Any], kinds: NDArray[np.intp]) -> NDArray[np.float64]:
    """Signs at random keep the sums small, and let no pattern of errors cancel."""
    seeds = np.array([seed for _, seed in itertools.islice(_resonance(), len(values))])
    signed = np.where(seeds >> 31, -values, values)
    return np.array([np.cumsum(signed[kinds == kind])[-1] for kind in np.unique(kinds)], float)
