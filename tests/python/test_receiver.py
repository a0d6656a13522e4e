"""The receiver, in Python and in C, against a model of the link."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gapmend
from gapmend import GapmendError, Receiver, Spec
from gapmend._checks.compare import Tally
from gapmend._checks.link import compare_receivers
from gapmend._engines.host import host_for
from gapmend._engines.link import CReceiver
from gapmend.reference.link.reorder import Reorder
from support import DATA, needs_data

BASE = Spec(2, packet_size=2, sample_type="int32", sequence_wrap=256)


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


def bad_link(random, wrap, depth):
    """The names of packets as they come, on a link that just keeps the promise's conditions."""
    third, half = (min(3000, (wrap - 1) // share) for share in (3, 2))
    names = list(range(depth + 1))
    for _ in range(8):
        most = random.choice([1, third, third, None])
        if most is None:
            losses = [*[0] * depth, half, *[0] * depth]
        else:
            losses = [random.choice([0, most, most, random.randint(0, most)]) for _ in range(5)]
        for loss in losses:
            names.append(names[-1] + 1 + loss)
    sent = names[2:] + random.sample(names[2:], 8)
    late = (0, depth - 0.5, random.uniform(0, depth - 0.5))
    return [0, 1, *sorted(sent, key=lambda name: name + random.choice(late))]


def logged(order, arrivals, first, silent):
    out = []
    for name in arrivals:
        order.push(first + name, [name], 1 if silent else name + 1)
        while order.ready():
            out.append(order.pull()[0])
    while order.held:
        out.append(order.pull()[0])
    return out


@settings(max_examples=2, deadline=None)
@given(st.integers(0, 2**32 - 1))
def test_the_promise_at_every_wrap(seed):
    random = Random(seed)
    for wrap in [*range(4, 301), 1000, 1024, 4096, 65536, 2**32]:
        for depth in {1, min(2, wrap // 4), random.randint(1, min(wrap // 4, 20))}:
            arrivals = bad_link(random, wrap, depth)
            order = Reorder(wrap, depth, depth + 1)
            out = logged(order, arrivals, random.randrange(wrap), silent=random.random() < 0.5)
            came = set(arrivals)
            assert out == [[n] if n in came else None for n in range(max(came) + 1)], (wrap, depth)
            assert order.counts["duplicated"] == len(arrivals) - len(came)


@given(st.randoms(use_true_random=True), st.sampled_from([16, 17, 31, 32, 100, 256, 65536]))
@settings(max_examples=40, deadline=None)
def test_neighbours_may_swap_across_a_loss(random, wrap):
    names = sorted(set(bad_link(random, wrap, 1)))
    for at in range(2, len(names) - 2, 5):
        if names[at + 2] - names[at - 1] <= min(3000, wrap // 3):
            names[at], names[at + 1] = names[at + 1], names[at]
    out = logged(Reorder(wrap, 2, 3), names, 0, silent=False)
    assert out == [[n] if n in names else None for n in range(max(names) + 1)]


@needs_data
@pytest.mark.parametrize("wrap", [256, 65536])
def test_a_real_trace(wrap):
    came = np.flatnonzero(np.loadtxt(DATA / "packets" / "loss_trace_webrtc.txt") == 0).tolist()
    receiver = in_c(replace(BASE, sequence_wrap=wrap))
    out = play(receiver, came, wrap) + play(receiver, [None, None])  # the last follows a loss
    assert (len(out), [name for name in out if name is not None]) == (11045, came)


@pytest.mark.parametrize(("wrap", "depth"), [(4, 1), (16, 2), (2**32, 3)])
def test_c_equals_python(wrap, depth):
    spec, tally = replace(BASE, sequence_wrap=wrap, depth=depth), Tally()
    compare_receivers(tally, spec, host_for(spec))
    assert tally.first is None


def again(names, first):
    return [(name, first + n) for n, name in enumerate(names)]


R = range
RULES = {
    "a late packet": ([0, 2, 3, 1, 4], [0, None, 2, 3, 4], dict(filled=1, late=1)),
    "copies": ([0, 2, 2, 1, 0], [0, 1, 2], dict(duplicated=2)),
    "old copies": ([*R(99), *R(20, 40), 99], [*R(100)], dict(duplicated=20)),
    "a false jump": ([0, 1, 60, 61, *R(2, 20)], [0, 1, *[None] * 58, 60, 61, *R(12, 20)],
                     dict(filled=58, late=10, restarts=1)),
    "a long loss": ([0, 1, 129, 130], [0, 1, *[None] * 127, 129, 130], dict(filled=127)),
    "a deep fade": ([0, 1, 101, 201, 202], [0, 1, *[None] * 99, 101, *[None] * 99, 201, 202],
                    dict(filled=198)),
    "a first packet that strays": ([5, *R(100, 104)], [5, *R(100, 104)], dict(restarts=1)),
    "a stray": ([0, 1, (-1, 50), *R(2, 60)], [*R(60)], dict(dropped=1)),
    "a restart": ([*R(90), 91, *again(R(92, 99), 0)], [*R(90), None, *R(91, 99)],
                  dict(restarts=1, filled=1)),
    "an early restart": ([*R(20), *again(R(20, 40), 0)], [*R(40)], dict(restarts=1)),
    "a backlog": ([0, 1, *[None] * 21, *R(2, 23), None], [0, 1, *[None] * 19, 21],
                  dict(filled=19, late=19, held=1)),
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


@pytest.mark.parametrize(("wrap", "depth", "first"), [(4, 1, 52), (8, 2, 54), (8, 2, 55)])
def test_with_few_numbers_a_loss_goes_forward(make, wrap, depth, first):
    receiver = make(replace(BASE, sequence_wrap=wrap, depth=depth))
    out = play(receiver, [*R(50), *R(first, 100)], wrap)
    assert out == [*R(50), *[None] * (first - 50), *R(first, 100)]


@pytest.mark.parametrize("wrap", [16, 128])
def test_no_restart_costs_more_than_a_few_packets(wrap):
    before = [n for n in R(90) if not 50 <= n < 50 + wrap // 4]
    for first in R(wrap):
        receiver = in_c(replace(BASE, sequence_wrap=wrap))
        out = play(receiver, [*before, *again(R(1000, 1030), first)], wrap)
        assert out[-18:] == [*R(1012, 1030)], first


def test_capacity_holds_a_burst(make):
    receiver = make(replace(BASE, capacity=10))
    assert play(receiver, [*R(10), *[None] * 10]) == [*R(10)]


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
def test_received_values_are_exact(make, sample_type, precision, delay):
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
        compare_receivers(tally := Tally(), spec, host_for(spec))
        assert tally.first is None


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(earlier == checksum)", "(earlier != 0u)"),
        ("(lead < jump)", "(lead > jump)"),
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
        (lambda: replace(BASE, capacity=2), "raise capacity to 3"),
        (lambda: Receiver(BASE).push(0, [1, 2, 3]), "2 frames of 1 values"),
        (lambda: Receiver(BASE).push(0, [1, 0.5]), "0.5 is not an int32"),
        (lambda: Receiver(BASE).push(-1, [1, 2]), "sequence must be a whole number"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(GapmendError, match=message):
        call()
