"""Noise and unmarked dropouts: the tables of the manual. The tests use its parts."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.optimize import OptimizeResult, differential_evolution
from scipy.signal import lfilter

import gapmend
from benchmarks import common
from gapmend import Spec
from gapmend._fit.fit import measure_channel
from gapmend._fit.match import Match, autocovariances, lag_count
from gapmend._fit.search import GENE_LIMIT, search
from gapmend._signals import Signal, snr

RATES = (0.1, 0.3)
LENGTH = 20_000
AR2 = (1.5, -0.7)
MODELS = {"AR(2)": (AR2, ()), "ARMA, -0.5": (AR2, (-0.5,)), "ARMA, +0.5": (AR2, (0.5,))}
SPEECH_ORDER, FRAME = 7, 120  # 15 ms at 8 kHz


def arma(coefficients: Sequence[float], moving_average: Sequence[float], seed: int) -> Signal:
    excitation = np.random.default_rng([0, seed]).normal(size=LENGTH)
    return lfilter([1, *moving_average], [1, *-np.array(coefficients)], excitation)


def corrupt(signal: Signal, rate: float, seed: int = 0) -> tuple[Signal, float]:
    """Drop samples, then add noise 20 dB under the signal. Returns the noise's size too."""
    random = np.random.default_rng([1, seed])
    noise = 0.1 * float(signal.std())
    arrived = random.random(len(signal)) >= rate
    return signal * arrived + noise * random.normal(size=len(signal)), noise


def gate_only(spec: Spec) -> Spec:
    return replace(spec, dropout_rate=None)


def plain(spec: Spec) -> Spec:
    """An ordinary Kalman filter: it believes every sample."""
    return replace(spec, dropout_rate=None, gate=1e6)


def score(signal: Signal, received: Signal, spec: Spec) -> float:
    return snr(signal, gapmend.fill(received, spec, "reference"))


def online(speech: dict[str, Signal], seeds: int = 3) -> None:
    print(f"Online: the input's SNR, and the gain over it, in dB. Mean of {seeds} draws\n")
    choices = {
        "defaults": {},
        "delay 1": {"delay": 1},
        "delay 11": {"delay": 11},
        "order 32": {"order": 32},
        "noise alone": {"dropout_rate": None},
    }
    rows = []
    for name, signal in speech.items():
        for rate in RATES:
            results = []
            for seed in range(seeds):
                received, noise = corrupt(signal, rate, seed)
                spec, before = Spec(noise=noise, dropout_rate=rate), snr(signal, received)
                after = [score(signal, received, replace(spec, **c)) for c in choices.values()]
                results.append([before, *np.subtract(after, before)])
            rows.append([name, f"{rate:.0%}", *np.mean(results, axis=0)])
    common.table(["recording", "dropped", "input", *choices], rows)


def two_stages(seeds: int = 20) -> None:
    print(f"Fit, then filter: {seeds} draws of {LENGTH} samples\n")
    errors, ratios = [], []
    for name, (coefficients, moving_average) in MODELS.items():
        for rate in RATES:
            misses, scores = [], []
            for seed in range(seeds):
                signal = arma(coefficients, moving_average, seed)
                received, noise = corrupt(signal, rate, seed)
                found = gapmend.fit(received, 2, ma_order=len(moving_average))
                truth = {"coefficients": coefficients, "moving_average": moving_average}
                true = replace(found.spec, **truth, excitation=1, noise=noise, dropout_rate=rate)
                misses.append(
                    [
                        np.max(np.abs(np.subtract(found.coefficients, coefficients))),
                        np.sum(np.abs(np.subtract(found.moving_average, moving_average))),
                        abs(found.arrival - (1 - rate)),
                        abs(found.noise / noise - 1),
                    ]
                )
                specs = plain(true), gate_only(true), true, found.spec
                scores.append([snr(signal, received), *(score(signal, received, s) for s in specs)])
            cells = map("{:.3f}, {:.3f}".format, np.median(misses, axis=0), np.max(misses, axis=0))
            errors.append([name, f"{rate:.0%}", *cells])
            least_gain = min(each[4] - each[1] for each in scores)
            ratios.append([name, f"{rate:.0%}", *np.mean(scores, axis=0), least_gain])
    print("Errors of the fit: median, worst\n")
    common.table(["model", "dropped", "AR", "MA", "arrival", "noise (relative)"], errors)
    print("Mean SNR in dB, and the fitted filter's least gain over the plain one\n")
    filters = ["input", "plain Kalman", "gate only", "robust", "robust, fitted", "least gain"]
    common.table(["model", "dropped", *filters], ratios)


