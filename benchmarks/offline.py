"""`fill` with no spec, against straight lines and SciPy's cubic spline, and its error bars."""

import numpy as np
from scipy.interpolate import CubicSpline

import gapmend
from benchmarks.common import parser, recordings, table
from gapmend._filling.interpolate import linear
from gapmend._signals import snr


def measure(truth, missing):
    received = np.where(missing, np.nan, truth)
    known = np.flatnonzero(~missing)
    spline = CubicSpline(known, truth[known])(np.clip(np.arange(len(truth)), known[0], known[-1]))
    classic = max(snr(truth, linear(received)), snr(truth, spline))
    filled, deviation = gapmend.fill(received, return_std=True)
    streamed, own = gapmend.fill(received, gapmend.Spec(delay=11), return_std=True)
    within = [
        100 * np.mean((np.abs(values - truth) <= 2 * spread)[missing])
        for values, spread in ((filled, deviation), (streamed, own))
    ]
    return [classic, snr(truth, filled), snr(truth, filled) - classic, *within]


def main():
    options = parser(__doc__).parse_args()
    header = ["better classic, dB", "gapmend, dB", "gain", "% in 2σ", "% in 2σ, Spec(delay=11)"]
    for title, rate, run in (("30% independent loss", 0.3, 1), ("10% loss in runs of 10", 0.1, 10)):
        rows = {}
        for name, truth in recordings(options.data).items():
            lost = np.random.default_rng(0).random(len(truth) // run + 1) < rate
            rows[name] = measure(truth, np.repeat(lost, run)[: len(truth)])
        rows["mean"] = np.mean(list(rows.values()), axis=0)
        table([title, *header], ([name, *row] for name, row in rows.items()))


if __name__ == "__main__":
    main()
