"""Generate C, verify it, and fill a synthetic signal."""

import argparse
import tempfile

import numpy as np

from .._filling.interpolate import hold, linear
from .._signals import snr, synthetic


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="DIR", help="keep the C here")


def run(options: argparse.Namespace) -> int:
    from .. import Spec, fill, generate, verify

    spec = Spec(name="demo", delay=11)
    with tempfile.TemporaryDirectory() as scratch:
        paths = generate(spec, options.output or scratch)
        print(f"Generated {', '.join(path.name for path in paths)} for {spec}\n")
        result = verify(paths[-1])
    print(result)

    truth = synthetic(16_000)
    received = np.where(np.random.default_rng(1).random(len(truth)) < 0.3, np.nan, truth)
    print("\nSNR of a synthetic voice with 30% of its samples lost:")
    fills = {"hold last": hold(received), "linear": linear(received)}
    for name, filled in (fills | {"gapmend": fill(received, spec)}).items():
        print(f"  {name:10}{snr(truth, filled):5.1f} dB")
    return 0 if result.ok else 1
