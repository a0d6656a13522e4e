"""Reproduce the experiments of the 2006 and 2008 papers: tables and plots for the manual."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks import common
from benchmarks import papers_synthetic as synthetic
from benchmarks.papers_synthetic import METHODS_2008, lose, mend, paper_spec
from gapmend._signals import Signal, snr

SPEECH_LOSS = (0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.85)
PIANO_LOSS = (0.6, 0.7, 0.8, 0.9)


def panels(count: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def save(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    figure.axes[0].legend()
    figure.savefig(path, dpi=80, metadata={"Software": None})


def plot_a1(axes: Axes, paths: dict[str, Signal], models: tuple, length: int) -> None:
    truth = np.repeat([model[0] for model in models], length // synthetic.EVERY)
    time = synthetic.EVERY * np.arange(1, len(truth) + 1)
    axes.plot(time, truth, "k--", linewidth=1, label="true")
    for name, path in paths.items():
        axes.plot(time, path, label=name)
    axes.set(xlabel="sample", ylabel="a1")


def table_1(plots: Path, runs: int = 200) -> None:
    print(f"2006, table 1: {runs} runs\n")
    found = {
        name: synthetic.experiment_2006(spec, runs) for name, spec in synthetic.SPECS_2006.items()
    }
    common.table(
        ["method", "bias a1", "bias a2", "sd a1", "sd a2", "error, first half", "error, whole"],
        ([name, *r.bias, *r.spread, r.first_error, r.whole_error] for name, r in found.items()),
        digits=4,
    )
    figure, (axes,) = panels(1)
    paths = {name: result.mean_a1 for name, result in found.items()}
    plot_a1(axes, paths, synthetic.MODELS_2006, synthetic.LENGTH_2006)
    axes.set(title=f"Mean of {runs} runs, 30% loss", ylim=(0.7, 1.6))
    save(figure, plots / "papers-2006.png")


def experiment_1(plots: Path, runs: int = 300, signals: int = 10) -> None:
    print(f"2008, experiment 1: {runs} signals; then 100 loss patterns on each of {signals}\n")
    found = {method: synthetic.experiment_2008(method, runs) for method in METHODS_2008}
    rows = []
    for method, ratios in found.items():
        fixed = [np.sum(synthetic.experiment_2008(method, 100, n) < 10) for n in range(signals)]
        under = [np.sum(ratios < limit) for limit in (10, 5, 0)]
        counts = " ".join(map(str, fixed))
        rows.append([method, np.median(ratios), ratios.min(), *under, counts])
    common.table(
        ["method", "median", "worst", "< 10 dB", "< 5 dB", "< 0 dB", "< 10 dB, by signal"], rows
    )

    figure, (left, right) = panels(2)
    signal = synthetic.switching_ar(synthetic.MODELS_2008, synthetic.LENGTH_2008, 0)
    received = lose(signal, synthetic.LOSS_2008, 0)
    paths = {name: synthetic.follow(received, paper_spec(name))[1][:, 0] for name in METHODS_2008}
    plot_a1(left, paths, synthetic.MODELS_2008, synthetic.LENGTH_2008)
    left.set(title="The first run, 70% loss")
    for ratios in found.values():
        right.ecdf(ratios)
    right.set(title=f"{runs} runs", xlabel="SNR (dB)", ylabel="share of runs below")
    save(figure, plots / "papers-2008-ar.png")


def against_loss(signal: Signal, method: str, rates: tuple[float, ...], patterns: int) -> Signal:
    """Two rows: the mean and the standard deviation of the SNR at each loss rate."""
    spec = paper_spec(method, 12)
    ratios = [
        [snr(signal, mend(lose(signal, rate, seed), spec)) for rate in rates]
        for seed in range(patterns)
    ]
    return np.array([np.mean(ratios, axis=0), np.std(ratios, axis=0, ddof=1)])


def on_recordings(
    title: str, signals: dict[str, Signal], rates: tuple[float, ...], patterns: int, plot: Path
) -> None:
    print(f"2008, {title}: SNR in dB over {patterns} loss patterns\n")
    figure, (means, spreads) = panels(2)
    rows = []
    for colour, method in enumerate(METHODS_2008):
        for index, (name, signal) in enumerate(signals.items()):
            mean, spread = against_loss(signal, method, rates, patterns)
            rows.append([name, method, *map("{:.1f} ± {:.2f}".format, mean, spread)])
            means.plot(rates, mean, f"C{colour}.-", label=None if index else method)
            spreads.plot(rates, spread, f"C{colour}.-")
    common.table(["recording", "method", *(f"{rate:.0%}" for rate in rates)], rows)
    means.set(xlabel="loss rate", ylabel="mean SNR (dB)")
    spreads.set(xlabel="loss rate", ylabel="standard deviation (dB)")
    save(figure, plot)


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--plots", type=Path, default=Path("docs/images"), help="where to draw")
    options = parser.parse_args()
    speech = common.recordings(options.data, "speech8k*")
    piano = common.recordings(options.data, "*piano*")
    plots = options.plots
    plots.mkdir(parents=True, exist_ok=True)
    table_1(plots)
    experiment_1(plots)
    on_recordings("experiment 2", speech, SPEECH_LOSS, 20, plots / "papers-2008-speech.png")
    on_recordings("experiment 3", piano, PIANO_LOSS, 10, plots / "papers-2008-piano.png")


if __name__ == "__main__":
    main()
