"""Fixed point against float, gap by gap. A mean would hide the one gap that goes wrong."""

import numpy as np
import pytest
from scipy.signal import lfilter

from gapmend import Spec, Stream


def worst_gap(preset, cases):
    """In dB: the most that the two fills' levels differ, and that fixed point's error is larger."""
    streams = [Stream(Spec.preset(preset, precision=p), "reference") for p in ("float32", "fixed")]
    rows = []
    for before, lost, after in cases:
        for stream in streams:
            stream.reset()
            stream.process(before)
        fills = np.array([stream.bridge(len(lost), after) for stream in streams], float)
        levels, errors = (10 * np.log10(np.mean(x**2, axis=1) + 1) for x in (fills, fills - lost))
        rows.append((abs(levels[1] - levels[0]), errors[1] - errors[0]))
    assert len(rows) >= 20
    return np.max(rows, axis=0)


@pytest.mark.parametrize("peak", [30_000, 2_000])
def test_a_bridge_from_a_quiet_room_into_a_vowel(peak):
    vowel = lfilter([1], [1, -1.3, 0.8], np.arange(800) % 53 == 0)
    vowel *= peak / np.abs(vowel).max() * (np.arange(800) >= 560)

    def cases():
        for seed, under in enumerate(np.geomspace(30, 1000, 24)):
            room = np.random.default_rng(seed).standard_normal(800) * peak / under / 3
            yield np.split(np.round(0.9 * vowel + room), [480, 640])

    assert np.all(worst_gap("speech-8k", cases()) < 1)


@pytest.mark.parametrize("ahead", [0, 20])
@pytest.mark.parametrize(("height", "artefact"), [(25_000, 0), (400, 0), (400, 30_000)])
def test_a_pulse_at_any_level_and_after_an_artefact(height, artefact, ahead):
    random = np.random.default_rng(0)
    time = np.arange(2600)
    beats = np.cumsum(random.integers(170, 200, 16))[:, np.newaxis]
    waves = np.exp(-(((time - beats) / 5) ** 2)) + 0.3 * np.exp(-(((time - beats - 60) / 20) ** 2))
    pulse = np.round(height * (waves.sum(axis=0) + 0.01 * random.standard_normal(len(time))))

    def cases():
        for start in range(2100, 2500, 13):
            before, lost, after = np.split(pulse[start - 2048 : start + 20 + ahead], [2048, 2068])
            yield np.concatenate([before[:10] + artefact, before[10:]]), lost, after

    _, error = worst_gap("heartbeat", cases())  # between beats, the level is that of noise alone
    assert error < 3
