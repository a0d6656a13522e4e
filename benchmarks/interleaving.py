"""Interleaving beside concealment and parity packets, through the generated receiver."""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.common import parser, table
from gapmend import Sender, Spec
from gapmend._engines.host import host_for
from gapmend._engines.link import CReceiver
from gapmend._evaluate.loss import Loss
from gapmend._methods.receiver import lag
from gapmend._signals import snr
from gapmend._spec import resolve
from gapmend._streaming.interpolate import linear

SPREAD = 16
GROUP = 5  # packets on the air, of which the last is the XOR of the others
WRAP = 65536  # so that no outage is too long to count
LEAST_PACKETS = 60_000  # over all patterns, so that a short recording gets more of them
LOSSES = {
    "10% lost": Loss(0.1),
    "in bursts of 3": Loss(0.1, burst=3),
    "in outages of 40": Loss(0.1, trace=np.arange(400) >= 360),
}


class Suite(NamedTuple):
    files: str  # a glob, in the data folder or below it
    size: int  # frames in a packet
    lattice: str  # the presets
    concealer: str

    def spec(self, preset, **changes):
        return Spec.preset(preset, packet_size=self.size, sequence_wrap=WRAP, **changes)

    def ways(self):
        """Each takes the samples and a pattern of lost packets, and gives what the far end has."""
        spread, plain = self.spec(self.lattice, interleave=SPREAD), self.spec(self.concealer)
        fixed = self.spec(self.lattice, interleave=SPREAD, precision="fixed")
        ways = {
            f"`{self.concealer}`": (over_the_link, plain),
            "with parity": (with_parity, plain),
            "K = 16, a line": (by_a_line, spread),
            "K = 4": (over_the_link, replace(spread, interleave=4)),
            "K = 16": (over_the_link, spread),
            "K = 16, fixed": (over_the_link, fixed),
        }
        return {name: functools.partial(*way) for name, way in ways.items()}


SUITES = {
    "music": Suite("music44k*", 128, "audio-48k-interleaved", "audio-48k"),
    "drums": Suite("drums44k*", 128, "audio-48k-interleaved", "audio-48k"),
    "ECG": Suite("ecg_mitbih*", 20, "sensor", "sensor-packets"),
}


@functools.lru_cache(maxsize=8)
def packets_of(spec, path):
    """The stream ends as the header advises, with copies of the last frame."""
    truth, size = load(path), spec.packet_size
    padded = np.pad(truth, (0, lag(resolve(spec)) + size), "edge").astype(np.int16)
    blocks = padded[: len(padded) // size * size].reshape(-1, size)
    if not spec.interleave:
        return blocks
    sender = Sender(spec)
    return np.array([sender.send(block)[1] for block in blocks])


def over_the_link(spec, path, lost, keep_fills=True):
    packets, receiver, blocks = packets_of(spec, path), CReceiver(spec, host_for(spec)), []

    def pull():
        frames = receiver.pull()[0]
        blocks.append(frames if keep_fills else np.where(receiver.received, frames, np.nan))

    for number in np.flatnonzero(~lost[: len(packets)]):
        receiver.push(number % WRAP, packets[number])
        while receiver.ready():
            pull()
    while len(blocks) < len(packets):
        pull()
    return np.concatenate(blocks)[lag(resolve(spec)) :][: len(load(path))].astype(float)


def by_a_line(spec, path, lost):
    return linear(over_the_link(spec, path, lost, keep_fills=False))


def with_parity(spec, path, lost):
    """A group that loses one packet is whole again. The concealer gets what is still lost."""
    groups = lost[: len(lost) // GROUP * GROUP].reshape(-1, GROUP)
    beyond_repair = groups.sum(axis=1, keepdims=True) > 1
    return over_the_link(spec, path, (groups & beyond_repair)[:, :-1].ravel())


@functools.cache
def load(path):
    """The first channel, in counts about its mean, so that an offset does not count as signal."""
    samples = soundfile.read(path, dtype="int16", always_2d=True)[0][:, 0]
    return samples - np.round(samples.mean())


def score(way, path, size, loss, patterns):
    """The mean SNR, and that of the worst packet's length against the whole signal's power."""
    truth, scores = load(path), []
    for pattern in range(max(patterns, LEAST_PACKETS * size // len(truth))):
        heard = way(path, loss.lost(2 * len(truth) // size, pattern))
        errors = np.add.reduceat((heard - truth) ** 2, np.arange(0, len(truth), size)) / size
        scores.append([snr(truth, heard), 10 * np.log10(np.mean(truth**2) / errors.max())])
    return np.mean(scores, axis=0)[0], np.min(scores, axis=0)[1]


def rows(suite, paths, patterns):
    for name, loss in LOSSES.items():
        cells = []
        for way in suite.ways().values():
            scores = np.vstack([score(way, x, suite.size, loss, patterns) for x in paths])
            cells.append(f"{scores[:, 0].mean():.1f} ({scores[:, 1].min():.0f})")
        yield [name, *cells]


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--patterns", type=int, default=12, help="the fewest for each file")
    arguments.add_argument("--only", nargs="+", choices=SUITES, default=SUITES)
    options = arguments.parse_args()
    print("The mean SNR in dB, and in brackets the worst stretch of one packet's length.\n")
    for name in options.only:
        suite = SUITES[name]
        paths = sorted(options.data.rglob(f"{suite.files}.wav"))
        if not paths:
            raise SystemExit(f"{options.data} holds no {suite.files}.wav")
        table([name, *suite.ways()], rows(suite, paths, options.patterns))


if __name__ == "__main__":
    main()
