"""Desktop speed at order 12 and 30% loss, as ratios within one run."""

import timeit

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX

import gapmend
from benchmarks.common import parser, recordings, table
from gapmend._engines.reference import ReferenceEngine, compiled_module


def main():
    options = parser(__doc__).parse_args()
    if not compiled_module("float32"):
        raise SystemExit("the reference is not compiled; reinstall gapmend with a C compiler")
    speech = np.concatenate(list(recordings(options.data, "speech8k*").values()))
    y = np.where(np.random.default_rng(0).random(len(speech)) < 0.3, np.nan, speech)
    spec = gapmend.Spec()
    stream = gapmend.Stream(spec)
    stream.process(y)
    model = SARIMAX(y, order=(12, 0, 0))
    parameters = np.r_[stream.coefficients, np.var(speech) / 10]
    few = y[:2000].astype(np.float32)
    runs = {
        '`fill`, engine "c"': (len(y), lambda: gapmend.fill(y, spec, "c")),
        '`fill`, engine "reference"': (len(y), lambda: gapmend.fill(y, spec, "reference")),
        "statsmodels `loglike`, fixed model": (len(y), lambda: model.loglike(parameters)),
        "the reference, uncompiled": (
            len(few),
            lambda: ReferenceEngine(spec, compiled=False).process(few, np.isfinite(few)),
        ),
    }
    times = {name: min(timeit.repeat(f, number=1, repeat=7)) / n for name, (n, f) in runs.items()}
    base = next(iter(times.values()))
    table(["", "time, relative", "ns a sample"], ([k, t / base, t * 1e9] for k, t in times.items()))


if __name__ == "__main__":
    main()
