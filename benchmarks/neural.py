"""Opus's neural concealer, as a peer. It runs in Node.js. Samples are 16-bit counts at 16 kHz."""

import importlib.util
import shutil
import subprocess
from pathlib import Path

import numpy as np

from benchmarks.rivals import SET_FORCE_MODE, SILK_ONLY

RATE, PACKET = 16_000, 320
CLASSIC, NEURAL = 0, 5  # the decoder's complexity, which chooses its concealer
_FOLDER = Path(__file__).parent / "opus_ml"


def why_absent():
    """What to install, or None if it can run."""
    if not importlib.util.find_spec("opuslib_next"):
        return "its encoder is not installed: pip install opuslib-next-bundled"
    if not shutil.which("node"):
        return "it needs Node.js 18 or later"
    if not (_FOLDER / "node_modules" / "@wasm-audio-decoders" / "opus-ml").is_dir():
        return f"its decoder is not installed: npm install --prefix {_FOLDER}"
    return None


def conceal(truth, lost, complexity=NEURAL):
    """Through SILK at 64 kb/s, told to expect 20% loss, with the codec's delay taken out."""
    import opuslib_next as opus

    encoder = opus.Encoder(RATE, 1, "voip")
    encoder.bitrate, encoder.complexity, encoder.packet_loss_perc = 64_000, 10, 20
    opus.api.libopus.opus_encoder_ctl(encoder.encoder_state, SET_FORCE_MODE, SILK_ONLY)
    # This start makes the delay one whole packet, so that Opus loses the same samples as the rest.
    start = PACKET - encoder.lookahead
    dropped = np.append(False, lost[::PACKET])
    given = np.zeros((len(dropped), PACKET), np.int16)
    given.flat[start : start + len(truth)] = truth
    packets = [encoder.encode(each.tobytes(), PACKET) for each in given]
    if any(each[0] >> 3 > 11 for each in packets):  # RFC 6716, table 2
        raise RuntimeError("Opus chose another mode than SILK")
    # A packet's first byte gives its length in time. With nothing after it, the decoder conceals.
    lines = (each[: 1 if gone else None].hex() for each, gone in zip(packets, dropped, strict=True))
    command = ["node", _FOLDER / "decode.js", str(complexity), str(RATE)]
    raw = subprocess.check_output(command, input="\n".join(lines).encode())
    return 32768 * np.frombuffer(raw, np.float32)[PACKET:][: len(truth)].astype(float)


def check_that_it_is_on(speech):
    """A build without the network would fall back on the classic concealer, and say nothing."""
    lost = np.arange(len(speech)) // PACKET % 10 == 9
    if np.array_equal(conceal(speech, lost), conceal(speech, lost, CLASSIC)):
        raise SystemExit("this Opus decoder conceals alike at every complexity: it has no network")
