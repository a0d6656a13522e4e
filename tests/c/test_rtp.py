"""c_out/rtp_player plays what ffmpeg sends it, through a relay that loses and delays packets."""

import re
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import soundfile

from support import ROOT, needs_tools

pytestmark = needs_tools("cc", "ffmpeg")

LOOPBACK = "127.0.0.1"
LOST, OVERTAKEN, COPIED = 8, 12, 5  # which of the packets of sound
DELAY = 0.01  # seconds, for every third packet
PIECE = 160  # frames


def relay(inlet, port, sender):
    """Gives the timestamp and the payload's length of each packet of sound that it was sent."""
    sent, held = [], []
    while True:
        try:
            packet = inlet.recv(2048)
        except TimeoutError:
            if sender.poll() is not None:
                return sent
            continue
        out = [packet]
        if packet[1] & 0x7F in (0, 97):  # the others are RTCP
            out = {LOST: [], OVERTAKEN: [], COPIED: 2 * out}.get(len(sent), out + held)
            held = [packet] * (len(sent) == OVERTAKEN)
            sent.append((int.from_bytes(packet[4:8], "big"), len(packet) - 12))
            ahead = ((sent[-1][0] + 1500) % 2**32).to_bytes(4, "big")  # where they would be heard
            out.append(
                b"\x80\x65" + packet[2:4] + ahead + packet[8:12] + b"\x01\x0a\x00\xa0"
            )  # DTMF
            out.append(packet[:4] + ahead + b"else" + packet[12:])  # another talker
            out.append(packet[:5])
        for each in out:
            time.sleep(DELAY * (len(sent) % 3 == 0))
            inlet.sendto(each, (LOOPBACK, port))


def listen(folder, codec):
    """Gives what was heard, the player's counts, and the packets."""
    with (
        (folder / f"{codec}.raw").open("wb") as sound,
        socket.socket(type=socket.SOCK_DGRAM) as inlet,
        subprocess.Popen([folder / "player", "0"], stdout=sound, stderr=subprocess.PIPE) as player,
    ):
        try:
            port = int(player.stderr.readline().split()[-1])
            inlet.bind((LOOPBACK, 0))
            inlet.settimeout(0.1)
            url = "rtp://{0}:{1}?rtcpport={1}&localaddr={0}".format(*inlet.getsockname())
            command = ["-re", "-i", folder / "in.wav", "-c:a", codec, "-f", "rtp", url]
            with subprocess.Popen(ffmpeg(*command), stdout=subprocess.DEVNULL) as sender:
                sent = relay(inlet, port, sender)
            assert sender.returncode == 0
            report = player.communicate(timeout=30)[1].decode()
        finally:
            player.kill()
    counts = {name: int(n) for n, name in re.findall(r"(\d+) (\w+)", report)}
    return (folder / f"{codec}.raw").read_bytes(), counts, sent


def find(pieces, sound):
    """The best correlation of each piece with the sound, and where that is."""
    windows = np.lib.stride_tricks.sliding_window_view(sound.astype(np.float32), PIECE)
    scores = pieces.astype(np.float32) @ windows.T / (np.linalg.norm(windows, axis=1) + 1)
    return scores.max(axis=1) / np.linalg.norm(pieces, axis=1), scores.argmax(axis=1)


def ffmpeg(*arguments):
    return ["ffmpeg", "-nostdin", "-loglevel", "error", *arguments]


def test_pcmu_and_l16_from_ffmpeg(tmp_path):
    sources = (ROOT / "c_out" / "rtp_player").glob("*.c")
    flags = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Werror"]
    subprocess.run(["cc", *flags, *sources, "-o", tmp_path / "player"], check=True)
    noise = np.convolve(np.random.default_rng(0).standard_normal(24000), [1, 2, 1], "same")
    soundfile.write(tmp_path / "in.wav", noise / 12, 8000, "ULAW")
    truth, _ = soundfile.read(tmp_path / "in.wav", dtype="int16")  # which PCMU carries exactly
    soundfile.write(tmp_path / "in.wav", truth, 8000)
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(listen, [tmp_path] * 2, ["pcm_mulaw", "pcm_s16be"]))
    for (heard, counts, sent), width in zip(results, (1, 2), strict=True):
        assert len({length for _, length in sent}) > 1
        assert (counts["written"], counts["dropped"]) == (len(sent), 0)  # one lost, and one copied
        assert counts["skipped"] > 3 * len(sent)
        assert counts["duplicated"] + counts["late"] <= 2
        first, after = ((sent[n][0] - sent[0][0]) % 2**32 for n in (LOST, LOST + 1))
        assert after - first == sent[LOST][1] // width
        assert truth[200:700].tobytes() in heard  # before the player has changed its delay
        match, place = find(truth.reshape(-1, PIECE), np.frombuffer(heard, np.int16))
        starts = PIECE * np.arange(len(match))
        is_lost = (starts >= first) & (starts + PIECE <= after)
        came = (starts + PIECE <= first) | (starts >= after)
        assert np.all(match[is_lost] < 0.9)
        assert np.mean(match[came] > 0.9) > 0.85  # on a busy machine, it stalls and splices
        assert np.all(np.diff(place[match > 0.9]) > 0)
