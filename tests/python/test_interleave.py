"""Interleaving, in Python and in C, against its definition and a model of the link."""

from dataclasses import replace

import numpy as np
import pytest

from gapmend import GapmendError, Receiver, Sender, Spec
from gapmend._checks.compare import Tally
from gapmend._checks.link import compare_receivers
from gapmend._engines.host import host_for
from gapmend._engines.link import CReceiver, CSender
from support import snr

BASE = Spec(3, delay=2, packet_size=3, channels=2, sample_type="int32", interleave=8)
PLAYER = Spec(6, delay=5, packet_size=80, latency=2, interleave=16, precision="fixed")


def in_c(spec):
    return CReceiver(spec, host_for(spec))


@pytest.fixture(params=[in_c, lambda spec: Receiver(spec, "reference")], ids=["c", "python"])
def make(request):
    return request.param


def test_the_format_is_pinned():
    """Devices of different releases rely on this. Never change it."""
    spec = Spec(2, packet_size=3, channels=2, interleave=4, sequence_wrap=4, depth=1)
    frames = [(0, 0, 1), (0, 0, 3), (0, 2, 6), (4, 8, 12), (5, 9, 13), (7, 11, 15), (10, 14, 18)]
    for sender in Sender(spec), CSender(spec, host_for(spec)):
        for j, wanted in enumerate(frames):
            number, packet = sender.send([(t, -t) for t in range(3 * j + 1, 3 * j + 4)])
            assert (number, packet.tolist()) == (j % 4, [x for t in wanted for x in (t, -t)])


@pytest.mark.parametrize("spread", [2, 4, 8, 16, 32, 64])
@pytest.mark.parametrize("size", [1, 5, 64])
def test_the_sender_follows_the_definition(spread, size):
    sender = Sender(Spec(packet_size=size, interleave=spread))
    for j in range(2 * spread + 3):
        wanted = sum((j >> bit & 1) * (spread >> bit + 1) for bit in range(6))
        times = [t for t in range((j - spread + 1) * size, (j + 1) * size) if t % spread == wanted]
        packet = sender.send(np.arange(j * size, (j + 1) * size) + 1)[1]
        assert packet.tolist() == [max(t + 1, 0) for t in times]


def sent(spec, count, first=10**8 + 1):
    """Packets of frames that say who they are, in more bits than a float has."""
    sender, size = Sender(spec), spec.packet_size
    frames = np.outer(first + np.arange(count * size), [1, -1])
    return [sender.send(block) for block in np.split(frames, count)]


def logged(receiver, packets, flush):
    """The name of each frame that is flagged as received, or 0. None among the packets pulls."""
    names = []

    def pull():
        frames = receiver.pull()[0].reshape(-1, 2)[:, 0]
        names.extend(np.where(receiver.received, frames, 0).tolist())

    for packet in packets:
        receiver.push(*packet) if packet else pull()
        while receiver.ready():
            pull()
    while receiver.counts["held"]:
        pull()
    for _ in range(flush):
        pull()
    return np.array(names)


def carried(packets):
    return sorted({int(x) for _, packet in packets for x in packet[::2] if x})


@pytest.mark.parametrize("joins_at", [0, 13])
def test_a_frame_that_came_is_exact_and_in_its_place(make, joins_at):
    """With losses, swaps, copies, a wrap, and outages of about K and of far more."""
    random = np.random.default_rng(joins_at)
    numbers = np.arange(joins_at, 400)
    lost = (random.random(400) < 0.2) & (np.arange(400) > joins_at + 2)
    lost[50:57] = lost[80:88] = lost[100:109] = lost[200:260] = True
    numbers = np.repeat(numbers, np.where(lost[numbers], 0, 1 + (numbers % 7 == 0)))
    numbers = numbers[np.argsort(numbers + 1.5 * random.random(len(numbers)) * (numbers > 20))]
    packets = list(map(sent(BASE, 400).__getitem__, numbers))
    names = logged(make(BASE), packets, flush=8)
    assert names[names > 0].tolist() == carried(packets)
    places = np.flatnonzero(names)
    assert set(names[places] - places) == {10**8 + 1 + 3 * joins_at - (7 * 3 + 2)}


@pytest.mark.parametrize("before", [40, 41, 47])
def test_a_restart_mixes_no_streams(make, before):
    old, new = sent(BASE, before), sent(BASE, 30, first=2 * 10**8)
    names = logged(make(BASE), old + new, flush=8)
    assert names[names > 0].tolist() == carried(old + new)
    places = np.flatnonzero(names)
    assert len(set(names[places] - places)) == 2


def test_a_late_packet_gives_the_frames_still_to_come(make):
    packets = sent(BASE, 30)
    receiver = make(BASE)
    names = logged(receiver, [*packets[:12], *packets[13:16], packets[12], *packets[16:]], flush=8)
    given = [x for x in carried(packets[12:13]) if x >= 10**8 + 1 + 3 * (16 - 7)]
    assert 0 < len(given) < 3
    assert names[names > 0].tolist() == sorted(carried(packets[:12] + packets[13:]) + given)
    assert receiver.counts["late"] == 1


def test_a_caller_that_lags_gets_only_true_frames(make):
    packets, receiver = sent(BASE, 120), make(replace(BASE, delay=0))
    blocks = []
    for turn, packet in enumerate(packets):
        receiver.push(*packet)
        if turn % 30 < 10:
            frames = receiver.pull()[0][::2][receiver.received]
            starts = set((frames - np.flatnonzero(receiver.received))[frames > 0].tolist())
            assert len(starts) <= 1
            blocks += starts
    assert len(blocks) > 25
    assert all(np.diff(blocks) > 0)
    assert receiver.counts["dropped"] > 40


