"""Short runs of the papers' experiments on AR processes."""

import numpy as np
import pytest

from benchmarks.papers_synthetic import SPECS_2006, experiment_2006, experiment_2008


def test_2006_the_kalman_predictor_removes_the_bias():
    kalman, plain = (experiment_2006(SPECS_2006[name], 8) for name in ("kalman-rls", "rls"))
    assert np.all(kalman.bias < 0.012)
    assert plain.bias == pytest.approx([0.1811, 0.151], abs=0.02)  # table 1
    assert kalman.first_error == pytest.approx(0.066, abs=0.007)
    assert plain.first_error == pytest.approx(0.073, abs=0.007)
    assert kalman.whole_error < plain.whole_error - 0.004
    assert kalman.mean_a1[-100:].mean() == pytest.approx(1.0, abs=0.02)


def test_2006_lms_is_slower_but_as_free_of_bias():
    lms = experiment_2006(SPECS_2006["kalman-lms, step x 10"], 8)
    assert np.all(lms.bias < 0.03)
    assert lms.mean_a1[10] < 1.2


def test_2008_the_lattice_never_fails_at_70_percent_loss():
    ratios = experiment_2008("lattice", 40)
    assert np.median(ratios) == pytest.approx(10.9, abs=1)
    assert ratios.min() > 5


def test_2008_guarded_rls_does_not_diverge():
    ratios = experiment_2008("kalman-rls", 40)
    assert np.median(ratios) == pytest.approx(16.4, abs=1)
    assert ratios.min() > 10
