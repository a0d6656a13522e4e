"""`blend`: it beats a line where it can, does no harm where it cannot, and bridges whole gaps."""

import asyncio
import contextlib
import io
import re
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks import sensor_packets
from gapmend import GapmendError, Receiver, Spec, Stream, generate
from gapmend._evaluate.loss import Loss
from gapmend._evaluate.made_up import heartbeat
from gapmend._streaming.streamed import run_whole
from support import DATA, ROOT, ar_process, needs_data, needs_targets, snr

SPEC = Spec.preset("sensor-packets")
TIME = np.arange(12_000)
NOISE = np.random.default_rng(0).standard_normal(len(TIME))
#: Each signal, and the least gain over a line.
SIGNALS = {
    "beats, which only look-alikes foretell": (heartbeat(40), 8),
    "a resonance, which only a model foretells": (ar_process((1.95, -0.99), len(TIME)), 4),
    "mains hum on a drift": (30 * np.sin(1.257 * TIME) + np.cumsum(NOISE), 15),
    "white noise, where a line is too sure of its ends": (NOISE, 1),
    "a random walk, where a line is the best there is": (np.cumsum(NOISE), -0.5),
}


def gain(signal, spec=SPEC, loss=sensor_packets.LOSSES["20 frames"]):
    return sensor_packets.scores([signal], spec, loss, 4, "reference")[0].mean()


def logged(spec, packets, numbers):
    receiver, out = Receiver(spec, "reference"), []
    for number in numbers:
        receiver.push(number, packets[number])
        while receiver.ready():
            out.append(receiver.pull()[0])
    while receiver.counts["held"]:
        out.append(receiver.pull()[0])
    return np.concatenate(out).reshape(-1, spec.channels)


@pytest.mark.parametrize(("signal", "least"), SIGNALS.values(), ids=SIGNALS)
def test_gain_over_a_line(signal, least):
    assert gain(signal) > least


def test_a_small_signal_on_a_24_bit_offset_is_filled_as_well():
    counts = np.round(2000 * heartbeat(20))
    assert gain(counts + 8_000_000) == pytest.approx(gain(counts), abs=0.1)


@pytest.mark.parametrize("artefact", ["a spike before the gap", "a step after it"])
def test_an_electrodes_artefact_is_not_spread_into_gaps(artefact):
    """Each is 10,000 times the signal, as 24 bits allow. Under 1% of it may reach a fill."""
    quiet = ar_process((1.8, -0.9), 700)
    quiet, errors = quiet / quiet.std(), []
    for at in range(400, 600, 5):
        stream, signal = Stream(SPEC, "reference"), quiet.copy()
        if "spike" in artefact:
            signal[at - 250] += 10_000
        else:
            signal[at + 22 :] += 10_000
        stream.process(signal[:at])
        errors.append(stream.bridge(20, signal[at + 20 : at + 40]) - signal[at : at + 20])
    assert np.abs(errors).max() < 100


@pytest.mark.parametrize("engine", ["reference", "c"])
def test_a_gap_at_the_very_start_takes_the_level_of_what_follows(engine):
    following = 8_000_000 + np.arange(20.0)
    assert Stream(SPEC, engine).bridge(40, following).tolist() == [8_000_000] * 40


def test_each_option_has_its_effect():
    beats, hum = heartbeat(20), np.sin(0.9 * TIME) + np.sin(1.7 * TIME) + 0.01 * NOISE
    assert gain(beats) > gain(beats, replace(SPEC, history=256)) + 5
    assert gain(hum) > gain(hum, replace(SPEC, order=1)) + 1
    start = 100 + np.sin(0.3 * TIME[:300])  # without track_offset, the history starts as silence
    assert (
        gain(start, loss=Loss(0.3, 20))
        > gain(start, replace(SPEC, track_offset=False), Loss(0.3, 20)) + 1
    )
    with pytest.raises(GapmendError, match="no integer form"):
        replace(SPEC, precision="fixed")


@pytest.mark.parametrize("lost", [1, 3, 7, 12, 13, 70])
def test_a_burst_of_any_length_meets_what_follows(lost):
    """The level changes unseen, so a fill that looked only at the last packet would jump."""
    signal = np.round(0.3 * NOISE + 20 * np.clip(TIME - 3000, 0, 20 * lost))
    numbers = [*range(150), *range(150 + lost, 154 + lost)]
    out = logged(replace(SPEC, packet_size=20), signal.reshape(-1, 20), numbers)[:, 0]
    assert np.abs(np.diff(out)).max() < 100
    assert snr(signal[3000 : 3000 + 20 * lost], out[3000 : 3000 + 20 * lost]) > 15