@pytest.mark.parametrize("delay", [0, 1, 5])
def test_every_receiver_flags_the_frames_that_it_gives(make, delay):
    spec = replace(BASE, order=6, delay=delay, interleave=None)
    frames = np.outer(1 + np.arange(60), [1, -1])
    packets = [(n, block.ravel()) for n, block in enumerate(np.split(frames, 20)) if n % 5 != 3]
    receiver = make(spec)
    assert not receiver.received.any()
    names = logged(receiver, packets, flush=2)[delay:][:60]
    assert names.tolist() == [t + 1 if t // 3 % 5 != 3 else 0 for t in range(60)]


def test_a_new_senders_zeros_are_not_learnt():
    spec = replace(BASE, order=8, delay=7, packet_size=20, channels=1)
    truth = np.round(4e6 + 1000 * np.sin(0.2 * np.arange(600)))
    sender, receiver, out = Sender(spec), Receiver(spec, "reference"), []
    for n, block in enumerate(np.split(truth, 30)):
        packet = sender.send(block)
        if n != 18:
            receiver.push(*packet)
        out.append(receiver.pull()[0])
    out = np.concatenate(out)[7 * 20 + 7 :]
    assert 0 < abs(out - truth[: len(out)]).max() < 20


@pytest.mark.parametrize(
    "changes", [{}, {"precision": "fixed"}, {"block": 8, "track_offset": False}]
)
def test_a_receiver_that_joins_soon_beats_a_line(changes):
    """Its first blocks have few frames, and the lattice must not learn from zeros between them."""
    spec = Spec(6, delay=5, forgetting=0.998, packet_size=64, interleave=16, **changes)
    time = np.arange(64 * 60)
    truth = np.round(9000 * np.sin(0.021 * time) + 3000 * np.sin(0.083 * time))
    sender, receiver, out, came = Sender(spec), Receiver(spec, "reference"), [], []
    for packet in [sender.send(block) for block in np.split(truth, 60)][21:]:
        receiver.push(*packet)
        out.extend(receiver.pull()[0])
        came.extend(receiver.received)
    truth, places = truth[64 * 21 - (64 * 15 + 5) :][: len(out)], np.flatnonzero(came)
    line = np.interp(np.arange(len(out)), places, truth[places])
    early = slice(64 * 4, 64 * 12)
    assert snr(truth[early], np.array(out)[early]) > snr(truth[early], line[early])


@pytest.mark.parametrize("upset", ["burst", "stall", "longer path", "outage", "reboot"])
def test_the_player(upset):
    truth = np.round(9000 * np.sin(0.13 * np.arange(80 * 900)))
    sender, receiver, arrives = Sender(PLAYER), in_c(PLAYER), np.arange(900.0)
    packets = []
    for n, block in enumerate(np.split(truth, 900)):
        sender.reset() if (upset, n) == ("reboot", 100) else None
        packets.append(sender.send(block))
    if upset in ("burst", "outage"):
        arrives[100 : 106 if upset == "burst" else 160] = np.inf
    elif upset == "stall":
        arrives[100:106] = 106
    elif upset == "longer path":
        arrives[100:] += 4
    heard = []
    for tick in range(900):
        for n in np.flatnonzero(arrives == tick):
            receiver.push(*packets[n])
        heard.append(receiver.play(80))
    heard = np.concatenate(heard).astype(float)
    if upset == "burst":  # longer than the latency, yet it neither waits nor skips
        lag = 15 * 80 + 5 + 162
        assert snr(truth[4000:-lag], heard[4000 + lag :]) > 50
    if upset in ("burst", "stall", "longer path"):
        assert receiver.counts["restarts"] == 0
        assert abs(heard[4000:]).reshape(-1, 40).max(axis=1).min() > 7000  # it never fades
    assert abs(np.diff(heard[4000:])).max() < 2.5 * 1170
    assert snr(heard[-800:-1], (heard[-801:-2] + heard[-799:]) / 2 / np.cos(0.13)) > 40
    assert receiver.counts["delay"] <= 8 * 80


@pytest.mark.parametrize(
    "spec",
    [
        BASE,
        replace(PLAYER, sequence_wrap=16, channels=2),
        Spec(2, method="lms", packet_size=1, sample_type="float", interleave=2, sequence_wrap=8),
        Spec(5, packet_size=11, interleave=4),
        Spec(4, delay=3, packet_size=2, interleave=4, block=2, channels=3),
    ],
    ids=["logger", "player", "tiny", "no delay", "packets shorter than the delay"],
)
def test_c_equals_python(spec):
    compare_receivers(tally := Tally(), spec, host_for(spec))
    assert tally.first is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Spec(interleave=4), "set packet_size"),
        (lambda: replace(BASE, interleave=12), "must be 2, 4, 8"),
        (lambda: replace(BASE, sequence_wrap=100), "multiple of interleave"),
        (lambda: Spec.preset("speech-8k", packet_size=8, interleave=4), "conceals whole packets"),
        (lambda: Spec(method="packet", packet_size=8, interleave=4), "conceals whole packets"),
        (lambda: Sender(Spec(packet_size=4)), "set interleave"),
        (lambda: Sender(BASE).send([1, 2]), "3 frames of 2 values"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(GapmendError, match=message):
        call()
