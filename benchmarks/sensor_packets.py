"""`pattern` beside the lattice where sensors lose packets, in dB over a straight line."""

import numpy as np
import soundfile

from benchmarks.common import parser, table
from gapmend import Spec
from gapmend._evaluate.loss import Loss
from gapmend._streaming.interpolate import linear
from gapmend._streaming.streamed import run_whole

PACKET = 20
LONGEST, UNSCORED = 21_600, 2048
#: Each file, and which of its channels.
RECORDINGS = {
    "packets/ecg_mitbih100_2lead": 0,
    "ecg_mitbih208": 0,
    "packets/ecg_ptb_s0010_8lead": 1,
    "packets/ppg_a103l": 0,
    "ppg_heartpy": 0,
    "packets/gyro_walk_xio": 1,
    "accel_xio": 0,
}
HEARTBEAT, FIXED = (Spec.preset("heartbeat", precision=each) for each in ("float32", "fixed"))
FILLERS = {
    "`sensor`": (Spec.preset("sensor"), 0),
    "`heartbeat`": (HEARTBEAT, 0),
    "bridged": (HEARTBEAT, PACKET),
    "with 128 ahead": (HEARTBEAT, 128),
    "fixed": (FIXED, 0),
    "fixed, bridged": (FIXED, PACKET),
}


def load(folder, name):
    samples = soundfile.read(folder / f"{name}.wav", dtype="int16", always_2d=True)[0]
    return samples[:LONGEST, RECORDINGS[name]].astype(float)


def score(truth, spec, ahead, patterns):
    """The gain over a line on the lost samples, and the share of them within two deviations."""
    results = []
    for pattern in range(patterns):
        received = Loss(0.1, PACKET).apply(truth, pattern)
        scored = np.isnan(received) & (np.arange(len(truth)) >= UNSCORED)
        filled, deviation = run_whole(received, spec, "auto", True, ahead)
        line, ours = ((each - truth)[scored] for each in (linear(received), filled))
        covered = np.mean(np.abs(ours) <= 2 * deviation[scored])
        results.append([10 * np.log10(np.sum(line**2) / np.sum(ours**2)), 100 * covered])
    return np.mean(results, axis=0)


def draw(truth, path):
    """The first QRS complex after the history is full, lost."""
    from matplotlib.figure import Figure

    start = UNSCORED + int(np.argmax(truth[UNSCORED : UNSCORED + 300])) - PACKET // 2
    received = truth[: start + 200].copy()
    received[start : start + PACKET] = np.nan
    fills = {"a line": linear(received)}
    for label, key in ("the lattice", "`sensor`"), ("pattern, bridged", "bridged"):
        fills[label] = run_whole(received, FILLERS[key][0], "auto", ahead=FILLERS[key][1])[0]
    figure = Figure((8, 3), layout="constrained")
    axes = figure.subplots()
    shown, gap = np.arange(start - 80, start + 100), np.arange(start - 1, start + PACKET + 1)
    axes.axvspan(start - 0.5, start + PACKET - 0.5, color="0.93")
    axes.plot(shown, truth[shown], color="0.6", linewidth=3, label="sent")
    for label, values in fills.items():
        axes.plot(gap, values[gap], label=label)
    axes.set(xlabel="sample", ylabel="counts", title="One lost packet of 20 samples")
    axes.legend()
    figure.savefig(path, dpi=90)


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--patterns", type=int, default=20, help="loss patterns for each file")
    arguments.add_argument("--picture", metavar="FILE", help="only draw one gap in the first ECG")
    options = arguments.parse_args()
    if options.picture:
        draw(load(options.data, next(iter(RECORDINGS))), options.picture)
        return
    scores = {
        name: [
            score(load(options.data, name), *each, options.patterns) for each in FILLERS.values()
        ]
        for name in RECORDINGS
        if (options.data / f"{name}.wav").exists()
    }
    for column, (title, digits) in enumerate([("dB", 1), ("% within two deviations", 0)]):
        rows = ([f"`{name}`", *(each[column] for each in row)] for name, row in scores.items())
        table([title, *FILLERS], rows, digits)


if __name__ == "__main__":
    main()
