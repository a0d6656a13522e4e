"""With no spec, a fill that nothing leads up to gives way, and a true one stays."""

import numpy as np
import pytest

from gapmend import fill
from gapmend._desktop.offline.plausible import Ruling, check_fill

N = np.arange(1200)
NOISE = np.random.default_rng(0).standard_normal(1200) / 100
GAP = (N >= 420) & (N < 440)
BUMP = np.exp(-((N % 100 - 30) ** 2) / 8)


@pytest.mark.parametrize(
    ("signal", "doubt", "stands"),
    [
        (NOISE, 1, False),
        (NOISE + (N % 90 < 15) * (N < 300), 1, False),
        (NOISE + (N % 90 == 0), 1, False),
        (NOISE + BUMP, 1, True),
        (NOISE + (N % 90 < 15) * (N < 300), 0.01, True),
    ],
    ids=["level", "steps", "spikes", "like peaks elsewhere", "sure"],
)
def test_a_peak_needs_a_reason(signal, doubt, stands):
    given, filled = np.where(GAP, np.nan, signal), np.where(GAP, BUMP, signal)
    rulings = check_fill(given, [], filled, doubt * GAP.astype(float), None)
    np.testing.assert_array_equal(rulings, GAP * (not stands) * Ruling.STRAIGHTENED)
    assert filled[GAP].max() == pytest.approx(float(stands), abs=0.03)


def test_peaks_are_restored_when_all_are_clipped():
    truth = np.sin(N / 11) + NOISE / 10
    assert abs(fill(np.where(abs(truth) > 0.95, np.nan, truth)) - truth)[:560].max() < 0.03


@pytest.mark.parametrize("way", [1, -1])
def test_an_end_is_held_unless_it_can_be_predicted(way):
    parked, slow = np.cumsum(np.clip(N - 130, 0, 40)) + NOISE, np.sin(N / 150)
    given = np.where(N < 100, np.nan, [parked, slow])[:, ::way]
    held, predicted = fill(given, axis=1)[:, ::way][:, :100]
    np.testing.assert_array_equal(held, parked[100])
    np.testing.assert_allclose(predicted, slow[:100], atol=0.1)
