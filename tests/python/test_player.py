"""The player, in C, on simulated links. `verify` holds its Python twin to the same bits."""

from dataclasses import replace

import numpy as np
import pytest

import gapmend
from benchmarks.links import listen
from gapmend import GapmendError, Receiver, Spec
from gapmend._checks.compare import Tally
from gapmend._checks.link import compare_receivers
from gapmend._engines.host import host_for
from gapmend._engines.link import CReceiver
from support import plant

SPEECH = Spec.preset("speech-8k", packet_size=80, latency=2, capacity=40)
LATTICE = Spec(4, delay=3, packet_size=80, latency=2, precision="fixed")
NOISE = np.random.default_rng(0).integers(-9000, 9000, (4000, 80)).astype(np.int16)


def in_c(spec=SPEECH):
    return CReceiver(spec, host_for(spec))


def tone(packets, step=0.13):
    return np.round(10000 * np.sin(step * np.arange(80 * packets))).reshape(-1, 80)


def delays(receiver, arrives, ticks, numbers=None):
    """The delay after each call, in packets."""
    found = []

    class Watched:
        push = receiver.push

        def play(self, frames):
            out = receiver.play(frames)
            found.append(receiver.counts["delay"] / 80)
            return out

    listen(Watched(), np.resize(NOISE, (len(arrives), 80)), arrives, [80] * ticks, numbers)
    return np.array(found)


@pytest.mark.parametrize("make", [in_c, lambda: Receiver(SPEECH)], ids=["c", "python"])
def test_a_calm_link_passes_through_exactly(make):
    receiver = make()
    assert not receiver.play(80).any()
    heard = listen(receiver, NOISE[:50], np.arange(50.0), [80] * 50)
    assert heard[162 + 40 :].tolist() == NOISE.ravel()[40 : 4000 - 162].tolist()  # it fades in
    assert [receiver.counts[key] for key in ("added", "removed", "delay")] == [160, 0, 160]


