"""The demo's signals, which are synthetic so that gapmend need ship no recording."""

import numpy as np

from .._signals import Signal

VOICE_RATE, MUSIC_RATE, HEARTBEAT_RATE = 8000, 48_000, 250  # Hz

#: The first three formants, in Hz, of the vowels in "father", "beet", "bought", "bet" and "boot".
_VOWELS = (
    (730, 1090, 2440),
    (270, 2290, 3010),
    (570, 840, 2410),
    (530, 1840, 2480),
    (300, 870, 2240),
)
_BANDWIDTHS = (90, 110, 170)  # Hz
_SYLLABLE_SECONDS, _PHRASE_SECONDS = 0.3, 1.5
_TUNE, _NOTE_SECONDS = (0, 7, 12, 16, -4, 3, 8, 15), 0.25  # in semitones from A
#: P, Q, R, S and T: the time from the R peak in seconds, the height in mV, the width in seconds.
_WAVES = (
    (-0.18, 0.12, 0.025),
    (-0.03, -0.12, 0.009),
    (0, 1, 0.011),
    (0.03, -0.22, 0.01),
    (0.26, 0.28, 0.05),
)


def voice(seconds: float) -> Signal:
    """Phrases of gliding vowels: the harmonics of a moving pitch, shaped by three resonances."""
    random = np.random.default_rng(0)
    time = np.arange(round(seconds * VOICE_RATE)) / VOICE_RATE
    syllables = np.arange(0, seconds + _SYLLABLE_SECONDS, _SYLLABLE_SECONDS)
    vowels = np.array(_VOWELS)[random.integers(len(_VOWELS), size=len(syllables))]
    formants = [np.interp(time, syllables, track) for track in vowels.T]
    phrase = time % _PHRASE_SECONDS / _PHRASE_SECONDS
    pitch = 150 - 35 * phrase + np.interp(time, syllables, random.normal(0, 10, len(syllables)))
    phase = 2 * np.pi * np.cumsum(pitch) / VOICE_RATE

    sound = np.zeros(len(time))
    for harmonic in range(1, 30):
        hertz = harmonic * pitch
        response = np.clip((0.475 * VOICE_RATE - hertz) / 300, 0, 1) / harmonic + 0j
        for centre, width in zip(formants, _BANDWIDTHS, strict=True):
            response *= centre**2 / (centre**2 - hertz**2 + 1j * width * hertz)
        sound += (response * np.exp(1j * harmonic * phase)).imag
    stress = 0.65 + 0.35 * np.cos(2 * np.pi * time / _SYLLABLE_SECONDS)
    sound *= stress * np.interp(phrase, [0, 0.04, 0.82, 0.9], [0, 1, 1, 0])
    return np.asarray(0.6 * sound / np.abs(sound).max() + random.normal(0, 0.001, len(time)))


def music(seconds: float) -> Signal:
    """Plucked strings, whose higher harmonics die away sooner, over a faint hiss."""
    time = np.arange(round(seconds * MUSIC_RATE)) / MUSIC_RATE
    sound = np.zeros(len(time))
    for beat, start in enumerate(np.arange(0, seconds, _NOTE_SECONDS)):
        hertz = 220 * 2 ** (_TUNE[beat % len(_TUNE)] / 12)
        since = time[time >= start] - start
        harmonics = (
            np.sin(2 * np.pi * n * hertz * since) * np.exp(-(3 + n) * since) / n
            for n in range(1, 13)
        )
        sound[-len(since) :] += np.minimum(since / 0.003, 1) * sum(harmonics)
    hiss = np.random.default_rng(0).normal(0, 0.0003, len(time))
    return np.asarray(0.6 * sound / np.abs(sound).max() + hiss)


def heartbeat(seconds: float) -> Signal:
    """An ECG in mV, whose pace, height and baseline follow the breath."""
    random = np.random.default_rng(0)
    time = np.arange(round(seconds * HEARTBEAT_RATE)) / HEARTBEAT_RATE
    ecg = 0.05 * np.sin(1.5 * time) + random.normal(0, 0.008, len(time))
    beat = 0.3
    while beat < seconds:
        breath = np.sin(1.5 * beat)
        for offset, height, width in _WAVES:
            ecg += (
                (1 + 0.06 * breath) * height * np.exp(-(((time - beat - offset) / width) ** 2) / 2)
            )
        beat += 0.82 + 0.03 * breath + random.normal(0, 0.01)
    return np.asarray(ecg)
