"""c_out/rtp_player plays what ffmpeg sends it, through a relay that loses and delays packets."""

import re
import socket
import subprocess

import numpy as np
import soundfile

from support import ROOT, needs_tools

pytestmark = needs_tools("cc", "ffmpeg")

LOOPBACK = "127.0.0.1"
LOST, OVERTAKEN, COPIED = 8, 12, 5  # which of the packets of sound
DELAY = 0.01  # seconds, for every third packet
RATE, PIECE = 8000, 160  # frames

#: Linked into the example in place of the system's clock, so that a busy machine changes nothing.
#: Standard input says when each datagram arrives, and a line on standard error that it was taken.
CLOCK = r"""
#define _POSIX_C_SOURCE 200809L
#include <poll.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static long long now, arrival = -1; /* in ns */

int clock_gettime(clockid_t clock, struct timespec *time)
{
    *time = (struct timespec){.tv_sec = now / 1000000000, .tv_nsec = now % 1000000000};
    return 0;
}

int nanosleep(const struct timespec *time, struct timespec *left)
{
    now += time->tv_nsec;
    return 0;
}

ssize_t recv(int input, void *bytes, size_t size, int flags)
{
    if ((arrival < 0 && scanf("%lld", &arrival) != 1) || now < arrival) {
        return -1;
    }
    arrival = -1;
    poll(&(struct pollfd){.fd = input, .events = POLLIN}, 1, -1);
    fputs("taken\n", stderr);
    return read(input, bytes, size);
}
"""


def from_ffmpeg(path, codec):
    """Its datagrams, which all fit in the socket's buffer."""
    with socket.socket(type=socket.SOCK_DGRAM) as inlet:
        inlet.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**20)
        inlet.bind((LOOPBACK, 0))
        url = "rtp://{0}:{1}?rtcpport={1}&localaddr={0}".format(*inlet.getsockname())
        command = ["ffmpeg", "-nostdin", "-i", path, "-c:a", codec, "-f", "rtp", url]
        subprocess.run(command, check=True, capture_output=True)
        inlet.sendto(b"", inlet.getsockname())
        return list(iter(lambda: inlet.recv(2048), b""))


def relay(packets, sent):
    """Gives each datagram that goes on, with its time. `sent` gets each packet of sound's first
    frame and its payload's length."""
    held, time, start = [], 0, None
    for packet in packets:
        out = [packet]
        if packet[1] & 0x7F in (0, 97):  # the others are RTCP
            out = {LOST: [], OVERTAKEN: [], COPIED: 2 * out}.get(len(sent), out + held)
            held = [packet] * (len(sent) == OVERTAKEN)
            stamp = int.from_bytes(packet[4:8], "big")
            start = stamp if start is None else start
            sent.append(((stamp - start) % 2**32, len(packet) - 12))
            time = sent[-1][0] / RATE + DELAY * (len(sent) % 3 == 0)
            ahead = ((stamp + 1500) % 2**32).to_bytes(4, "big")  # where they would be heard
            key_press = b"\x80\x65" + packet[2:4] + ahead + packet[8:12] + b"\x01\x0a\x00\xa0"
            other_talker = packet[:4] + ahead + b"else" + packet[12:]
            out += [key_press, other_talker, packet[:5]]
        yield from ((time, each) for each in out)


def listen(folder, datagrams):
    """Gives what was heard, and the player's counts."""
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with (
        (folder / "heard.raw").open("wb") as sound,
        socket.socket(type=socket.SOCK_DGRAM) as outlet,
        subprocess.Popen([folder / "player", "0"], stdout=sound, **pipes) as player,
    ):
        try:
            port = int(player.stderr.readline().split()[-1])
            for time, datagram in datagrams:
                outlet.sendto(datagram, (LOOPBACK, port))
                print(round(1e9 * time), file=player.stdin, flush=True)
                assert player.stderr.readline() == "taken\n"
            report = player.communicate()[1]
        finally:
            player.kill()
    counts = {name: int(n) for n, name in re.findall(r"(\d+) (\w+)", report)}
    return (folder / "heard.raw").read_bytes(), counts


def find(pieces, sound):
    """The best correlation of each piece with the sound, and where that is."""
    windows = np.lib.stride_tricks.sliding_window_view(sound.astype(np.float32), PIECE)
    scores = pieces.astype(np.float32) @ windows.T / (np.linalg.norm(windows, axis=1) + 1)
    return scores.max(axis=1) / np.linalg.norm(pieces, axis=1), scores.argmax(axis=1)


def test_pcmu_and_l16_from_ffmpeg(tmp_path):
    sources = (ROOT / "c_out" / "rtp_player").glob("*.c")
    flags = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Werror"]
    (tmp_path / "clock.c").write_text(CLOCK)
    subprocess.run(["cc", "-c", "clock.c"], check=True, cwd=tmp_path)
    subprocess.run(["cc", *flags, *sources, "clock.o", "-o", "player"], check=True, cwd=tmp_path)
    noise = np.convolve(np.random.default_rng(0).standard_normal(24000), [1, 2, 1], "same")
    soundfile.write(tmp_path / "in.wav", noise / 12, 8000, "ULAW")
    truth, _ = soundfile.read(tmp_path / "in.wav", dtype="int16")  # which PCMU carries exactly
    soundfile.write(tmp_path / "in.wav", truth, 8000)
    for codec, width in ("pcm_mulaw", 1), ("pcm_s16be", 2):
        sent = []
        heard, counts = listen(tmp_path, relay(from_ffmpeg(tmp_path / "in.wav", codec), sent))
        assert sum(length for _, length in sent) == width * len(truth)
        assert len({length for _, length in sent}) > 1
        assert (counts["written"], counts["dropped"]) == (len(sent), 0)  # one lost, and one copied
        assert counts["skipped"] > 3 * len(sent)
        assert (counts["duplicated"], counts["late"]) == (1, 0)
        first, after = sent[LOST][0], sent[LOST + 1][0]
        assert after - first == sent[LOST][1] // width
        assert truth[200:700].tobytes() in heard  # before the player has changed its delay
        match, place = find(truth.reshape(-1, PIECE), np.frombuffer(heard, np.int16))
        starts = PIECE * np.arange(len(match))
        is_lost = (starts >= first) & (starts + PIECE <= after)
        came = (starts + PIECE <= first) | (starts >= after)
        assert np.all(match[is_lost] < 0.9)
        assert np.mean(match[came] > 0.9) > 0.95  # it splices as its delay changes
        assert np.all(np.diff(place[match > 0.9]) > 0)
