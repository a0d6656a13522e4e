"""Packet concealment beside Opus, spandsp, zero fill and repeating the last packet."""

from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import soundfile
from pesq import pesq
from pystoi import stoi
from scipy.signal import resample_poly

from benchmarks import rivals
from benchmarks.common import parser, table
from gapmend import Spec
from gapmend._evaluate.loss import Loss
from gapmend._signals import snr
from gapmend._streaming.streamed import run_whole

METRICS = {
    "PESQ": lambda truth, heard, rate: pesq(rate, truth, heard, "nb" if rate == 8000 else "wb"),
    "STOI": stoi,
    "SNR": lambda truth, heard, rate: snr(truth, heard),
}
RIVALS = ["zero fill", "repeat last", "spandsp", "Opus SILK", "Opus CELT"]


class Suite(NamedTuple):
    files: str
    rate: int
    packets: tuple[int, ...]  # in samples
    steady: str  # the preset of method `packet`
    preset: str
    burst: float | None = None  # mean packets in one
    fixed: bool = False

    @property
    def ours(self):
        """Each column's spec, and whether it is bridged."""
        spec = Spec.preset(self.preset)
        columns = {f"`{self.steady}`": (Spec.preset(self.steady), False)}
        columns |= {f"`{self.preset}`": (spec, False), "bridged": (spec, True)}
        if self.fixed:
            fixed = Spec.preset(self.preset, precision="fixed")
            columns |= {"fixed": (fixed, False), "fixed, bridged": (fixed, True)}
        return columns


SUITES = {
    "8k": Suite("speech8k*", 8000, (20, 80, 160), "speech-8k-steady", "speech-8k", fixed=True),
    "bursts": Suite("speech8k*", 8000, (20, 80, 160), "speech-8k-steady", "speech-8k", burst=3),
    "16k": Suite("speech16k*", 16000, (40, 160, 320), "speech-16k-steady", "speech-16k"),
    "music": Suite("music*", 48000, (48, 128, 480), "audio-48k-steady", "audio-48k"),
}


def load(path, rate):
    """In 16-bit counts."""
    samples, native = soundfile.read(path, always_2d=True)
    return np.round(32768 * resample_poly(samples[:, 0], rate, native)).clip(-32768, 32767)


def trial(suite, path, loss, pattern, metrics, with_rivals):
    """Every concealer meets the same losses. Scores by [concealer, metric]."""
    truth, size = load(path, suite.rate), loss.packet
    lost = loss.lost(len(truth), pattern)
    lost[:size] = False
    received = np.where(lost, np.nan, truth)
    heard = []
    if with_rivals:
        heard += [np.nan_to_num(received)]
        heard += [conceal(received, size) for conceal in (rivals.repeat_last, rivals.spandsp)]
        heard += [rivals.opus(truth, lost, size, suite.rate, mode) for mode in ("SILK", "CELT")]
    for spec, bridged in suite.ours.values():
        heard.append(run_whole(received, spec, "auto", ahead=size * bridged)[0])
    return [
        [np.nan if each is None else METRICS[name](truth, each, suite.rate) for name in metrics]
        for each in heard
    ]


def main():
    arguments = parser(__doc__)
    add = arguments.add_argument
    add("--patterns", type=int, default=8, help="loss patterns for each file")
    add("--suite", nargs="+", choices=SUITES, default=list(SUITES))
    add("--metric", nargs="+", choices=METRICS, default=list(METRICS), help="music has only SNR")
    add("--no-rivals", dest="rivals", action="store_false")
    options = arguments.parse_args()
    with ProcessPoolExecutor() as pool:
        for suite in map(SUITES.get, options.suite):
            paths = sorted(options.data.glob(f"{suite.files}.wav"))
            metrics, rows = ["SNR"] if suite.rate > 16000 else options.metric, []
            for size in suite.packets if paths else ():
                loss = Loss(0.1, size, suite.burst)
                jobs = [
                    pool.submit(trial, suite, path, loss, n, metrics, options.rivals)
                    for index, path in enumerate(paths)
                    for n in range(index * options.patterns, (index + 1) * options.patterns)
                ]
                means = np.mean([job.result() for job in jobs], axis=0)
                cells = np.where(np.isnan(means), "", means.astype(object))
                length = f"{1000 * size / suite.rate:.3g} ms"
                rows += [[length, *row] for row in zip(metrics, *cells, strict=True)]
            bursts = f" in bursts of {suite.burst}" if suite.burst else ""
            print(f"{len(paths)} files, 10% lost{bursts}\n")
            table(["packet", "metric", *RIVALS * options.rivals, *suite.ours], rows, 3)


if __name__ == "__main__":
    main()
