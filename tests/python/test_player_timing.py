"""How long the player waits, and what it does with the delay: in C, with packets of 10 ms."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.links import listen, read_log
from gapmend import Spec
from gapmend._engines.host import host_for
from gapmend._engines.link import CReceiver
from gapmend._evaluate.listening import hear
from gapmend._signals import synthetic
from support import DATA, needs_data

CALL = Spec.preset("speech-8k", packet_size=80, latency=2, capacity=60, sequence_wrap=65536)
STREAM = replace(CALL, playout="stream", capacity=200)
NOISE = np.random.default_rng(0).integers(-9000, 9000, (1000, 80)).astype(np.int16)


class Watched(CReceiver):
    """Notes its counts and its drift once a second."""

    def __init__(self, spec=CALL):
        super().__init__(spec, host_for(spec))
        self.calls, self.history = 0, []

    def play(self, frames):
        if self.calls % 100 == 0:
            self.history.append(self.counts | {"drift": self.drift_ppm})
        self.calls += 1
        return super().play(frames)

    def __getitem__(self, key):
        return np.array([each[key] for each in self.history])


def run(arrives, spec=CALL):
    receiver, packets = Watched(spec), np.resize(NOISE, (len(arrives), 80))
    listen(receiver, packets, arrives, [80] * len(arrives))
    return receiver


def test_it_remembers_stalls():
    sent = np.arange(5000)
    added = run(np.where(sent % 200 >= 188, sent // 200 * 200 + 200, sent))["added"]
    assert np.count_nonzero(np.diff(added[1:]) > 240) <= 2  # of 24 stalls
    assert added[12] == added[-1]


def test_a_stall_that_fits_loses_nothing():
    arrives = np.arange(1500.0)
    arrives[500:525] = 525
    receiver = run(arrives)
    assert receiver.counts["dropped"] == receiver.counts["filled"] == 0
    assert receiver["added"][-1] == 25 * 80  # in all: it never had to stretch


def test_a_stall_just_beyond_the_margin_is_a_short_wait():
    """Even if the packets then trickle in, so that the link seems to have become longer."""
    sent = np.arange(2000)
    arrives = np.where(sent % 200 >= 188, sent // 200 * 200 + 200, sent)
    arrives[1500:1540] = np.maximum(1516 + np.arange(40) // 2, sent[1500:1540])
    receiver, packets = Watched(), np.resize(NOISE, (2000, 80))
    listen(receiver, packets, arrives, [80] * 1521)
    assert receiver.counts["received"] > 1501


@pytest.mark.parametrize("overtaken", [True, False])
def test_lone_stragglers_are_not_worth_the_delay_of_a_stall(overtaken):
    arrives = np.arange(2000.0)
    arrives[20::100] += 15
    delay = run(arrives if overtaken else np.maximum.accumulate(arrives))["delay"][-1]
    assert delay == 240 if overtaken else delay >= 1200


def test_it_remembers_a_queue_that_swells_and_drains():
    sent = np.arange(4000)
    added = run(sent + 15 * (1 + np.sin(sent / 60)))["added"]  # by 300 ms, every 3.8 s
    assert added[-1] - added[10] < 800  # 100 ms, in 30 s


def test_the_margin_grows_as_far_as_the_capacity():
    receiver = run(np.ceil(np.arange(3000) / 150) * 150, replace(CALL, capacity=160))
    assert receiver.counts["dropped"] == 0
    assert receiver["added"][10] == receiver["added"][-1]


@needs_data
@pytest.mark.parametrize("name", ["batched", "crowded", "cellular"])
def test_bursts_are_not_taken_for_drift(name):
    assert abs(run(read_log(DATA / "links" / f"{name}.csv"))["drift"]).max() <= 100


@pytest.mark.parametrize("offset", [0, 3000])
def test_comfort_noise_ends(offset):
    receiver = Watched(replace(CALL, track_offset=bool(offset)))
    heard = listen(receiver, NOISE // 30 + offset, np.arange(1000.0), [80] * 1400)
    assert heard[-24000:-16000].std() > 50
    assert np.ptp(heard[-7000:]) == 0
    assert abs(heard[-1] - offset) <= offset // 30  # a step to zero would thump


def test_long_packets_cost_little_delay():
    packets = np.round(9000 * synthetic(480 * 200)).reshape(-1, 480)
    arrives = np.arange(200) + np.random.default_rng(1).exponential(2 / 60, 200)
    spec = replace(CALL, packet_size=480, latency=1, capacity=None)
    found = hear(packets.ravel(), listen(Watched(spec), packets, arrives, [80] * 1250), 8000, 0.3)
    assert found.spoilt < 0.01
    assert found.delay_ms < 90


@pytest.mark.parametrize("spec", [STREAM, replace(STREAM, playout="call")], ids=["stream", "call"])
def test_only_a_stream_keeps_all_of_a_fast_reply(spec):
    receiver = Watched(spec)
    listen(receiver, NOISE[:800], np.arange(800) / 1.25, [80] * 820)
    assert (receiver.counts["received"], receiver.counts["dropped"]) == (800, 0)
    assert (receiver.counts["removed"] == 0) == (spec is STREAM)


def test_a_sender_that_is_held_back_loses_nothing():
    """Even when its numbers start again, which takes the two places that the manual keeps spare."""
    receiver, number, heard = Watched(STREAM), 0, []
    for _ in range(1010):
        while number < 1000 and receiver.counts["held"] + 2 < STREAM.capacity:
            receiver.push(number % 700, NOISE[number])
            number += 1
        heard.append(receiver.play(80))
    assert [receiver.counts[key] for key in ("received", "dropped", "removed")] == [1000, 0, 0]
    assert np.concatenate(heard)[42:48000].tolist() == NOISE.ravel()[40:47998].tolist()


def test_a_stream_sheds_delay_by_resampling():
    arrives = np.arange(9000.0)
    arrives[500:512] = 512
    receiver = run(arrives, STREAM)
    assert receiver["delay"][7] > 900
    assert receiver["delay"][-1] <= 400
    assert receiver.counts["removed"] == 0