@pytest.mark.parametrize("sizes", [[1], [37], [256], [400], range(1, 401)], ids=str)
def test_any_frames(sizes):
    random, receiver = np.random.default_rng(1), in_c()
    calls = random.choice(sizes, min(20_000, 240_000 // int(np.mean(sizes))))
    heard = listen(receiver, tone(3200), np.arange(3200) + 0.3 * random.random(3200), calls)
    counts = receiver.counts
    assert (len(heard), counts["filled"], counts["dropped"]) == (calls.sum(), 0, 0)
    assert counts["added"] <= 240 + max(sizes)
    assert counts["removed"] == 0


@pytest.mark.parametrize("ppm", [200, -200, 1000, -1000])
def test_it_follows_the_senders_clock(ppm):
    random, receiver, ticks = np.random.default_rng(2), in_c(), 18_000
    arrives = np.arange(ticks + 50) / (1 + 1e-6 * ppm) + 0.2 * random.random(ticks + 50) + 0.4
    heard = listen(receiver, tone(ticks + 50, 0.655), arrives, [80] * ticks)
    counts = receiver.counts
    assert abs(receiver.drift_ppm - ppm) < 30
    assert (counts["filled"], counts["dropped"]) == (0, 0)
    assert 80 <= counts["delay"] <= 320
    assert counts["added"] + counts["removed"] <= (160 if abs(ppm) == 200 else 400)
    power = abs(np.fft.rfft(heard[-8000:] * np.blackman(8000))) ** 2
    apart = abs(np.arange(4001) - power.argmax()) > 5
    assert power[apart].sum() < (1e-6 if abs(ppm) == 200 else 3e-6) * power.sum()


@pytest.mark.parametrize("runs_on", [False, True])
@pytest.mark.parametrize("wrap", [256, 65536])
def test_pauses_in_talk_lose_no_packet(wrap, runs_on):
    pauses = [1, 3, 9, 12, 17, 34, 100, 127, 128, 129, 140, 200, 245, 256, 300, 4000]
    sent = np.arange(40 * (len(pauses) + 1)) + np.repeat(np.cumsum([0, *pauses]), 40)
    receiver = in_c(replace(SPEECH, sequence_wrap=wrap))
    listen(receiver, NOISE, sent + 0.5, [80] * (sent[-1] + 10), sent if runs_on else None)
    assert receiver.counts["received"] == len(sent)


@pytest.mark.parametrize("upset", ["outage", "reboot", "overflow", "stall", "short stall"])
def test_it_returns_to_its_usual_delay(upset):
    numbers = np.arange(7200 if upset == "outage" else 1400)
    arrives, back = numbers.astype(float), 400
    if upset == "outage":
        arrives[300:6300], back = np.inf, 6300
    elif upset == "reboot":
        numbers, back = np.where(numbers < 300, numbers + 50, numbers - 300), 300
    elif upset == "overflow":  # the loudspeaker's task stops for a second
        arrives[300:] = np.maximum(arrives[300:] - 100, 300)
    else:
        arrives[300 if upset == "stall" else 388 : 400] = 400
    receiver = in_c()
    found = delays(receiver, arrives, back + 800, numbers)
    assert found[290] == 2
    assert all((found[back + 600 :] >= 1) & (found[back + 600 :] <= 3.25)), found[back::20]


def test_the_margin_follows_the_link():
    arrives = np.arange(5500.0)
    arrives[500:1500] += np.random.default_rng(3).uniform(0, 9, 1000)
    receiver = in_c()
    found = delays(receiver, arrives, 5500)
    assert receiver.counts["late"] < 80  # of the 780 that two packets would not cover
    assert found[1000:1500].mean() > 6
    assert found[5200:].max() <= 3.25  # it remembers for half a minute


@pytest.mark.parametrize("spec", [SPEECH, LATTICE], ids=["speech", "lattice"])
def test_it_never_clicks(spec):
    """Through losses, stalls, skips, splices both ways and a reboot that breaks the phase."""
    random, packets = np.random.default_rng(4), tone(1500)
    arrives = np.arange(1500.0) + np.where(np.arange(1500) > 1100, random.uniform(0, 6, 1500), 0)
    arrives[random.random(1500) < 0.03] = arrives[600:608] = np.inf
    arrives[200:212], arrives[400:470] = 212, 470
    packets[800:] *= -1
    receiver = in_c(spec)
    heard = listen(receiver, packets, arrives, [80] * 1500, np.arange(1500) % 800 + 20)
    assert min(receiver.counts[key] for key in ("dropped", "restarts", "removed", "late")) > 0
    assert abs(np.diff(heard.astype(int))).max() < 1.5 * 1300
    assert abs(np.diff(heard.astype(int), 2)).max() < 6 * 170


def test_channels_share_each_splice():
    """The second channel is a faint ramp, which says where in the stream each frame is from."""
    spec, arrives = replace(LATTICE, precision="float32", sample_type="float"), np.arange(600.0)
    time, arrives[50:62] = np.arange(80 * 600), 62
    frames = np.column_stack([np.sin(0.09 * time), time / 2**24]).astype(np.float32)

    def play(frames):
        channels, packets = frames.shape[1], frames.reshape(600, -1)
        heard = listen(
            in_c(replace(spec, channels=channels)), packets, arrives, [80] * 600, None, channels
        )
        return heard.reshape(-1, channels)[5600:]  # after the stall

    def in_step(heard):
        places = 2.0**24 * heard[:, 1]
        assert places[-1] - places[0] > len(places) + 600  # it has spliced the stall's delay out
        return np.mean(abs(heard[:, 0] - np.sin(0.09 * places)) < 0.01) > 0.98

    assert in_step(play(frames))
    assert not in_step(np.hstack([play(frames[:, :1].copy()), play(frames[:, 1:].copy())]))


@pytest.mark.parametrize(
    "spec",
    [
        replace(SPEECH, precision="fixed", latency=1, capacity=3, sequence_wrap=8),
        Spec(2, delay=1, packet_size=7, channels=2, sample_type="float", latency=20),
        Spec(2, packet_size=200, sample_type="int32", latency=2),
        replace(SPEECH, packet_size=240, track_offset=True, capacity=6, playout="stream"),
    ],
    ids=["tight", "tiny packets", "32 bits", "stream"],
)
def test_c_equals_python(spec):
    tally = Tally()
    compare_receivers(tally, spec, host_for(spec))
    assert tally.first is None


def test_c_equals_python_for_a_slow_sender():
    arrives = np.arange(1500) / 0.99
    pair = in_c(), Receiver(SPEECH)
    first, second = (listen(each, NOISE, arrives, [80] * 1500) for each in pair)
    assert first.tolist() == second.tolist()
    assert pair[0].drift_ppm == pair[1].drift_ppm < -1000


def test_c_equals_python_on_any_calls_at_all():
    random, pair, number = np.random.default_rng(2), (in_c(), Receiver(SPEECH)), 0
    for turn in range(500):
        for _ in range(random.choice([0, 1, 1, 1, 1, 1, 2, 6]) if turn % 300 < 250 else 0):
            number += int(random.choice([1] * 30 + [2, 0, -1, -3, 12, -40, 77, 200]))
            for each in pair:
                each.push(number % 256, NOISE[turn] // (1 if turn % 50 < 30 else 1000))
        frames = int(80 * random.choice([0, 1, 1, 1, 1, 2, 5]) + random.integers(3))
        assert pair[0].play(frames).tolist() == pair[1].play(frames).tolist()
        assert pair[0].counts == pair[1].counts


def test_verify_finds_a_fault_in_the_interpolation(tmp_path):
    source = gapmend.generate(Spec(1, method="lms", packet_size=80, latency=2), tmp_path)[1]
    plant(source, "(3 * bow) - late", "(2 * bow) - late")
    assert "the player" in gapmend.verify(tmp_path).first_difference


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Spec(latency=2), "set packet_size"),
        (lambda: replace(SPEECH, latency=39), "needs room for 41"),
        (lambda: replace(SPEECH, latency=5, sequence_wrap=16), "lower latency to 4"),
        (lambda: Spec(packet_size=2, playout="stream"), "set latency"),
        (lambda: Receiver(Spec(packet_size=2)).play(1), "set latency"),
        (lambda: Receiver(LATTICE, "reference").play(-1), "frames must be a whole number"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(GapmendError, match=message):
        call()
