"""A released spec keeps giving the same bits. Lines are added to digests.txt, and never changed."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gapmend import Receiver, Spec, Stream
from gapmend._spec import resolve

ROBUST = Spec(4, method="robust", coefficients=(1.5, -0.7), excitation=70, noise=20)
CONCEALERS = ("speech-8k", "speech-16k", "heartbeat", "audio-48k")
SPECS = {
    **{name: Spec.preset(name) for name in ("voice-8k", "voice-16k", "music-48k", "sensor")},
    **{
        name: Spec(method=name)
        for name in ("lattice", "kalman-rls", "rls", "kalman-lms", "lms", "tracker", "packet")
    },
    **{name: Spec.preset(name) for name in CONCEALERS},
    **{f"{name}-fixed": Spec.preset(name, precision="fixed") for name in CONCEALERS[::2]},
    **{name: Spec(method=name) for name in ("speech", "audio")},
    "sensor-packets": Spec.preset("sensor-packets"),
    "comfort": Spec.preset("speech-8k", comfort=True),
    "comfort-fixed": Spec.preset("speech-8k", comfort=True, precision="fixed"),
    "robust": ROBUST,
    "robust-arma": replace(ROBUST, moving_average=(0.4,), dropout_rate=0.1, delay=1, gate=2),
    "denoising": Spec(8, noise=20, dropout_rate=0.1, delay=3),
    "order-32": Spec(32, delay=31),
    "small-float64": Spec(5, delay=4, catch_up=1, optimize="size", precision="float64"),
    "primed": Spec(3, coefficients=(1.5, -0.7), confidence=20, track_offset=False),
    "block": Spec(delay=3, block=8),
    "fixed": Spec(precision="fixed"),
    "fixed-16": Spec(16, 0.9995, 15, precision="fixed", track_offset=False),
    "interleaved": Spec.preset("audio-48k-interleaved"),
    "interleaved-fixed": Spec.preset("audio-48k-interleaved", precision="fixed"),
    "plain-lms": Spec(method="kalman-lms", delay=2, step_size=1e-8, normalised=False),
}
DIGESTS = dict(map(str.split, Path(__file__).with_name("digests.txt").read_text().splitlines()))


def seeded_signal():
    """A resonance driven by pulses and noise, in integers, so that no library's rounding counts."""
    seed, last, before, samples = 7, 0, 0, []
    for n in range(6000):
        seed = (seed * 1664525 + 1013904223) % 2**32
        drive = (seed >> 24) - 128 + 2000 * (n % 57 == 0)
        last, before = (25 * last - 15 * before) // 16 + drive, last
        scattered = 500 < n < 1500 and (seed >> 12) % 4 == 0
        lost = scattered or (n > 2500 and n // 80 % 9 == 0) or 4500 < n < 5200
        samples.append(np.nan if lost else last + 300)
    return np.array(samples)


def digest(spec, engine):
    stream, parts = Stream(spec, engine), []
    for block in np.array_split(seeded_signal(), 100):
        parts += [stream.process(block), [stream.deviation, stream.dropout], stream.coefficients]
    if resolve(spec).bridges:
        for count, ahead in (80, 200), (20, 20), (600, 3):
            after = seeded_signal()[1600 : 1600 + ahead]
            parts += [stream.bridge(count, after), [stream.deviation], stream.process(after)]
    return hashlib.sha256(np.concatenate(parts).astype("<f8").tobytes()).hexdigest()[:24]


@pytest.mark.parametrize("name", SPECS)
def test_both_engines_give_the_released_bits(name):
    assert {digest(SPECS[name], engine) for engine in ("c", "reference")} == {DIGESTS[name]}


def test_the_player_gives_the_released_bits():
    """Where no packet is late and the clocks agree. Elsewhere its timing may improve."""
    receiver = Receiver(Spec(4, precision="fixed", packet_size=80, latency=2))
    packets, heard = np.nan_to_num(seeded_signal()).reshape(-1, 80), []
    for tick in range(600):
        if tick % 23 != 22:
            receiver.push(tick, packets[tick % len(packets)])
        heard.append(receiver.play(80))
    found = hashlib.sha256(np.concatenate(heard).astype("<i2").tobytes()).hexdigest()[:24]
    assert found == DIGESTS["player"]
