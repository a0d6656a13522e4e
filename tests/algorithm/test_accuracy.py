"""SNR on real recordings, against figures from a separate implementation of the paper."""

import numpy as np
import pytest

import gapmend
from support import lose, needs_data, recording, snr


@needs_data
@pytest.mark.parametrize(
    ("name", "loss", "expected"),
    [
        ("speech8k_barnett", 0.3, (11.9, 15.6)),
        ("speech8k_barnett", 0.85, (2.2, 2.7)),
        ("speech8k_it_carlo", 0.3, (13.9, 18.3)),
        ("speech8k_it_carlo", 0.6, (7.5, 10.2)),
        ("music44k_piano_goldberg", 0.3, (41.9, 63.0)),
        ("music44k_piano_goldberg", 0.85, (9.8, 15.8)),
        ("ecg_mitbih208", 0.3, (24.7, 36.6)),
    ],
)
def test_snr_at_delay_0_and_11(name, loss, expected):
    x = recording(name)
    for delay, wanted in zip((0, 11), expected, strict=True):
        spec = gapmend.Spec(delay=delay)
        found = np.mean([snr(x, gapmend.fill(lose(x, loss, seed), spec)) for seed in range(3)])
        assert found == pytest.approx(wanted, abs=0.3)
