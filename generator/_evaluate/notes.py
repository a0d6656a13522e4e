"""What a user should know beside the scores of `evaluate` and `tune`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from .._codegen.memory import ram_bytes
from .._files.source import listed
from .._spec import Spec, resolve
from .._streaming.counts import exact_gain, gain_to_fit
from .costs import state_bytes
from .judge import Judge
from .loss import Loss
from .naming import describe
from .original import Original
from .scoring import Score

_SHORTEST_SOUND_PACKET = 40  # samples: 5 ms at 8 kHz


def about_offset(specs: Sequence[Spec], judge: Judge) -> Iterator[str]:
    """For each spec that assumes no DC offset where there is one, what tracking it would gain."""
    if not judge.original.offset:
        return
    for spec in (each for each in specs if not each.track_offset):
        without, tracked = judge.scores([spec, replace(spec, track_offset=True)])
        if tracked.snr_db > without.snr_db:
            yield (
                f"{judge.original.describe_offset()}, and {describe(spec)} assumes none. With"
                f" --track-offset, its SNR at {judge.loss.rate:.0%} loss rises from"
                f" {without.snr_db:.1f} to {tracked.snr_db:.1f} dB."
            )


def about_packets(specs: Sequence[Spec], loss: Loss) -> Iterator[str]:
    for spec in specs:
        if loss.packet == 1 and resolve(spec).usual_packet > 1:
            yield (
                f"{describe(spec)} is made for lost packets, but single samples were lost here."
                " Give your packet's length with --packet."
            )


def about_counts(specs: Sequence[Spec], original: Original) -> Iterator[str]:
    if any(spec.precision == "fixed" for spec in specs):
        given = [
            f"np.round({name or 'y'} * {gain_to_fit(channel):g})"
            for name, channel in zip(original.names, original.channels, strict=True)
            if not exact_gain(channel)
        ]
        if given:
            yield f"Fixed point takes counts; it was given {listed(given)}."


def about_rate(original: Original, loss: Loss) -> Iterator[str]:
    if original.rate is None and loss.packet >= _SHORTEST_SOUND_PACKET:
        yield (
            "The sample rate is not known, so the signal was not judged as sound, nor any length"
            " scaled to it. Give it with --rate."
        )


def about_player(specs: Sequence[Spec]) -> Iterator[str]:
    if any(spec.latency for spec in specs):
        yield (
            "Only the filling of lost packets is scored. The player's answer to late packets and"
            " to clock drift is not simulated: for that, give a log of your link with --arrivals."
        )


def about_replay(scores: Sequence[Score]) -> str:
    """What the columns of a replay mean."""
    words = (
        "An interruption is a rise in delay of over 30 ms; they are counted a minute. The delay is"
        " the mean, beyond that of the quickest packet."
    )
    if any(each.spoilt is not None for each in scores):
        words += (
            " Spoilt is the share of loud sound that cannot be recognised. A player's SNR is that"
            " of its fill of the packets that never came."
        )
    return words


def about_stack(spec: Spec) -> Iterator[str]:
    yield (
        f"Beside its {state_bytes(spec)} bytes, the best spec needs up to"
        f" {ram_bytes(spec) - state_bytes(spec)} bytes of stack during a call."
    )
