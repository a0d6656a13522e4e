"""Concealment of whole packets."""

from dataclasses import replace

import numpy as np
import pytest

import gapmend
from gapmend import Spec
from gapmend._signals import synthetic
from support import snr

VOICE = Spec.preset("speech-8k-steady")


def every_20th(signal, packet):
    return np.where(np.arange(len(signal)) // packet % 20 == 19, np.nan, signal)


@pytest.mark.parametrize("packet", [20, 80, 160, 37])
@pytest.mark.parametrize("hertz", [100, 313.7, 440, 1000, 3400])
def test_a_tone_continues_without_a_click_or_a_break_in_phase(hertz, packet):
    tone = np.sin(2 * np.pi * hertz / 8000 * np.arange(16_000))
    out = gapmend.fill(every_20th(tone, packet), VOICE)
    assert np.max(np.abs(out - tone)) < 0.15
    assert np.max(np.abs(np.diff(out))) < 1.1 * np.max(np.abs(np.diff(tone)))


@pytest.mark.parametrize("crossfade", [0, 1, 48])
def test_only_the_crossfade_changes_received_samples(crossfade):
    y = synthetic(4000).astype(np.float32)
    y[2000:2080] = np.nan
    out = gapmend.fill(y, replace(VOICE, crossfade=crossfade))
    changed = np.flatnonzero(np.isfinite(y) & (out != y))
    assert changed.tolist() == list(range(2080, 2080 + crossfade))


@pytest.mark.parametrize("packet", [1, 2, 5])
def test_tiny_packets_get_a_short_crossfade(packet):
    x = synthetic(8000)
    y = every_20th(x, packet)
    out = gapmend.fill(y, VOICE)
    assert np.sum(out != y) <= 3 * np.isnan(y).sum()
    assert snr(x, out) > 25


@pytest.mark.parametrize("fade", [200, 600])
def test_a_long_outage_fades_to_silence(fade):
    y = np.r_[synthetic(3000), np.full(3000, np.nan)]
    out = gapmend.fill(y, replace(VOICE, fade=fade))[3000:]
    assert fade <= np.flatnonzero(out)[-1] + 1 <= 2 * fade
    assert np.abs(out[:50]).max() > 0.1


def test_pitch_carries_a_voice_through_a_long_packet():
    time = np.arange(20_000)
    buzz = np.convolve(time % 67 == 0, 0.8 ** np.arange(30) * np.cos(np.arange(30)))[: len(time)]
    y = every_20th(buzz, 160)
    with_pitch, without = (snr(buzz, gapmend.fill(y, replace(VOICE, pitch=p))) for p in (180, 0))
    assert with_pitch > without + 10


def test_the_lattice_learns_nothing_from_a_gap():
    stream = gapmend.Stream(VOICE)
    stream.process(synthetic(2000))
    before = stream.reflection
    stream.process([None] * 500)
    assert np.array_equal(stream.reflection, before)
