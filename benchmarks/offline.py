"""`fill` with no spec: against interpolation and each field's own method, and its time."""

import time
import warnings

import numpy as np
import pandas as pd
import soundfile
from scipy.interpolate import CubicSpline
from statsmodels.tsa.statespace.structural import UnobservedComponents

import gapmend
from benchmarks.common import parser, recordings, table
from gapmend._desktop.offline import long_model
from gapmend._signals import runs, snr
from gapmend._streaming.interpolate import linear

#: The lengths of the gaps, and the structural model's trend and (period, harmonics).
SEASONAL = {
    "nab_nyc_taxi": ((12, 48), "local level", [(336, 28)]),
    "nab_ambient_temperature": ((6, 24), "local level", [(24, 3), (168, 6)]),
    "co2_mauna_loa": ((4, 26), "local linear trend", [(365.25 / 7, 3)]),
}
FITTED_ROWS = 2016


def packets(shape, rate, size, seed):
    """Each channel loses its own."""
    lost = np.random.default_rng(seed).random((shape[0] // size + 1, *shape[1:])) < rate
    return np.repeat(lost, size, axis=0)[: shape[0]]


def stretches(length, rate, sizes, seed):
    random, lost = np.random.default_rng(seed), np.zeros(length, bool)
    while lost.mean() < rate:
        size = random.integers(sizes[0], sizes[1] + 1)
        start = random.integers(1, length - size)
        lost[start : start + size] = True
    return lost


def evenly(length, count, size, seed):
    """Each seed moves them along a little."""
    lost = np.zeros(length, bool)
    for start in np.linspace(0, length, count + 2)[1:-1].astype(int) + 3001 * seed:
        lost[start : start + size] = True
    return lost


def mend(truth, lost, *spec, **options):
    """The fill, and the percentage of the lost truth that is within two deviations of it."""
    filled, spread = gapmend.fill(np.where(lost, np.nan, truth), *spec, return_std=True, **options)
    return filled, 100 * np.mean((np.abs(filled - truth) <= 2 * spread)[lost & np.isfinite(truth)])


def over_linear(truth, lost, filled):
    """In dB, as a mean over the channels."""
    columns = (np.atleast_2d(each.T) for each in (truth, np.where(lost, np.nan, truth), filled))
    return np.mean([snr(x, out) - snr(x, linear(y)) for x, y, out in zip(*columns, strict=True)])


def janssen(signal, order=1024, reach=8192, rounds=10):
    """Janssen, Veldhuis and Vries (1986): fit a model to the filled window, fill again, repeat."""
    filled, none = np.nan_to_num(signal), np.empty(0, int)
    for start, length in zip(*runs(np.isnan(signal)), strict=True):
        first = max(start - reach, 0)
        window = filled[first : start + length + reach]
        for _ in range(rounds):
            model = long_model.burg(window, none, none, order)[-1]
            long_model.settle(window, start - first + np.arange(length), model, False)
    return filled


def structural(signal, trend, seasons):
    """A Kalman smoother that is told the periods. Its variances are fitted to the first rows."""
    mean, scale = np.nanmean(signal), np.nanstd(signal)
    cycles = [{"period": period, "harmonics": count} for period, count in seasons]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start, whole = (
            UnobservedComponents(each, trend, freq_seasonal=cycles, autoregressive=2)
            for each in ((signal[:FITTED_ROWS] - mean) / scale, (signal - mean) / scale)
        )
        variances = start.fit(disp=False, return_params=True)
        states = whole.smooth(variances, return_ssm=True).smoothed_state
    return mean + scale * whole["design"][0] @ states


def report(header, cases, measure, seeds, digits=1):
    """A row for each case, averaged over the loss patterns."""
    rows = ([name, *np.mean([measure(*case, s) for s in seeds], axis=0)] for name, case in cases)
    table(header, rows, digits)


def general(data, seeds):
    def measure(truth, rate, size, seed):
        lost = packets(truth.shape, rate, size, seed)
        known = np.flatnonzero(~lost)
        spline = CubicSpline(known, truth[known])(np.clip(np.arange(len(truth)), *known[[0, -1]]))
        classic = max(snr(truth, linear(np.where(lost, np.nan, truth))), snr(truth, spline))
        filled, within = mend(truth, lost)
        streamed = mend(truth, lost, gapmend.Spec(delay=11))[1]
        return classic, snr(truth, filled), snr(truth, filled) - classic, within, streamed

    header = ["better classic, dB", "gapmend, dB", "gain", "% in 2σ", "% in 2σ, Spec(delay=11)"]
    for title, *loss in ("30% independent loss", 0.3, 1), ("10% loss in runs of 10", 0.1, 10):
        cases = [(name, (truth, *loss)) for name, truth in recordings(data).items()]
        report([title, *header], cases, measure, seeds)


def music(data, seeds):
    def measure(truth, size, seed):
        lost = evenly(len(truth), 10, size, seed)
        filled, within = mend(truth, lost)
        gaps = np.flatnonzero(lost).reshape(-1, size)
        fills = janssen(np.where(lost, np.nan, truth)), filled
        return *(np.mean([snr(truth[gap], out[gap]) for gap in gaps]) for out in fills), within

    for span in 20, 80:
        cases = [(name, (x, 441 * span // 10)) for name, x in recordings(data, "music44k*").items()]
        report([f"{span} ms gaps", "Janssen, dB", "gapmend, dB", "% in 2σ"], cases, measure, seeds)


def sensors(data, seeds):
    def alone(truth, seed):
        lost = packets(truth.shape, 0.1, 20, seed)
        filled, within = mend(truth, lost)
        return over_linear(truth, lost, filled), within

    def joint(truth, seed):
        lost = packets(truth.shape, 0.1, 20, seed)
        filled, within = mend(truth, lost, joint=True)
        return over_linear(truth, lost, filled), within

    paths = sorted((data / "packets").glob("*.wav"))
    found = {path.stem: soundfile.read(path, always_2d=True)[0] for path in paths}
    cases = [
        (f"{name}, channel {at + 1}", (x[:, at],))
        for name, x in found.items()
        for at in range(min(x.shape[1], 2))
    ]
    report(["alone", "dB over linear", "% in 2σ"], cases, alone, seeds)
    cases = [(name, (x,)) for name, x in found.items() if x.shape[1] > 1]
    report(["`joint=True`", "dB over linear", "% in 2σ"], cases, joint, seeds)


def seasonal(data, seeds):
    def measure(truth, sizes, trend, seasons, seed):
        lost = stretches(len(truth), 0.1, sizes, seed)
        given = np.where(lost, np.nan, truth)
        filled, within = mend(truth, lost)
        fills = linear(given), structural(given, trend, seasons), filled
        return *(np.sqrt(np.nanmean((out - truth)[lost] ** 2)) for out in fills), within

    cases = [
        (name, (pd.read_csv(data / "logs" / f"{name}.csv").iloc[:, 1].to_numpy(float), *rest))
        for name, rest in SEASONAL.items()
    ]
    report(["RMSE", "linear", "Kalman smoother", "gapmend", "% in 2σ"], cases, measure, seeds, 2)


def speed(data, _):
    def seconds(truth, lost):
        given, start = np.where(lost, np.nan, truth), time.process_time()
        gapmend.fill(given)
        return time.process_time() - start

    random = np.random.default_rng(0)
    sines = np.sin(np.outer(np.arange(4000), random.uniform(0.02, 0.5, 16)))
    sines += 0.1 * random.standard_normal(sines.shape)
    audio = np.resize(np.concatenate(list(recordings(data, "music44k*").values())), 2_880_000)
    cases = {
        "16 columns of 4,000 rows of noisy sines, 5% lost in runs of 10": (
            sines,
            packets(sines.shape, 0.05, 10, 0),
        ),
        "2,880,000 samples of music, 100 gaps of 960": (audio, evenly(len(audio), 100, 960, 0)),
    }
    for pattern, kind in ("ecg*", "ECG"), ("speech8k*", "speech"):
        signal = next(iter(recordings(data, pattern).values()))[:30_000]
        lost = packets(signal.shape, 0.1, 10, 0)
        cases[f"30,000 samples of {kind}, 10% lost in runs of 10"] = signal, lost
    sources = [*recordings(data / "packets").values(), *recordings(data, "[aep]*").values()]
    log = np.column_stack(
        [sources[at % len(sources)][100 * at : 100 * at + 2500] for at in range(90)]
    )
    cases["90 columns of 2,500 rows from the sensors, 5% lost in runs of 10"] = (
        log,
        packets(log.shape, 0.05, 10, 0),
    )
    for size in 1_000_000, 2_000_000:
        cases[f"{size:,} samples of music, 10% lost singly"] = (
            audio[:size],
            packets((size,), 0.1, 1, 0),
        )
    for case in cases.values():  # the first run builds the C and imports SciPy
        seconds(*(each[:600_000] if each.ndim == 1 else each[:, :2] for each in case))
    table(["signal", "processor seconds"], ([name, seconds(*case)] for name, case in cases.items()))


def main():
    parts = {part.__name__: part for part in (general, music, sensors, seasonal, speed)}
    arguments = parser(__doc__)
    arguments.add_argument("--only", choices=parts, help="one part")
    arguments.add_argument("--patterns", type=int, default=3, help="how many to average over")
    options = arguments.parse_args()
    for name in [options.only] if options.only else parts:
        parts[name](options.data, range(options.patterns))


if __name__ == "__main__":
    main()
