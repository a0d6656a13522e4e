"""The receiver, in Python and in C, against a dictionary."""

from dataclasses import replace

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Receiver, Spec
from gapmend._checks.link import CReceiver
from gapmend._engines.host import host_for

BASE = Spec(2, packet_size=2, sample_type="int32", sequence_wrap=256)
WRAPS = [200, 256, 65536, 2**32]


def in_c(spec):
    return CReceiver(spec, host_for(spec))


@pytest.fixture(params=[in_c, lambda spec: Receiver(spec, "reference")], ids=["c", "python"])
def make(request):
    return request.param


def play(receiver, script, wrap=256):
    """Push packets that say who they are, and pull while ready. None in the script pulls anyway.

    An entry is a packet's name, or (name, sequence number). Gives names, and None for a fill.
    """
    out = []

    def pull():
        packet, received = receiver.pull()
        out.append(int(packet[0]) if received else None)

    for entry in script:
        if entry is None:
            pull()
            continue
        name, number = entry if isinstance(entry, tuple) else (entry, entry)
        receiver.push(number % wrap, [name, name])
        while None not in script and receiver.ready():
            pull()
    return out


def counted(receiver):
    return {key: count for key, count in receiver.counts.items() if count and key != "received"}


def link(seed, first, count):
    """Loss, bursts, delays of a few packets and copies."""
    random = np.random.default_rng(seed)
    kept = random.random(count) > 0.1
    for start in random.integers(5, count - 70, 4):
        kept[start : start + random.choice([3, 6, 40])] = False
    kept[0] = kept[-20:] = True
    names = np.flatnonzero(kept)
    names = np.concatenate([names, random.choice(names, count // 10)])
    delays = random.choice([0, 1.5, 2.5, 6], len(names), p=[0.8, 0.1, 0.05, 0.05]) * (names > 0)
    return (first + names[np.argsort(names + delays, kind="stable")]).tolist()


def model(arrivals, depth):
    held, out, following = set(), [], arrivals[0]
    for name in arrivals:
        held |= {name} if name >= following else set()
        while following in held or len(held) >= depth:
            out.append(following if following in held else None)
            held.discard(following)
            following += 1
    return out


@pytest.mark.parametrize(("wrap", "depth"), list(zip(WRAPS, (2, 3, 2, 5), strict=True)))
def test_a_seeded_link_matches_the_model(make, wrap, depth):
    for seed in range(6):
        arrivals = link(seed, wrap - 57, 600)
        names = [(name - wrap, name) for name in arrivals]
        receiver = make(replace(BASE, sequence_wrap=wrap, depth=depth))
        out = play(receiver, names, wrap)
        assert out == model([name for name, _ in names], depth)
        counts = receiver.counts
        assert (counts["filled"], counts["restarts"]) == (out.count(None), 0)
        assert counts["received"] + counts["duplicated"] + counts["late"] == len(arrivals)


def test_c_equals_python_on_any_numbers_at_all():
    for wrap, depth in (4, 1), (16, 2), (256, 2):
        spec = replace(BASE, sequence_wrap=wrap, depth=depth)
        pair = in_c(spec), Receiver(spec, "reference")
        random, number = np.random.default_rng(wrap), 0
        for turn in range(2500):
            number += int(random.choice([1, 1, 1, 1, 2, 0, -1, -3, 11, -40, 77]))
            script = [(turn, number), *[None] * random.choice([0, 1, 1, 1, 2])]
            assert play(pair[0], script, wrap) == play(pair[1], script, wrap)
            assert pair[0].counts == pair[1].counts
    assert all(count for key, count in pair[0].counts.items() if key != "held")


def again(names, first):
    return [(name, first + n) for n, name in enumerate(names)]


R = range
RULES = {
    "a late packet": ([0, 2, 3, 1, 4], [0, None, 2, 3, 4], dict(filled=1, late=1)),
    "copies": ([0, 2, 2, 1, 0], [0, 1, 2], dict(duplicated=2)),
    "a very late pair": ([*R(60), 5, 6, 60], [*R(61)], dict(late=2)),
    "a late backlog": (
        [0, *R(21, 25), *R(1, 21), 25],
        [0, *[None] * 20, *R(21, 26)],
        dict(filled=20, late=20),
    ),
    "a long loss": ([0, 120, 121], [0, *[None] * 119, 120, 121], dict(filled=119)),
    "a stray": ([0, (-1, 50), *R(1, 60)], [*R(60)], dict(dropped=1)),
    "a restart": ([*R(90), 91, *again(R(92, 99), 0)], [*R(90), None, *R(91, 99)],
                  dict(restarts=1, filled=1)),
    "an early restart": ([*R(20), *again(R(20, 40), 0)], [*R(20), *R(29, 40)],
                         dict(restarts=1, duplicated=9)),
    "a pull before any push": ([None, 8, 7, None, None], [None, 7, 8], {}),
    "a player's outage": ([0, *[None] * 300, 300, None], [0, *[None] * 299, 300], dict(filled=299)),
    "too many": ([*R(6), *[None] * 6, 6, None], [0, 1, 2, 3, None, None, 6],
                 dict(dropped=2, filled=2)),
}  # fmt: skip


@pytest.mark.parametrize(("script", "out", "counts"), RULES.values(), ids=RULES)
def test_rules(make, script, out, counts):
    receiver = make(BASE)
    assert play(receiver, script) == out
    assert counted(receiver) == counts


@pytest.mark.parametrize("upset", [[None] * 6, [None] * 50, list(range(10, 110))])
def test_a_player_recovers_when_either_side_has_paused(make, upset):
    def steady(names):
        return [each for name in names for each in (name, None)]

    first = 110 if upset[0] else 10
    out = play(make(BASE), [*steady(range(10)), *upset, *steady(range(first, first + 40))])
    assert np.diff(out[-20:]).tolist() == [1] * 19
    assert out[-1] >= first + 35


def test_a_jump_too_long_to_fill_is_a_restart(make):
    receiver = make(replace(BASE, sequence_wrap=2**32))
    assert play(receiver, [0, 1, *again([2, 3, 4], 10**6)], 2**32) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("sample_type", "precision", "delay"),
    [
        ("int32", "float32", 3),
        ("int32", "float64", 0),
        ("int16", "float32", 3),
        ("float", "float64", 1),
    ],
)
def test_received_values_are_exact(make, tmp_path, sample_type, precision, delay):
    spec = Spec(
        4, delay=delay, precision=precision, packet_size=2, channels=3, sample_type=sample_type
    )
    random = np.random.default_rng(0)
    if sample_type == "float":
        sent = random.standard_normal((50, 6)).astype("f4")
    else:
        limits = np.iinfo(sample_type)
        sent = random.integers(limits.min, limits.max, (50, 6))
        sent[9, :2] = limits.min, limits.max
    receiver, out = make(spec), []
    for number in np.flatnonzero(np.arange(50) % 7 != 3):
        receiver.push(number, sent[number])
        while receiver.ready():
            out.append(receiver.pull())
    frames = np.concatenate([packet for packet, _ in out]).reshape(-1, 3)[delay:]
    came = np.repeat([received for _, received in out], 2)[: len(frames)]
    assert came.sum() > 80
    assert frames[came].tolist() == sent.reshape(-1, 3)[: len(frames)][came].tolist()
    if make is in_c:
        gapmend.generate(spec, tmp_path)
        assert gapmend.verify(tmp_path).ok


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("alike < 3u", "alike < 2u"),
        ("== receiver->lagging", "!= receiver->lagging"),
        ("<= 1u) {", "< 1u) {"),
    ],
)
def test_verify_compares_the_two(tmp_path, old, new):
    source = gapmend.generate(BASE, tmp_path)[1]
    source.write_text(source.read_text().replace(old, new))
    assert "the receiver" in gapmend.verify(tmp_path).first_difference


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Receiver(Spec()), "set packet_size"),
        (lambda: Spec(depth=3), "depth is for the receiver"),
        (lambda: replace(BASE, sequence_wrap=8, depth=3), "lower depth to 2"),
        (lambda: Receiver(BASE).push(0, [1, 2, 3]), "2 frames of 1 values"),
        (lambda: Receiver(BASE).push(0, [1, 0.5]), "0.5 is not an int32"),
        (lambda: Receiver(BASE).push(-1, [1, 2]), "sequence must be a whole number"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(GapmendError, match=message):
        call()
