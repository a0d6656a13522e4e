"""The tracking formulas against our own LMS and RLS, on a model that drifts."""

import functools
import math

import numpy as np
import pytest
from scipy.signal import lfilter

from gapmend import GapmendError, Spec, Stream, theory

ORDER, DRIFT, EXCITATION = 4, 4e-6, 2.0
LENGTH, EVERY, SETTLED = 300_000, 100, 50


@functools.cache
def drifting():
    """The coefficients are pulled back, far more slowly than any filter adapts, to stay stable."""
    random = np.random.default_rng(0)
    steps = math.sqrt(DRIFT) * random.normal(size=(LENGTH, ORDER))
    models = lfilter([1], [1, -(1 - 3e-4)], steps, axis=0)
    models[:, 0] += 0.3
    signal, past = [], [0.0] * ORDER
    for model, push in zip(models.tolist(), random.normal(size=LENGTH).tolist(), strict=True):
        signal.append(sum(a * x for a, x in zip(model, past, strict=True)) + EXCITATION * push)
        past = [signal[-1], *past[:-1]]
    return np.array(signal), models


@pytest.fixture
def scene():
    return {"drift": DRIFT, "power": drifting()[0].var(), "excitation": EXCITATION}


def simulated(**options):
    signal, models = drifting()
    stream = Stream(Spec(ORDER, precision="float64", track_offset=False, **options), "reference")
    excess = []
    for end in range(EVERY, LENGTH, EVERY):
        stream.process(signal[end - EVERY : end])
        excess.append(((models[end] - stream.coefficients) @ signal[end - ORDER : end][::-1]) ** 2)
    return np.mean(excess[SETTLED:]) / EXCITATION**2


def test_lms_follows_the_formula_and_is_best_at_the_best_step(scene):
    steps = theory.best_step_size(**scene) * np.array([1 / 3, 1, 3])
    measured = [simulated(method="lms", normalised=False, step_size=step) for step in steps]
    predicted = [theory.lms_misadjustment(step, order=ORDER, **scene) for step in steps]
    assert measured == pytest.approx(predicted, rel=0.25)
    assert measured[1] == pytest.approx(predicted[1], rel=0.15)
    assert np.argmin(measured) == 1


def test_rls_follows_the_formula_and_is_best_at_the_best_forgetting(scene):
    factors = 1 - (1 - theory.best_forgetting(**scene)) * np.array([1 / 3, 1, 3])
    measured = [simulated(method="rls", forgetting=factor) for factor in factors]
    predicted = [theory.rls_misadjustment(factor, order=ORDER, **scene) for factor in factors]
    assert measured == pytest.approx(predicted, rel=0.25)
    assert measured[1] == pytest.approx(predicted[1], rel=0.15)
    assert np.argmin(measured) == 1


def test_the_kalman_tracker_does_as_well_as_the_best_rls(scene):
    best = theory.rls_misadjustment(theory.best_forgetting(**scene), order=ORDER, **scene)
    assert simulated(method="tracker", drift=DRIFT) == pytest.approx(best, rel=0.15)


def test_worked_values():
    scene = {"drift": 1e-6, "power": 9, "excitation": 0.5}
    assert theory.best_step_size(**scene) == pytest.approx(1 / 1500)
    assert theory.best_forgetting(**scene) == pytest.approx(0.994)
    assert theory.lms_misadjustment(1 / 1500, order=10, **scene) == pytest.approx(0.06)
    assert theory.rls_misadjustment(0.994, order=10, **scene) == pytest.approx(0.06)
    assert theory.rls_misadjustment(1, order=10, **scene) == math.inf
    assert theory.rls_misadjustment(1, order=10, **scene | {"drift": 0}) == 0


@pytest.mark.parametrize(
    "change",
    [{"drift": -1}, {"power": 0}, {"excitation": math.nan}, {"order": "2"}, {"forgetting": 1.1}],
)
def test_bad_values_are_named(change):
    good = {"forgetting": 0.99, "order": 2, "drift": 0, "power": 1, "excitation": 1}
    with pytest.raises(GapmendError, match=next(iter(change))):
        theory.rls_misadjustment(**good | change)


def test_a_drift_too_fast_to_follow():
    with pytest.raises(GapmendError, match="so fast"):
        theory.best_forgetting(drift=1, power=4, excitation=1)
