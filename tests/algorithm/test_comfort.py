"""Comfort noise: the room goes on through a gap, and nothing else is taken for it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter, welch

from gapmend import GapmendError, Spec, Stream
from gapmend._spec import resolve
from support import EVERY_METHOD

RATE = 8000
GAP = 2400  # 300 ms
COMFORT = Spec.preset("speech-8k", comfort=True)
both_formats = pytest.mark.parametrize(
    "spec", [COMFORT, replace(COMFORT, precision="fixed")], ids=["float", "fixed"]
)


def noise(seconds, level, poles=(), seed=0):
    white = np.random.default_rng(seed).standard_normal(int(seconds * RATE))
    coloured = lfilter([1], [1, *poles], white)
    return level * coloured / coloured.std()


def tones(seconds, *hertz):
    time = np.arange(int(seconds * RATE)) / RATE
    return sum(np.sin(2 * np.pi * each * time + each) for each in hertz) * 8000 / len(hertz)


def talk(seconds, level):
    """Vowels of 300 ms, with pauses of 200 ms. It ends in a vowel."""
    time = np.arange(int(seconds * RATE))
    voice = lfilter([1], [1, -1.3, 0.8], time % 61 == 0) * (time % 4000 >= 1600)
    return level * (voice - voice.mean() * (voice != 0)) / voice.std()


def gap_after(spec, signal, length=GAP):
    received = np.concatenate([np.round(signal), np.full(length, np.nan)])
    return Stream(spec, "reference").process(received)[-length:]


def decibels(signal):
    return 10 * np.log10(np.mean(np.square(signal)) + 1e-12)


@both_formats
@pytest.mark.parametrize("poles", [(), (-0.9,), (-1.2, 0.7)], ids=["white", "low", "band"])
@pytest.mark.parametrize("level", [4, 500])
def test_a_long_gap_ends_in_the_background(spec, poles, level):
    room = noise(3, level, poles)
    signal = talk(3, level * 10 ** (15 / 20)) + room
    end = gap_after(spec, signal, 4 * GAP)[GAP - 400 :]
    assert decibels(end[:400]) == pytest.approx(decibels(room), abs=3)
    spectra = [welch(each, nperseg=32)[1][1:-1] + 0.2 for each in (end, room)]  # over the rounding
    assert np.std(10 * np.log10(spectra[0] / spectra[1])) < 2
    without = gap_after(replace(spec, comfort=False), signal)[-400:]
    assert decibels(without) < decibels(room) - 12


@both_formats
@pytest.mark.parametrize("pitch", [40, 250, 1080])
def test_any_pitch_and_an_offset(spec, pitch):
    room = noise(pitch / 100, 300, (-0.5,))
    for offset in (0, 2048):
        changed = replace(spec, pitch=pitch, fade=400, track_offset=offset > 0)
        end = gap_after(changed, room + offset)[GAP // 2 :]
        assert decibels(end - offset) == pytest.approx(decibels(room), abs=2)


@both_formats
def test_tones_music_and_silence_are_not_background(spec):
    chord = [note * partial for note in (220, 277.2, 329.6) for partial in range(1, 6)]
    signals = {
        "a low tone": tones(4, 100),
        "a high tone": tones(4, 3100),
        "a tone over hiss": tones(4, 440) + noise(4, 400),
        "a tone after noise": np.concatenate([noise(1, 50), tones(4, 440)]),
        "a chord": tones(4, *chord),
        "silence": np.zeros(RATE),
        "silence after noise": np.concatenate([noise(1, 500), np.zeros(400)]),
        "talk with silent pauses": talk(3, 3000),
    }
    ends = {name: gap_after(spec, signal, 3 * GAP)[-800:] for name, signal in signals.items()}
    assert [name for name, end in ends.items() if end.any()] == []


@both_formats
@pytest.mark.parametrize(
    ("before", "after", "seconds"),
    [(30, 1000, 3.6), (0, 300, 3.6), (300, 550, 3.6), (1000, 30, 0.3)],
)
def test_it_follows_the_room(spec, before, after, seconds):
    now = noise(seconds, after, seed=1)
    fill = gap_after(spec, np.concatenate([noise(2, before), now]))
    assert decibels(fill[-800:]) == pytest.approx(decibels(now), abs=2)


@both_formats
def test_a_fill_is_never_louder_than_what_came_before(spec):
    """Also where the room has only just gone quiet, at any place in a frame."""
    for samples in range(320, 480, 23):
        now = noise(samples / RATE, 30, seed=samples)
        fill = gap_after(spec, np.concatenate([noise(1, 1000), now]))
        assert max(map(decibels, fill.reshape(-1, 400))) < decibels(now) + 1.5


@both_formats
def test_a_fricative_does_not_buzz(spec):
    def periodicity(fill):
        late = fill[400:1200] * np.exp(np.arange(800) / 480)  # undo the fade
        return max(np.corrcoef(late[lag:], late[:-lag])[0, 1] for lag in range(20, 181))

    signal = np.concatenate([np.zeros(800), noise(0.06, 2000, (0.6,))])
    assert periodicity(gap_after(replace(spec, comfort=False), signal)) > 0.9
    assert periodicity(gap_after(spec, signal)) < 0.4


@pytest.mark.parametrize("name", ["comfort", "fixed-speech"])
def test_the_noise_is_the_same_however_the_calls_are_cut(name):
    spec = EVERY_METHOD[name]
    received = np.round(noise(2, 300))
    received[5003:7000] = received[7100:7150] = received[12000:14000] = np.nan
    whole = Stream(spec, "reference").process(received)
    assert whole[13900:14000].std() > 200
    stream = Stream(spec, "c")
    cuts = np.cumsum(np.random.default_rng(0).integers(1, 400, 70))
    assert np.array_equal(np.concatenate([*map(stream.process, np.split(received, cuts))]), whole)


def test_it_is_on_by_default_only_with_a_player():
    def is_on(**changes):
        return resolve(Spec.preset("speech-8k", packet_size=80, **changes)).comfort

    assert (is_on(), is_on(latency=2), is_on(latency=2, comfort=False)) == (False, True, False)
    with pytest.raises(GapmendError, match="method audio has no comfort noise"):
        Spec.preset("audio-48k", comfort=True)
