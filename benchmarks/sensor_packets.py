"""The presets for sensors, through a receiver that loses packets, in dB over a straight line."""

from dataclasses import replace

import numpy as np
import soundfile

from benchmarks.common import parser, table
from gapmend import Spec
from gapmend._evaluate.loss import Loss
from gapmend._streaming.interpolate import linear
from gapmend._streaming.streamed import run_whole

RECORDINGS = (
    "packets/ecg_mitbih100_2lead.wav",
    "ecg_mitbih208.wav",
    "packets/ecg_ptb_s0010_8lead.wav",
    "packets/ppg_a103l.wav",
    "ppg_heartpy.wav",
    "packets/gyro_walk_xio.wav",
    "eeg_openbci.wav",
    "accel_xio.wav",
    "logs/imu_xio_sensor_data.csv",
)
LOSSES = {
    "20 frames": Loss(0.1, 20),
    "8 frames, in bursts": Loss(0.1, 8, burst=3),
    "20 frames, in bursts": Loss(0.1, 20, burst=3),
}
SENSOR, HEARTBEAT, BLEND = map(Spec.preset, ("sensor", "heartbeat", "sensor-packets"))
SPECS = {
    "`sensor`": SENSOR,
    "`heartbeat`": HEARTBEAT,
    "`sensor-packets`": BLEND,
    "`history=512`": replace(BLEND, history=512),
}


def load(path):
    """A row for each channel. Of the IMU's log, the gyroscope's and the accelerometer's."""
    if path.suffix == ".csv":
        return np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 7)).T
    return soundfile.read(path, dtype="int16", always_2d=True)[0].T.astype(float)


def score(truth, spec, loss, pattern, engine):
    """The gain over a line on the lost samples, and the share of them within two deviations."""
    received = loss.apply(truth, pattern)
    end = np.flatnonzero(np.isfinite(received))[-1] + 1  # a receiver cannot know of a loss after it
    truth, received, spec = truth[:end], received[:end], replace(spec, packet_size=loss.packet)
    filled, deviation = run_whole(received, spec, engine, True, loss.packet, as_receiver=True)
    lost = np.isnan(received)
    line, ours = ((each - truth)[lost] for each in (linear(received), filled))
    return 10 * np.log10(line @ line / (ours @ ours)), np.mean(np.abs(ours) <= 2 * deviation[lost])


def scores(channels, spec, loss, patterns, engine="auto"):
    """Gains and shares, each with a row for each channel and a column for each pattern."""
    found = [[score(x, spec, loss, n, engine) for n in range(patterns)] for x in channels]
    return np.moveaxis(found, 2, 0)


def row(channels, loss, patterns):
    found = {spec: scores(channels, spec, loss, patterns) for spec in SPECS.values()}
    gains, covered = found[BLEND]
    means = [its[0].mean() for its in found.values()]
    return [*means, gains.mean(axis=1).min(), gains.min(), 100 * covered.mean()]


def draw(truth, path, packet=20):
    """The first QRS complex after the history is full, lost."""
    from matplotlib.figure import Figure

    start = BLEND.history + int(np.argmax(truth[BLEND.history :][:300])) - packet // 2
    received = truth[: start + 200].copy()
    received[start : start + packet] = np.nan
    fills = {"a line": linear(received)}
    for label, spec in ("the lattice", SENSOR), ("sensor-packets", BLEND):
        fills[label] = run_whole(received, spec, "auto", ahead=packet)[0]
    figure = Figure((8, 3), layout="constrained")
    axes = figure.subplots()
    shown, gap = np.arange(start - 80, start + 100), np.arange(start - 1, start + packet + 1)
    axes.axvspan(start - 0.5, start + packet - 0.5, color="0.93")
    axes.plot(shown, truth[shown], color="0.6", linewidth=3, label="sent")
    for label, values in fills.items():
        axes.plot(gap, values[gap], label=label)
    axes.set(xlabel="sample", ylabel="counts", title=f"One lost packet of {packet} samples")
    axes.legend()
    figure.savefig(path, dpi=90)


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--patterns", type=int, default=20, help="loss patterns for each file")
    arguments.add_argument("--picture", metavar="FILE", help="only draw one gap in the first ECG")
    options = arguments.parse_args()
    paths = (options.data / name for name in RECORDINGS)
    recordings = {f"`{path.stem}`": load(path) for path in paths if path.exists()}
    if not recordings:
        raise SystemExit(f"{options.data} holds none of {', '.join(RECORDINGS)}")
    if options.picture:
        draw(next(iter(recordings.values()))[0], options.picture)
        return
    for title, loss in LOSSES.items():
        rows = {name: row(x, loss, options.patterns) for name, x in recordings.items()}
        rows["Mean"] = np.mean(list(rows.values()), axis=0)
        header = [title, *SPECS, "Worst channel", "Worst run", "% within two deviations"]
        table(header, ([name, *cells] for name, cells in rows.items()))


if __name__ == "__main__":
    main()
