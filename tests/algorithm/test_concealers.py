"""`speech`, `audio` and `pattern`: hard cases, and the effect of each option."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import gapmend
from gapmend import GapmendError, Spec, Stream
from support import needs_data, recording, snr

SPEECH, AUDIO, HEARTBEAT = map(Spec.preset, ("speech-8k", "audio-48k", "heartbeat"))
#: Each spec, its sample rate and its packet.
PLAYERS = {
    "speech": (SPEECH, 8000, 80),
    "fixed": (replace(SPEECH, precision="fixed"), 8000, 80),
    "audio": (AUDIO, 48000, 128),
}
every_player = pytest.mark.parametrize(("spec", "rate", "packet"), PLAYERS.values(), ids=PLAYERS)
GAP = 3000  # where it starts, unless a case says otherwise


def tone(hertz, rate, length=5000):
    return np.sin(2 * np.pi * hertz * np.arange(length) / rate + 1)


def buzz(period):
    return sum(np.sin(2 * np.pi * n * np.arange(5000) / period + n * n) for n in range(1, 9)) / 8


def bell(rate):
    partials = (tone(rate / 40 * ratio, rate) for ratio in (1, 2, 2.76, 4.07, 5.4, 6.8))
    return sum(partials) / 6 * np.exp(-np.arange(5000) / 20_000)


def drum(rate, start):
    """A quiet tone, and then a hit."""
    since = np.arange(5000) - start
    noise = np.random.default_rng(0).uniform(-1, 1, 5000)
    return 0.05 * tone(200, rate) + 0.9 * noise * (since >= 0) * np.exp(-np.abs(since) / 300)


def filled(spec, signal, gaps, ahead):
    counts = np.round(30_000 * signal)
    received = counts.copy()
    for start, length in gaps:
        received[start : start + length] = np.nan
    return counts, received, gapmend.fill(received, spec, "reference", ahead=ahead)


def steepest(signal):
    return np.abs(np.diff(signal)).max()


def hard_cases(rate, packet):
    one = [(GAP, packet)]
    yield "a loss after a loss", tone(220, rate), [(GAP, packet), (GAP + packet + 1, packet)]
    yield "silence", np.zeros(5000), one
    yield "DC", np.full(5000, 0.4), one
    yield "clipping", np.clip(3 * tone(150, rate), -1.09, 1.09), one
    yield "a low tone", tone(50, rate), one
    yield "a low tone, for longer", tone(50, rate), [(GAP, 3 * packet)]
    yield "a bell", bell(rate), one


@every_player
@pytest.mark.parametrize("ahead", [0, 1, 20, 200])
def test_hard_cases_are_bounded_and_have_no_click(spec, rate, packet, ahead):
    for name, signal, gaps in hard_cases(rate, packet):
        truth, _, out = filled(spec, signal, gaps, ahead)
        assert np.abs(out).max() <= np.abs(truth).max(), name
        assert steepest(out) <= 1.3 * steepest(truth) + 1, name


@every_player
@pytest.mark.parametrize("ahead", [0, 1, 200])
def test_a_lost_first_packet_fades_in(spec, rate, packet, ahead):
    truth, _, out = filled(spec, tone(rate / 50, rate), [(0, packet)], ahead)
    assert steepest([0, *out]) <= 1.4 * steepest(truth)


@every_player
@pytest.mark.parametrize("lead", [0, 5, 30])
def test_a_drum_hit_after_the_gap_is_not_heard_early(spec, rate, packet, lead):
    truth, _, out = filled(spec, drum(rate, GAP + packet + lead), [(GAP, packet)], packet)
    error = np.abs(out - truth)[GAP : GAP + packet].max() / 30_000
    assert error < (0.25 if spec.method == "speech" and lead < 30 else 0.001)


@every_player
def test_only_the_crossfade_changes_received_samples(spec, rate, packet):
    end = GAP + packet

    def changed(spec, ahead):
        _, received, out = filled(spec, drum(rate, GAP - 200), [(GAP, packet)], ahead)
        return (np.flatnonzero(np.isfinite(received) & (out != received)) - end).tolist()

    assert changed(spec, 1) == changed(replace(spec, crossfade=0), 0) == []
    assert changed(replace(spec, crossfade=10), 0) == list(range(10))


@pytest.mark.parametrize("spec", [SPEECH, AUDIO, HEARTBEAT], ids=lambda spec: spec.method)
@pytest.mark.parametrize("track_offset", [False, True])
def test_a_long_gap_fades_to_silence_or_the_mean(spec, track_offset):
    stream = Stream(replace(spec, fade=800, track_offset=track_offset), "reference")
    stream.process(0.5 + tone(200, 8000))
    fill = stream.process([None] * 1000)
    assert np.ptp(fill[:40]) > 1.5
    assert 0 < np.ptp(fill[500:600]) < 0.1
    assert set(fill[900:]) == {fill[-1]}
    assert fill[-1] == pytest.approx(0.5 * track_offset, abs=0.02)


@pytest.mark.parametrize("period", [32, 160])
def test_a_burst_decays_alike_at_any_pitch(period):
    voice = buzz(period) + np.random.default_rng(0).normal(0, 0.02, 5000)
    _, _, out = filled(SPEECH, voice, [(GAP, 1000)], 0)
    assert np.std(out[GAP + 560 : GAP + 720]) / np.std(out[:GAP]) == pytest.approx(0.28, abs=0.05)


def gap_snr(spec, signal, length, ahead=0, starts=range(2500, 4400, 470)):
    truth, received, out = filled(spec, signal, [(start, length) for start in starts], ahead)
    return snr(truth[np.isnan(received)], out[np.isnan(received)])


def beats():
    """Like an ECG: one shape, at uneven intervals, on a wandering baseline."""
    random = np.random.default_rng(0)
    pulses = np.zeros(5000)
    pulses[np.cumsum(random.integers(240, 360, 14))] = 1
    time = np.arange(150)
    waves = [(0.2, 25, 8), (0.7, 60, 3), (0.25, 120, 12)]
    shape = sum(size * np.exp(-(((time - at) / width) ** 2)) for size, at, width in waves)
    return np.convolve(pulses, shape)[:5000] + 0.1 * tone(1, 1700) + random.normal(0, 0.002, 5000)


def test_each_option_has_its_effect():
    pulses = buzz(150)
    assert gap_snr(SPEECH, pulses, 150) > gap_snr(replace(SPEECH, pitch=100), pulses, 150) + 20
    chord = sum(tone(hertz, 48000) for hertz in (220, 277, 330)) / 4
    chord += np.random.default_rng(0).normal(0, 0.001, 5000)
    assert gap_snr(AUDIO, chord, 128) > gap_snr(replace(AUDIO, history=256), chord, 128) + 10
    rough = lfilter([0.02], [1, -1.8, 0.97], np.random.default_rng(0).standard_normal(5000))
    assert gap_snr(SPEECH, rough, 8) > gap_snr(replace(SPEECH, order=1), rough, 8) + 3


@pytest.mark.parametrize("precision", ["float32", "fixed"])
def test_pattern_brings_back_a_lost_beat(precision):
    spec, signal = replace(HEARTBEAT, precision=precision), beats()
    peaks = np.flatnonzero(np.diff(signal > 0.55, prepend=0) > 0)
    starts = peaks[peaks > 2200] - 8
    assert 15 < gap_snr(spec, signal, 20, 0, starts) < gap_snr(spec, signal, 20, 20, starts)
    assert gap_snr(replace(spec, history=256), signal, 20, 0, starts) < 6
    assert gap_snr(spec, signal, 20, 20, peaks[2:3] - 8) > 15  # with the history not yet full
    assert gap_snr(spec, 0.5 * tone(1, 97) ** 3, 700, 100, [3000]) > 6  # longer than a bridge


def test_pattern_with_nothing_to_match_holds_or_draws_a_line():
    y = np.array([3, 5, np.nan, np.nan, np.nan, 9])
    assert gapmend.fill(y, HEARTBEAT, "reference") == pytest.approx([3, 5, 5, 5, 5, 9])
    assert gapmend.fill(y, HEARTBEAT, "reference", ahead=1) == pytest.approx([3, 5, 6, 7, 8, 9])


@pytest.mark.parametrize("ahead", [0, 20])
def test_pattern_doubts_what_does_not_repeat(ahead):
    walk = np.cumsum(np.random.default_rng(0).normal(0, 0.02, 5000))
    lost = np.arange(5000) // 20 % 7 == 3
    sizes = []
    for signal in (beats(), walk):
        y = np.where(lost, np.nan, signal)
        out, deviation = gapmend.fill(y, HEARTBEAT, "reference", ahead=ahead, return_std=True)
        assert np.mean((np.abs(out - signal) < 2 * deviation)[2000:][lost[2000:]]) > 0.88
        sizes.append(np.median(deviation[2000:][lost[2000:]]))
    assert sizes[1] > 5 * sizes[0]


@needs_data
@pytest.mark.parametrize(
    ("name", "spec", "rival", "packet", "gains"),
    [
        ("speech8k_barnett", SPEECH, "speech-8k-steady", 80, (-0.6, 1.5)),
        ("music44k_trumpet", AUDIO, "audio-48k-steady", 128, (1, 3.5)),
        ("ppg_heartpy", HEARTBEAT, "sensor", 20, (-2, 2)),
    ],
)
def test_recordings(name, spec, rival, packet, gains):
    truth = recording(name)[:100_000]
    lost = np.repeat(np.random.default_rng(0).random(len(truth)) < 0.1, packet)[: len(truth)]
    y = np.where(lost, np.nan, truth)
    theirs = snr(truth, gapmend.fill(y, Spec.preset(rival), "reference"))
    for ahead, gain in zip((0, packet), gains, strict=True):
        assert snr(truth, gapmend.fill(y, spec, "reference", ahead=ahead)) > theirs + gain


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (dict(method="speech", pitch=0), "pitch from 40"),
        (dict(method="speech", history=512), "sizes its own memory"),
        (dict(method="speech", delay=1), "waiting gains nothing"),
        (dict(method="audio", order=64), "at most 48"),
        (dict(method="audio", crossfade=2000), "at most 1024"),
        (dict(method="audio", precision="fixed"), "no integer form"),
        (dict(method="pattern", order=4), "no linear model"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(GapmendError, match=message):
        Spec(**changes)
