"""Generate and verify C, fill synthetic signals, and write a page that plays the result."""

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
    music = Original(made_up.music(2), made_up.MUSIC_RATE)
    for_music = {
        "gapmend": Spec.preset("audio-48k"),
        "gapmend, interleaved": Spec.preset("audio-48k-interleaved"),
    }
    sections = [
        _packets("A synthetic voice", voice, 160, {"gapmend": Spec.preset("speech-8k")}),
        _packets("Synthetic music", music, 128, for_music),
        _packets(
            "A synthetic heartbeat", heartbeat, 20, {"gapmend": Spec.preset("sensor-packets")}
        ),
    ]
    page = Path(options.output, "demo.html") if options.output else Path("gapmend-demo.html")
    try:
        write_report(page, sections)
    except GapmendError as error:  # the name is taken, or the folder is read-only
        print(f"\nThe page goes to a temporary folder, because {error}")
        page = Path(tempfile.mkdtemp(prefix="gapmend-"), page.name)
        write_report(page, sections)
    print("\nTo hear the voice and the music, and see the heartbeat, open this page in a browser:")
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
        print(f"  {name:21}{snr(truth, filled):5.1f} dB")
    return result.ok


def _packets(title: str, original: "Original", packet: int, specs: dict[str, Spec]) -> "Section":
    """As a receiver meets them: the packet after a gap is there to help fill it."""
    from .._evaluate.evaluate import PATTERNS, Comparison
    from .._evaluate.judge import Judge
    from .._evaluate.loss import Loss

    loss = Loss(_PACKET_LOSS, packet, ahead=packet)
    with ThreadPoolExecutor(1) as pool:
        judge = Judge(pool, original, loss, PATTERNS)
        section = Comparison([judge], list(specs.values())).section(title)
    print(f"\nSNR of {title.lower()} with {loss.rate:.0%} of its {packet}-sample packets lost:")
    scores = {row.scores[0].spec or row.label: row.scores[0].snr_db for row in section.rows}
    shown: dict[str, Spec | str] = {"repetition": "repetition", "linear": "linear", **specs}
    for name, key in shown.items():
        print(f"  {name:21}{scores[key]:5.1f} dB", flush=True)
    return section
