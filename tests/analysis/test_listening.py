"""The judge of players, on outputs whose faults are known."""

import numpy as np
import pytest
from scipy.signal import lfilter, resample

from gapmend import GapmendError
from gapmend._evaluate.listening import hear

RATE = 8000
SOUND = lfilter([1, 1], [1], np.random.default_rng(0).normal(size=6 * RATE))


def delayed(sound, ms):
    return np.pad(sound, (8 * ms, 0))


@pytest.mark.parametrize("offset", [0, 100])
def test_a_delay_is_no_harm(offset):
    found = hear(SOUND + offset, delayed(SOUND, 700) + offset, RATE)
    assert (found.spoilt, found.interruptions, found.delay_ms) == (0, 0, pytest.approx(700))


def test_resampling_is_no_harm():
    found = hear(SOUND, resample(SOUND, len(SOUND) + 48), RATE)
    assert (found.spoilt, found.interruptions) == (0, 0)
    assert found.delays == pytest.approx(found.times / 1000, abs=0.5 / RATE)


def test_nor_is_it_to_bright_music():
    hiss = np.random.default_rng(0).normal(size=2 * 48_000)
    assert hear(hiss, resample(hiss, len(hiss) + 240), 48_000, 0.1).spoilt == 0


@pytest.mark.parametrize(("ms", "in_a_pause", "count"), [(30, 0, 0), (40, 0, 1), (40, 1, 0)])
def test_a_long_wait_in_sound_interrupts(ms, in_a_pause, count):
    sent = SOUND.copy()
    sent[7600 : 7600 + 800 * in_a_pause] = 0
    found = hear(sent, np.concatenate([sent[:8000], delayed(sent[8000:], ms)]), RATE)
    assert (found.spoilt, found.interruptions) == (0, 10 * count)


@pytest.mark.parametrize("gain", [0, 0.01, -1])
def test_what_is_not_heard_is_spoilt(gain):
    heard = np.concatenate([SOUND[:-4800], gain * SOUND[-4800:]])
    assert hear(SOUND, heard, RATE, 0.2).spoilt == pytest.approx(0.1)


def test_silence_is_refused():
    with pytest.raises(GapmendError, match="has none"):
        hear(np.ones(RATE), SOUND, RATE)