@pytest.mark.parametrize(("size", "depth"), [(20, 2), (8, 1), (3, 4), (150, 2)])
def test_a_whole_signal_equals_the_receiver(size, depth):
    spec = replace(
        SPEC, packet_size=size, depth=depth, channels=2, sample_type="float", history=512
    )
    signal = np.column_stack([heartbeat(15)[:3600], np.cumsum(NOISE[:3600])]).astype(np.float32)
    lost = Loss(0.2, size, burst=3).lost(len(signal), 1)[::size]
    lost[:2] = lost[-2:] = False
    lost[9:12] = False, True, True
    out = logged(spec, signal.reshape(-1, 2 * size), np.flatnonzero(~lost).tolist())
    for channel, truth in enumerate(signal.T):
        received = np.where(np.repeat(lost, size), np.nan, truth)
        whole = run_whole(received, spec, "reference", ahead=size, as_receiver=True)[0]
        assert out[:, channel].tolist() == whole.tolist()


def test_a_late_packet_inside_a_planned_gap_is_met_and_given_exactly():
    receiver = Receiver(replace(SPEC, packet_size=20))
    packets = np.round(100 * np.sin(0.05 * TIME) + 500 * (TIME // 20 == 103)).reshape(-1, 20)
    for number in [*range(100), 105, 106]:
        receiver.push(number, packets[number])
        if number < 100 or number == 106:
            receiver.pull()
    receiver.push(103, packets[103])
    *_, before, late = (receiver.pull()[0] for _ in range(3))
    assert late.tolist() == packets[103].tolist()
    assert abs(before[-1] - late[0]) < 150


def test_a_gap_with_no_end_in_sight_goes_on_and_then_holds():
    tone, stream = np.sin(0.2 * TIME), Stream(SPEC)
    stream.process(tone[:3000])
    out = stream.process([None] * 400)
    assert snr(tone[3000:3256], out[:256]) > 20
    assert set(out[255:]) == {out[255]}


@needs_data
@pytest.mark.parametrize("loss", ["20 frames", "8 frames, in bursts"])
def test_no_axis_of_a_real_imu_is_worse_than_a_line(loss):
    axes = sensor_packets.load(DATA / sensor_packets.RECORDINGS[-1])
    gains, covered = sensor_packets.scores(axes, SPEC, sensor_packets.LOSSES[loss], 4)
    assert gains.mean(axis=1).min() > -0.2
    assert gains.mean() > 0.5
    assert covered.mean() > 0.9


def test_the_guides_bleak_example_logs_every_row_in_its_place(monkeypatch):
    sent = np.round(1000 * np.sin(np.outer(TIME[:6000], np.arange(1, 7) / 20))).astype("<i2")
    came = ~np.isin(np.arange(300), [50, 254, 255, 256, 298])

    @contextlib.asynccontextmanager
    async def connect(address, disconnected_callback):
        async def start_notify(characteristic, callback):
            for n in np.flatnonzero(came):
                callback(characteristic, bytearray([n % 256]) + sent[20 * n :][:20].tobytes())
            disconnected_callback(None)

        yield SimpleNamespace(start_notify=start_notify)

    monkeypatch.setitem(sys.modules, "bleak", SimpleNamespace(BleakClient=connect))
    guide, names, log = (ROOT / "docs/how-to/packets.md").read_text("utf-8"), {}, io.StringIO()
    exec(re.search(r"```python\n(import asyncio.*?)```", guide, re.DOTALL)[1], names)
    asyncio.run(names["record"]("address", "uuid", log))
    rows = np.loadtxt(log.getvalue().splitlines(), delimiter=",")
    assert rows[:, 6].tolist() == np.repeat(came, 20).tolist()
    assert np.abs(rows[:, :6] - sent).max() < 30


@needs_targets
def test_six_channels_are_under_40_kb_of_webassembly(tmp_path):
    generate(replace(SPEC, packet_size=20, channels=6), tmp_path, package="wasm")
    assert (tmp_path / "gapmend.wasm").stat().st_size < 40_000
