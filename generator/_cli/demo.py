"""Generate and verify C, fill three synthetic signals, and write a page that plays the result."""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._errors import GapmendError
from .._signals import snr, synthetic
from .._spec import Spec
from .._streaming.interpolate import hold, linear

if TYPE_CHECKING:
    from .._evaluate.original import Original
    from .._evaluate.report import Section

_PACKET_LOSS = 0.1


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        help="keep the C and demo.html here (default: only the page, as gapmend-demo.html)",
    )


def run(options: argparse.Namespace) -> int:
    from .._evaluate import made_up
    from .._evaluate.original import Original
    from .._evaluate.report import write_report

    verified = _single_samples(options.output)
    voice = Original(made_up.voice(6), made_up.VOICE_RATE)
    heartbeat = Original(made_up.heartbeat(60), made_up.HEARTBEAT_RATE)
    sections = [
        _packets("A synthetic voice", voice, "speech-8k", 160),
        _packets("A synthetic heartbeat", heartbeat, "heartbeat", 20),
    ]
    page = Path(options.output, "demo.html") if options.output else Path("gapmend-demo.html")
    try:
        write_report(page, sections)
    except GapmendError as error:  # the name is taken, or the folder is read-only
        print(f"\nThe page goes to a temporary folder, because {error}")
        page = Path(tempfile.mkdtemp(prefix="gapmend-"), page.name)
        write_report(page, sections)
    print("\nTo hear the voice and see the heartbeat, open this page in a browser:")
    print(f"  {page.absolute()}")
    return 0 if verified else 1


def _single_samples(folder: str | None) -> bool:
    from .. import fill, generate, verify

    spec = Spec(name="demo", delay=11)
    with tempfile.TemporaryDirectory() as scratch:
        paths = generate(spec, folder or scratch)
        print(f"Generated {', '.join(path.name for path in paths)} for {spec}")
        print("Checking that C against the Python reference:\n", flush=True)
        result = verify(paths[-1])
    print(result)

    truth = synthetic(16_000)
    received = np.where(np.random.default_rng(1).random(len(truth)) < 0.3, np.nan, truth)
    print("\nSNR of a synthetic voice with 30% of its samples lost, one by one (higher is better):")
    fills = {"hold last": hold(received), "linear": linear(received)}
    for name, filled in (fills | {"gapmend": fill(received, spec)}).items():
        print(f"  {name:11}{snr(truth, filled):5.1f} dB")
    return result.ok


def _packets(title: str, original: "Original", preset: str, packet: int) -> "Section":
    """As a receiver meets them: the packet after a gap is there to help fill it."""
    from .._evaluate.evaluate import Comparison
    from .._evaluate.loss import Loss

    loss = Loss(_PACKET_LOSS, packet, ahead=packet)
    with ThreadPoolExecutor(1) as pool:
        section = Comparison(pool, original, [Spec.preset(preset)], [loss]).section(title)
    print(f"\nSNR of {title.lower()} with {loss.rate:.0%} of its {packet}-sample packets lost:")
    for row in section.rows:
        if row.label in ("repetition", "linear", preset):
            name = "gapmend" if row.label == preset else row.label
            print(f"  {name:11}{row.scores[0].snr_db:5.1f} dB", flush=True)
    return section