def their_search(match: Match, seed: int) -> OptimizeResult:
    """SciPy's differential evolution, with the same cost, bounds and best first guess as ours."""
    guesses = match.guesses()
    return differential_evolution(
        lambda x: match.cost(x.reshape(len(x), -1).T[None])[0],
        [(-GENE_LIMIT, GENE_LIMIT)] * guesses.shape[2],
        x0=guesses[0, np.argmin(match.cost(guesses))],
        vectorized=True,
        updating="deferred",
        rng=seed,
    )


def against_scipy(speech: Signal, seeds: int = 3) -> None:
    print(f"The search and SciPy's differential_evolution, 10% dropped: medians of {seeds} seeds\n")
    rows = []
    for name, signal, order, ma_order in (
        ("AR(2)", arma(AR2, (), 0), 2, 0),
        ("ARMA, -0.5", arma(AR2, (-0.5,), 0), 2, 1),
        ("speech, order 7", speech, 7, 0),
        ("speech, order 12", speech, 12, 0),
        ("speech, order 6 and 4 moving-average weights", speech, 6, 4),
    ):
        channel = measure_channel(corrupt(signal, 0.1)[0])
        measured = autocovariances(channel.centred[None], lag_count(order, ma_order))
        match = channel.match(measured, len(signal), order, ma_order)
        guesses = match.guesses()
        results = []
        for seed in range(seeds):
            start = time.process_time()
            genes = search(match.cost, guesses, np.random.default_rng(seed))
            middle = time.process_time()
            theirs = their_search(match, seed)
            times = middle - start, time.process_time() - middle
            results.append([match.cost(genes[None]).item(), theirs.fun, *times])
        ours, scipy, our_time, their_time = np.median(results, axis=0)
        rows.append([name, f"{ours:.3e}", f"{scipy:.3e}", our_time, their_time / our_time])
    common.table(["signal", "our cost", "SciPy's", "our seconds", "SciPy's time / ours"], rows, 2)


def conventional(frame: Signal, noise: float, rate: float) -> Spec:
    """Yule-Walker on the frame as it was received. It is told the true noise and rate."""
    covariance = np.correlate(frame, frame, "full")[len(frame) - 1 :] / len(frame)
    wanted = covariance[1 : SPEECH_ORDER + 1]
    coefficients = solve_toeplitz(covariance[:SPEECH_ORDER], wanted)
    return Spec(
        SPEECH_ORDER,
        method="robust",
        track_offset=False,
        coefficients=coefficients,
        excitation=np.sqrt(covariance[0] - coefficients @ wanted),
        noise=noise,
        dropout_rate=rate,
    )


def by_frames(received: Signal, specs: Sequence[Spec]) -> Signal:
    """Each frame's filter settles on the frame before it."""
    parts = []
    for start, spec in zip(range(0, len(received), FRAME), specs, strict=True):
        lead = min(start, FRAME)
        stream = gapmend.Stream(spec, "reference")
        parts.append(stream.process(received[start - lead : start + FRAME])[lead:])
    return np.concatenate(parts)


def speech_comparison(speech: dict[str, Signal]) -> None:
    print(f"The paper's comparison: SNR in dB at order {SPEECH_ORDER}, frames of {FRAME}\n")
    rows = []
    for name, recording in speech.items():
        signal = recording[: len(recording) // FRAME * FRAME]
        for rate in RATES:
            received, noise = corrupt(signal, rate)
            usual = [conventional(each, noise, rate) for each in received.reshape(-1, FRAME)]
            fitted = [each.spec for each in gapmend.fit(received, SPEECH_ORDER, frame=FRAME)]
            filters = (
                map(plain, usual),
                map(gate_only, usual),
                usual,
                map(gate_only, fitted),
                fitted,
            )
            scores = [snr(signal, by_frames(received, list(specs))) for specs in filters]
            whole = score(signal, received, gapmend.fit(received, SPEECH_ORDER).spec)
            rows.append([name, f"{rate:.0%}", snr(signal, received), *scores, whole])
    columns = ["YW, plain", "YW, gate", "YW, robust", "fit, gate", "fit, robust", "one fit, robust"]
    common.table(["recording", "dropped", "input", *columns], rows)


def main() -> None:
    speech = common.recordings(common.parser(__doc__).parse_args().data, "speech8k*")
    online(speech)
    two_stages()
    against_scipy(next(iter(speech.values())))
    speech_comparison(speech)


if __name__ == "__main__":
    main()
