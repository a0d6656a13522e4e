"""`write`, in Python and in C, against a model of senders that choose their own lengths."""

from dataclasses import replace
from itertools import accumulate, cycle, islice
from random import Random

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Receiver, Spec
from gapmend._checks.compare import Tally
from gapmend._checks.writes import Write, compare_writes
from gapmend._engines.host import host_for
from gapmend._engines.link import CReceiver
from support import plant, snr

BASE = Spec(1, method="lms", packet_size=16, sample_type="int32", capacity=40)
CALL = Spec.preset("speech-8k", packet_size=80, latency=2, capacity=60, comfort=False)
FFMPEG = (730, 294)


def in_c(spec):
    return CReceiver(spec, host_for(spec))


@pytest.fixture(params=[in_c, lambda spec: Receiver(spec, "reference")], ids=["c", "python"])
def make(request):
    return request.param


def cut(lengths, count, start=0):
    """The first frame and the length of each write."""
    lengths = list(islice(cycle(lengths), count))
    return list(zip(accumulate(lengths, initial=start), lengths, strict=False))


def log(receiver, writes, origin=2**32 - 100):
    """Write frames that say who they are, as a logger would. Gives their names, and -1 for a fill.

    A write is its first frame and its length, and may add the name of that frame.
    """
    out = []

    def pull():
        frames, is_whole = receiver.pull()
        assert is_whole == receiver.received.all()
        out.extend(np.where(receiver.received, frames, -1).tolist())

    for start, length, *name in writes:
        receiver.write((origin + start) % 2**32, (name or [start])[0] + np.arange(length))
        while receiver.ready():
            pull()
    while receiver.counts["held"]:
        pull()
    return np.trim_zeros(np.array(out) + 1, "b") - 1


def in_place(writes):
    names = np.full(max(start + length for start, length in writes), -1)
    for start, length in writes:
        names[start : start + length] = range(start, start + length)
    return names


def troubles(receiver):
    names = ("duplicated", "late", "dropped", "restarts")
    return {name: receiver.counts[name] for name in names if receiver.counts[name]}


