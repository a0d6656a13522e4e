"""The papers' experiments on AR processes. The tests run short versions of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter, lfiltic

from gapmend import Spec, Stream
from gapmend._signals import Signal, snr

EVERY = 100  # samples between looks at the coefficients

MODELS_2006, LENGTH_2006, LOSS_2006 = ((1.5, -0.7), (1.0, -0.5)), 25_000, 0.3
MODELS_2008, LENGTH_2008, LOSS_2008 = ((1.5, -1.0), (-0.5, -1.0), (0.5, -1.0)), 5_000, 0.7


def paper_spec(method: str, order: int = 2, **options: object) -> Spec:
    return Spec(order, method=method, precision="float64", track_offset=False, **options)


SPECS_2006 = {
    "kalman-rls": paper_spec("kalman-rls", forgetting=0.999),
    "rls": paper_spec("rls", forgetting=0.999),
    "kalman-lms": paper_spec("kalman-lms", normalised=False, step_size=14e-5),
    # The speed of plain LMS depends on the power of the signal, which the paper does not give.
    "kalman-lms, step x 10": paper_spec("kalman-lms", normalised=False, step_size=14e-4),
}
METHODS_2008 = ("lattice", "kalman-rls")


def switching_ar(models: Sequence[Sequence[float]], length: int, seed: int) -> Signal:
    """Each model runs for `length` samples, from where the last left off."""
    random = np.random.default_rng([0, seed])
    signal = np.zeros(0)
    for model in models:
        poles = [1, *-np.array(model)]
        state = lfiltic([1], poles, signal[::-1][: len(model)])
        signal = np.append(signal, lfilter([1], poles, random.normal(size=length), zi=state)[0])
    return signal


def lose(signal: Signal, rate: float, seed: int) -> Signal:
    return np.where(np.random.default_rng([1, seed]).random(len(signal)) < rate, np.nan, signal)


def mend(received: Signal, spec: Spec) -> Signal:
    return Stream(spec).process(received)


def follow(received: Signal, spec: Spec) -> tuple[Signal, Signal]:
    """The output, and the coefficients after every `EVERY` samples."""
    stream = Stream(spec)
    steps = [(stream.process(block), stream.coefficients) for block in received.reshape(-1, EVERY)]
    output, coefficients = zip(*steps, strict=True)
    return np.concatenate(output), np.array(coefficients)


class Table1(NamedTuple):
    """Bias and spread are over the last 40% of the first model."""

    bias: Signal
    spread: Signal
    first_error: float  # the paper's MQRE, on the first model
    whole_error: float
    mean_a1: Signal


def experiment_2006(spec: Spec, runs: int) -> Table1:
    paths, errors = [], []
    for seed in range(runs):
        signal = switching_ar(MODELS_2006, LENGTH_2006, seed)
        output, coefficients = follow(lose(signal, LOSS_2006, seed), spec)
        paths.append(coefficients)
        errors.append([10 ** (-snr(signal[:n], output[:n]) / 10) for n in (LENGTH_2006, None)])
    end = LENGTH_2006 // EVERY
    settled = np.array(paths)[:, end * 3 // 5 : end].reshape(-1, 2)
    first, whole = np.mean(errors, axis=0)
    bias = np.abs(settled.mean(axis=0) - MODELS_2006[0])
    return Table1(bias, settled.std(axis=0), first, whole, np.mean(paths, axis=0)[:, 0])


def experiment_2008(method: str, runs: int, signal_seed: int | None = None) -> Signal:
    """The SNR of each loss pattern. Each has a new signal too, unless `signal_seed` fixes it."""
    results = []
    for seed in range(runs):
        signal = switching_ar(
            MODELS_2008, LENGTH_2008, seed if signal_seed is None else signal_seed
        )
        results.append(snr(signal, mend(lose(signal, LOSS_2008, seed), paper_spec(method))))
    return np.array(results)
