"""The reference against computations that share no code with it."""

import numpy as np
import pytest
from statsmodels.tsa.statespace.mlemodel import MLEModel

import gapmend
from gapmend import Spec
from support import ar_process, lose

MODEL = (1.2, -0.9, 0.5, -0.3)
EXACT = {"precision": "float64", "track_offset": False}


def companion(coefficients):
    matrix = np.eye(len(coefficients), k=-1)
    matrix[0] = coefficients
    return matrix


def paper_2008(y, order, forgetting, guard):
    """Equations (25) to (29) with full matrices and an unbounded queue. Returns every state."""
    first = np.eye(order)[0]
    state, covariance = np.zeros(order), np.zeros((order, order))
    a, k, c, d, delayed = np.zeros((5, order))
    queue, states, models = [], [], []
    for sample in y:
        matrix = companion(a)
        covariance = matrix @ covariance @ matrix.T + np.outer(first, first)
        state = matrix @ state
        queue.append(state[0])
        if not np.isnan(sample):
            gain = covariance @ first / (first @ covariance @ first)
            covariance = (np.eye(order) - np.outer(gain, first)) @ covariance
            state = state + gain * (sample - state[0])
            held = min(len(queue), order)
            queue[-held:] = state[:held][::-1]
            for value in queue:
                forward = backward = value
                floor = guard * (value**2 + d[0]) + 1e-300
                for stage in range(order):
                    before, delayed[stage] = delayed[stage], backward
                    c[stage] = forgetting * c[stage] + 2 * forward * before
                    d[stage] = forgetting * d[stage] + forward**2 + before**2
                    k[stage] = c[stage] / (d[stage] + floor)
                    forward, backward = forward - k[stage] * before, before - k[stage] * forward
            queue, a = [], np.zeros(0)
            for each in k:
                a = np.append(a - each * a[::-1], each)
        states.append(state)
        models.append(a)
    return np.array(states), np.array(models)


def signal_with_gaps(order):
    y = lose(ar_process(MODEL, 1500), 0.3)
    y[:3] = 20, -20, 0  # wide enough that the bounds, which the papers lack, never act
    for start, length in ((300, order - 1), (500, order), (700, order + 1), (900, 10 * order)):
        y[start : start + length] = np.nan
    return y


@pytest.mark.parametrize("order", [1, 2, 5, 12])
@pytest.mark.parametrize(("guard", "tolerance"), [(1e-6, 1e-8), (0, 2e-3)])
def test_lattice_equals_the_papers_matrices(order, guard, tolerance):
    y = signal_with_gaps(order)
    states, models = paper_2008(y, order, 0.99, guard)
    for delay in {0, order // 2, order - 1}:
        stream = gapmend.Stream(Spec(order, delay=delay, **EXACT), "reference")
        np.testing.assert_allclose(stream.process(y)[50:], states[50:, delay], atol=tolerance)
        np.testing.assert_allclose(stream.coefficients, models[-1], atol=tolerance)


@pytest.mark.parametrize("delay", [0, 3])
def test_kalman_equals_statsmodels_for_a_fixed_model(delay):
    y = signal_with_gaps(4)
    model = MLEModel(y, k_states=4, k_posdef=1)
    model["design"], model["transition"] = np.eye(4)[:1], companion(MODEL)
    model["selection"], model["state_cov"] = np.eye(4)[:, :1], [[1.0]]
    model.ssm.initialize_known(np.zeros(4), np.diag([1.0, 0, 0, 0]))
    expected = model.ssm.filter().filtered_state[delay]
    frozen = Spec(4, delay=delay, method="kalman-lms", coefficients=MODEL, step_size=1e-30, **EXACT)
    found = gapmend.Stream(frozen, "reference").process(y)
    np.testing.assert_allclose(found, expected, atol=1e-8)


def test_robust_equals_statsmodels_for_a_noisy_arma_model():
    y = lose(ar_process((1.5, -0.7), 800, moving_average=(0.5,)), 0.3)
    y[:2] = 40, -40
    model = MLEModel(y, k_states=2, k_posdef=1)
    model["design"], model["transition"] = [[1, 0.5]], companion((1.5, -0.7))
    model["selection"], model["state_cov"], model["obs_cov"] = [[1], [0]], [[4.0]], [[0.09]]
    model.ssm.initialize_known(np.zeros(2), np.diag([4.0, 0]))
    expected = model.ssm.filter()
    spec = Spec(2, method="robust", coefficients=(1.5, -0.7), moving_average=(0.5,),
                excitation=2, noise=0.3, gate=1e6, **EXACT)  # fmt: skip
    found, deviation = gapmend.fill(y, spec, "reference", return_std=True)
    taps = np.array([1, 0.5])
    variance = np.einsum("i,ijn,j->n", taps, expected.filtered_state_cov, taps)
    np.testing.assert_allclose(found[50:], (taps @ expected.filtered_state)[50:], atol=1e-7)
    np.testing.assert_allclose(deviation, np.sqrt(variance), rtol=1e-6)


def test_rls_equals_weighted_least_squares():
    x = ar_process(MODEL, 2000)
    stream = gapmend.Stream(Spec(4, 0.98, method="rls", **EXACT), "reference")
    stream.process(x)
    past = np.lib.stride_tricks.sliding_window_view(x[:-1], 4)[:, ::-1]
    weights = np.sqrt(0.98 ** np.arange(len(past))[::-1])
    expected = np.linalg.lstsq(past * weights[:, None], x[4:] * weights)[0]
    np.testing.assert_allclose(stream.coefficients, expected, atol=1e-9)


def test_tracker_is_close_to_the_lectures_kalman_filter():
    """Ours adds the drift to one coefficient at a time."""
    x = np.r_[ar_process((1.5, -0.7), 3000), ar_process((1.0, -0.5), 400, seed=1)]
    a, covariance, variance = np.zeros(2), np.eye(2), 1.0
    for n in range(2, len(x)):
        past = x[n - 2 : n][::-1]
        covariance += 1e-5 * np.eye(2)
        variance += ((x[n] - a @ past) ** 2 - variance) / 32
        gain = covariance @ past / (variance + past @ covariance @ past)
        a = a + gain * (x[n] - a @ past)
        covariance -= np.outer(gain, past @ covariance)
    stream = gapmend.Stream(Spec(2, method="tracker", drift=1e-5, **EXACT), "reference")
    stream.process(x)
    np.testing.assert_allclose(stream.coefficients, a, atol=0.003)


@pytest.mark.parametrize("method", ["lattice", "rls"])
def test_reflection_and_coefficients_describe_one_model(method):
    stream = gapmend.Stream(Spec(6, method=method, **EXACT))
    stream.process(ar_process(MODEL, 1000))
    a = np.zeros(0)
    for k in stream.reflection:
        a = np.append(a - k * a[::-1], k)
    np.testing.assert_allclose(stream.coefficients, a, atol=1e-12)