@pytest.mark.parametrize(("size", "depth"), [(1, 1), (16, 2), (7, 4)])
def test_the_promise(size, depth):
    """With just the capacity that the manual asks for."""
    longest = 5 * size + 3
    spec = replace(BASE, packet_size=size, depth=depth)
    spec = replace(spec, capacity=(depth + 1) * (-(-longest // size) + 1))
    for seed in range(30):
        random, start, sent = Random(seed), 0, []
        most = random.choice([2, size, longest])
        for _ in range(60):
            length = random.choice([most, random.randint(1, most)])
            sent.append((start, length))
            silence = random.choice([0] * 30 + [3, 200 * size])
            start += length + silence - random.choice([0, 0, 0, length // 2])  # or an overlap
        came = [x for x in sent[1:] if random.random() > 0.2]
        late = {x: n + random.choice([0, depth - 0.5]) for n, x in enumerate(came)}
        came = [
            sent[0],
            *(x for x in sorted(came, key=late.get) for _ in range(1 + (x[0] % 7 == 0))),
        ]
        receiver = in_c(spec)
        assert log(receiver, came, random.randrange(2**32)).tolist() == in_place(came).tolist(), (
            seed
        )
        assert troubles(receiver).keys() <= {"duplicated", "late"}


STREAM = cut([23, 9], 40)
RULES = {
    "a late write": ([*STREAM[:3], *STREAM[4:], STREAM[3]], dict(late=1)),
    "old copies": ([*STREAM[:30], *STREAM[:30], *STREAM[30:]], dict(duplicated=30)),
    "too long": ([*STREAM[:3], (55, 641), *STREAM[4:]], dict(dropped=1)),
    "an empty write": ([(9999, 0), *STREAM[:3], *STREAM[4:]], {}),
    "a far stray": (
        [*STREAM[:9], *[(2**31, 40, 0)] * 2, *STREAM[9:]],
        dict(dropped=1, duplicated=1),
    ),
    "a near stray": ([*STREAM[:9], *[(9600, 9)] * 2, *STREAM[9:]], dict(dropped=1, duplicated=1)),
    "other values": ([*STREAM[:9], (32, 40, 7777), *STREAM[9:]], dict(duplicated=1)),
}


@pytest.mark.parametrize(("writes", "counts"), RULES.values(), ids=RULES)
def test_what_does_not_fit_harms_nothing(make, writes, counts):
    receiver = make(BASE)
    given = [x for x in STREAM if x in writes[:-1] or x == STREAM[-1]]
    assert log(receiver, writes).tolist() == in_place(given).tolist()
    assert troubles(receiver) == counts


@pytest.mark.parametrize(
    ("start", "lengths", "most_lost"),
    [(2**31, [23, 9], 0), (-3000, [23, 9], 0), (0, [23, 9], 0), (100, [5], 32)],
    ids=["far", "before", "from the same timestamp", "short writes"],
)
def test_a_new_sender_follows_the_old(make, start, lengths, most_lost):
    new = [(at, length, 10**6 + at - start) for at, length in cut(lengths, 30, start)]
    receiver = make(BASE)
    out = log(receiver, STREAM + new)
    assert out[:640].tolist() == list(range(640))
    names = (out[640:] - 10**6).tolist()
    assert names == list(range(names[0], sum(length for _, length, _ in new)))
    assert 0 <= names[0] <= most_lost
    assert receiver.counts["restarts"] == 1


def test_a_new_sender_may_repeat_its_first_write_with_more_frames(make):
    new = [(10**6, 5), (10**6, 21), (10**6, 21), (10**6 + 21, 11)]
    receiver = make(BASE)
    assert log(receiver, STREAM + new)[640:].tolist() == list(range(10**6, 10**6 + 32))
    assert (receiver.counts["duplicated"], receiver.counts["restarts"]) == (1, 1)


def test_a_write_from_before_the_first_can_still_go_first(make):
    receiver = make(BASE)
    receiver.write(20, np.arange(20, 36))
    assert log(receiver, [(0, 20)], origin=0).tolist() == [-1] * 12 + list(range(36))


def test_whole_blocks_are_as_if_pushed():
    spec = replace(CALL, latency=None, capacity=None)
    pushed, written = in_c(spec), in_c(spec)
    for number in (n ^ (n % 8 > 5) for n in range(100) if n % 11 != 10):
        packet = buzz(np.arange(80) + 80 * number)
        pushed.push(number, packet)
        written.write(80 * number, packet)
        while pushed.ready():
            assert written.ready()
            assert written.pull()[0].tolist() == pushed.pull()[0].tolist()
        assert not written.ready()
    assert written.counts == pushed.counts


def buzz(time):
    return np.round(6000 * np.sin(time / 9.3) + 3000 * np.sin(time / 3.1)).astype(np.int16)


def test_a_hole_within_a_block_is_bridged():
    receiver, out = in_c(replace(CALL, latency=None)), []
    for start, length in cut([50], 40):
        if start != 1050:
            receiver.write(start, buzz(np.arange(start, start + length)))
        while receiver.ready():
            out.extend(receiver.pull()[0])
    truth, out = buzz(np.arange(len(out))).astype(float), np.array(out)
    assert np.flatnonzero(out != truth)[[0, -1]].tolist() == pytest.approx([1050, 1099], abs=2)
    assert snr(truth[1050:1100], out[1050:1100]) > 20


def heard(receiver, arrivals, ticks):
    """Play 80 frames at a time. `arrivals` has the time of each write, its start and its length."""
    arrivals, out = sorted(arrivals), []
    for tick in range(ticks):
        while arrivals and arrivals[0][0] <= 80 * tick:
            _, start, length = arrivals.pop(0)
            receiver.write(start, 1 + np.arange(start, start + length) % 30000)
        out.append(receiver.play(80))
    return np.concatenate(out)


@pytest.mark.parametrize("lengths", [FFMPEG, (694, 330), (1460, 588), (160,), (100,), (7,)])
def test_a_perfect_link_plays_unchanged(lengths):
    """Each write leaves when its last frame has been recorded."""
    writes = cut(lengths, 160_000 * len(lengths) // sum(lengths))
    out = heard(in_c(CALL), [(start + length, start, length) for start, length in writes], 1900)
    delay = np.flatnonzero(out == 81)[0] - 80
    assert delay <= 2 * max(lengths) + 320
    played = out[delay + 80 :]  # it fades in
    assert played.tolist() == (1 + np.arange(80, 80 + len(played)) % 30000).tolist()


def test_a_player_that_runs_dry_within_a_block_loses_nothing():
    receiver = in_c(replace(CALL, playout="stream"))
    writes = [(start + 2400 * (start > 1000), start, length) for start, length in cut([100], 23)]
    out = heard(receiver, writes, 100)
    for first, last in (80, 1100), (1140, 2300):  # but for the cross-fades
        assert out.tobytes().count(np.arange(first, last, dtype=np.int16).tobytes()) == 1
    assert troubles(receiver) == {}


@pytest.mark.parametrize(
    "spec",
    [
        replace(BASE, packet_size=5, channels=2, capacity=6, latency=1, sequence_wrap=16),
        Spec(2, delay=1, packet_size=9, channels=2, sample_type="float", depth=3),
        Spec.preset("sensor-packets", packet_size=8, capacity=9),
    ],
)
def test_c_equals_python_on_any_writes(spec):
    random, now, script = Random(1), 0, []
    for _ in range(300):
        count = random.choice([0, 1, 3, 5, 9, 10, 18, 31, 60])
        now += random.choice([0] * 20 + [-1, 2, -9, 20, -40, 150, -150, 2**31])
        script.append(
            Write(now, count, random.random() < 0.1, random.choice([None, None, 0, 1, 3]))
        )
        now += count
    compare_writes(tally := Tally(), spec, host_for(spec), script)
    assert tally.first is None


def test_verify_compares_the_two(tmp_path):
    plant(gapmend.generate(BASE, tmp_path)[1], "missing = n - 1u;", "missing = n;")
    assert "after write" in gapmend.verify(tmp_path).first_difference


def test_a_receiver_takes_only_the_kind_of_call_that_came_first(make):
    for first, second in ("push", "write"), ("write", "push"):
        receiver = make(BASE)
        getattr(receiver, first)(0, [1] * 16)
        getattr(receiver, second)(1, [2] * 16)
        assert (receiver.counts["held"], troubles(receiver)) == (1, dict(dropped=1))


@pytest.mark.parametrize(
    ("changes", "timestamp", "frames", "message"),
    [
        (dict(channels=2), 0, [1, 2, 3], "whole number of frames of 2 values"),
        ({}, 0, [0.5], "0.5 is not an int32"),
        ({}, -1, [1], "timestamp must be a whole number"),
        (dict(interleave=4), 0, [1], "interleave"),
    ],
)
def test_refusals(changes, timestamp, frames, message):
    with pytest.raises(GapmendError, match=message):
        Receiver(replace(BASE, **changes)).write(timestamp, frames)
