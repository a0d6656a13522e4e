"""What `block` and `precision="fixed"` save, and what they lose. Needs the `targets` extra."""

import shutil
import tempfile
from dataclasses import replace

import numpy as np

import gapmend
from benchmarks.common import parser, recordings, table
from benchmarks.cost import HEADER, one_second, row
from gapmend import Spec

FIXED = Spec(precision="fixed")
DELAYS = (0, 11)
LONGEST = 100_000
START = 300
GCC = "arm-none-eabi-gcc" if shutil.which("arm-none-eabi-gcc") else None


def builds():
    yield "block", [(size, Spec(block=size)) for size in (2, 4, 8, 12)]
    cores = [(f"`{core}`", FIXED, core) for core in ("rv32imac", "cortex-m3", "cortex-m0plus")]
    changes = [
        ("`catch_up=1`", replace(FIXED, catch_up=1)),
        ('`optimize="size"`', replace(FIXED, optimize="size")),
        ("order 4", replace(FIXED, order=4)),
        ("order 16", replace(FIXED, order=16)),
    ]
    cores += [(f"the same, {label}", spec, "cortex-m0plus") for label, spec in changes]
    yield "fixed", cores + ([("the same, GCC", FIXED, "cortex-m0plus", GCC)] if GCC else [])


def helium_row(speech, block, cc=None):
    """Instructions a sample on a Cortex-M55, in portable C and with Helium."""
    with tempfile.TemporaryDirectory() as folder:
        gapmend.generate(Spec(block=block), folder)
        results = [
            gapmend.profile(folder, "cortex-m55", input=speech, loss=0, cc=cc, cflags=flags)
            for flags in ("-DGAPMEND_NO_SIMD", None)
        ]
    return [f"{block}, GCC" if cc else block, *(each.mean_instructions for each in results)]


def gain_db(signal, spec, patterns):
    """Over the plain float lattice, at 30% loss. Against integers, its output is rounded too."""
    gains = []
    for pattern in range(patterns):
        lost = np.random.default_rng(pattern).random(len(signal)) < 0.3
        lost[0] = False
        gappy = np.where(lost, np.nan, signal)
        plain = gapmend.fill(gappy, replace(spec, precision="float32", block=1))
        if spec.precision == "fixed":
            plain = np.clip(np.round(plain), -32768, 32767)
        errors = [np.sum((each - signal) ** 2) for each in (plain, gapmend.fill(gappy, spec))]
        gains.append(10 * np.log10(errors[0] / errors[1]))
    return float(np.mean(gains))


def block_gains(signal):
    specs = [Spec(delay=delay, block=8) for delay in DELAYS]
    return [gain_db(signal, x, 6) for x in specs] + [gain_db(signal[:START], x, 40) for x in specs]


def fixed_gains(signal):
    scaled = (np.round(signal * peak / np.abs(signal).max()) for peak in (32767, 100))
    return [gain_db(x, replace(FIXED, delay=delay), 6) for x in scaled for delay in DELAYS]


def main():
    data = parser(__doc__).parse_args().data
    signals = {name: signal[:LONGEST] for name, signal in recordings(data).items()}
    for measure, kinds in ((block_gains, ("all", "start")), (fixed_gains, ("full", "100"))):
        gains = {name: measure(signal) for name, signal in signals.items()}
        gains["mean"] = np.mean(list(gains.values()), axis=0).tolist()
        header = [f"{kind}, delay {delay}" for kind in kinds for delay in DELAYS]
        rows = ([name, *(f"{round(x, 2) + 0:+.2f}" for x in each)] for name, each in gains.items())
        table(["dB gained", *header], rows)
    speech = one_second(data)
    for title, jobs in builds():
        table([title, *HEADER], (row(speech, *job) for job in jobs), 0)
    jobs = [(4,), (8,), *([(8, GCC)] if GCC else [])]
    table(["block", "portable C", "Helium"], (helium_row(speech, *job) for job in jobs), 0)


if __name__ == "__main__":
    main()
