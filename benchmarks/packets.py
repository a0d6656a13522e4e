"""Packet concealment beside spandsp (Debian's libspandsp2), zero fill and repeat-last."""

import ctypes
import ctypes.util
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import soundfile
from pesq import pesq
from pystoi import stoi
from scipy.signal import resample_poly

import gapmend
from benchmarks.common import parser, table
from gapmend._evaluate.loss import Loss
from gapmend._signals import snr

METRICS = {
    "PESQ": lambda truth, heard, rate: pesq(rate, truth, heard, "nb" if rate == 8000 else "wb"),
    "STOI": stoi,
    "SNR": lambda truth, heard, rate: snr(truth, heard),
}
#: preset, files, sample rate, packet lengths in ms, mean packets in a burst, metrics
SUITES = [
    ("voice-8k", "speech8k*", 8000, (2.5, 10, 20), None, list(METRICS)),
    ("voice-8k", "speech8k*", 8000, (2.5, 10, 20), 3, list(METRICS)),
    ("voice-16k", "speech16k*", 16000, (2.5, 10, 20), None, list(METRICS)),
    ("music-48k", "music*", 48000, (1, 2.5, 10), None, ["SNR"]),
]


def load(path, rate):
    """In 16-bit units, which spandsp needs."""
    samples, native = soundfile.read(path, always_2d=True)
    return np.round(32768 * resample_poly(samples[:, 0], rate, native)).clip(-32768, 32767)


def repeat_last(received, packet):
    out = received.copy()
    for start in range(packet, len(out), packet):
        if np.isnan(out[start]):
            block = out[start : start + packet]
            block[:] = out[start - packet : start][: len(block)]
    return out


def spandsp(received, packet):
    library = ctypes.CDLL(ctypes.util.find_library("spandsp") or "libspandsp.so.2")
    library.plc_init.restype = ctypes.c_void_p
    state = ctypes.c_void_p(library.plc_init(None))
    buffer = np.zeros(packet + 512, np.int16)  # with slack, since it writes past short packets
    out = np.nan_to_num(received)
    for start in range(0, len(out), packet):
        block = out[start : start + packet]
        buffer[: len(block)] = block
        call = library.plc_fillin if np.isnan(received[start]) else library.plc_rx
        call(state, buffer.ctypes.data_as(ctypes.c_void_p), len(block))
        block[:] = buffer[: len(block)]
    library.plc_free(state)
    return out


def trial(spec, path, rate, loss, pattern, metrics):
    """Every concealer meets the same losses. Scores by [concealer, metric]."""
    truth = load(path, rate)
    lost = loss.lost(len(truth), pattern)
    lost[: loss.packet] = False
    received = np.where(lost, np.nan, truth)
    heard = [
        np.nan_to_num(received),
        repeat_last(received, loss.packet),
        spandsp(received, loss.packet),
        gapmend.fill(received, spec),
    ]
    return [[METRICS[name](truth, each, rate) for name in metrics] for each in heard]


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--patterns", type=int, default=16, help="loss patterns for each file")
    options = arguments.parse_args()
    with ProcessPoolExecutor() as pool:
        for preset, pattern, rate, lengths, burst, metrics in SUITES:
            paths = sorted(options.data.glob(f"{pattern}.wav"))
            rows = []
            for length in lengths if paths else ():
                loss = Loss(0.1, round(rate * length / 1000), burst)
                jobs = [
                    pool.submit(trial, gapmend.Spec.preset(preset), path, rate, loss, n, metrics)
                    for index, path in enumerate(paths)
                    for n in range(index * options.patterns, (index + 1) * options.patterns)
                ]
                means = np.mean([job.result() for job in jobs], axis=0)
                rows += [[f"{length} ms", *row] for row in zip(metrics, *means, strict=True)]
            print(f"{len(paths)} files, 10% lost", f"in bursts of {burst}" if burst else "", "\n")
            table(["packet", "metric", "zero fill", "repeat last", "spandsp", preset], rows, 3)


if __name__ == "__main__":
    main()
