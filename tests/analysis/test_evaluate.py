"""Simulated loss, and `evaluate`."""

import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._evaluate.loss import Loss, losses
from gapmend._evaluate.made_up import voice
from gapmend._evaluate.original import load_original
from gapmend._evaluate.spectrum import spectral_snr
from gapmend._pictures import check_picture
from gapmend._signals import runs, synthetic
from gapmend._streaming.interpolate import linear
from support import snr

X = synthetic(4000)


@pytest.fixture
def file(tmp_path):
    np.save(tmp_path / "x.npy", X)
    return tmp_path / "x.npy"


@pytest.mark.parametrize(
    ("loss", "mean_run"),
    [(Loss(0.2), 1.25), (Loss(0.2, 10), 12.5), (Loss(0.2, 1, 5), 5), (Loss(0.2, 4, 3), 12)],
)
def test_loss_has_the_rate_and_runs_asked_for(loss, mean_run):
    lost = loss.lost(400_000, 0)
    assert lost.mean() == pytest.approx(0.2, rel=0.05)
    assert runs(lost)[1].mean() == pytest.approx(mean_run, rel=0.05)
    assert not np.array_equal(lost, loss.lost(400_000, 1))


@pytest.mark.parametrize("content", [b"0010", b"0\r\n0\r\n1\r\n0", "0,0,1,0".encode("utf-16")])
def test_a_trace_is_replayed(tmp_path, content):
    (tmp_path / "trace").write_bytes(content)
    (loss,) = losses(0.3, 2, None, tmp_path / "trace", 0)
    assert np.flatnonzero(loss.lost(16, 0)).tolist() == [4, 5, 12, 13]


def test_scores_are_those_of_fill():
    spec = Spec(8, delay=4)
    with ThreadPoolExecutor() as pool:
        result = gapmend.evaluate(X, spec, loss=[0.1, 0.4], executor=pool)
        assert pool.submit(abs, -1).result() == 1  # it is left running
    assert result == gapmend.evaluate(X, [spec], loss=[0.1, 0.4])
    assert [each.label for each in result.scores[::2]] == [
        "hold last",
        "linear",
        "cubic",
        str(spec),
    ]
    expected = np.mean([snr(X, gapmend.fill(Loss(0.4).apply(X, n), spec)) for n in range(3)])
    assert result.scores[-1].snr_db == pytest.approx(expected)


def test_a_signals_own_gaps_are_not_scored():
    gappy = np.where(np.arange(len(X)) % 50 == 0, np.nan, X)
    assert all(10 < each.snr_db < 50 for each in gapmend.evaluate(gappy).scores)


def test_command(file, tmp_path, cli):
    Spec(method="packet").save(tmp_path / "p.toml")
    words = ["evaluate", file, "--order", 6, "--compare", tmp_path / "p.toml", "--packet", 20]
    result = json.loads(cli(*words, "--burst", 2, "--loss", "0.1,0.2", "--json")[1])
    assert result["pattern"] == "20-sample packets lost in bursts of 2"
    assert [each["spec"] and each["spec"]["order"] for each in result["scores"][4::2]] == [
        None,
        6,
        12,
    ]
    table = cli(
        *words, "--loss", "0.01,0.02,0.05,0.1,0.15,0.2,0.25,0.3,0.4", "--forgetting", 0.98765
    )[1]
    assert "\npacket " in table and max(map(len, table.splitlines())) <= 100


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_plot_replaces_only_its_own_picture(file, tmp_path, cli, suffix):
    pytest.importorskip("matplotlib")
    picture = tmp_path / f"a.{suffix}"
    rates = "0.3" if suffix == "png" else "0.1,0.3"  # one rate brings a sweep, which is slow
    assert cli("evaluate", file, "--loss", rates, "--plot", picture)[0] == 0
    assert picture.stat().st_size > 20_000
    check_picture(picture)
    picture.write_text("mine")
    assert cli("evaluate", file, "--plot", picture)[0] == 2
    assert picture.read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"loss": 30}, "between 0 and 1"),
        ({"loss": []}, "no loss rate"),
        ({"packet": 0}, "positive whole"),
        ({"loss": 0.8, "burst": 2}, "at least 4"),
        ({"trace": [0, 0]}, "both 1"),
        ({"trace": __file__}, "not a trace"),
        ({"loss": 1e-9}, "too short"),
        ({"signal": X[:10]}, "only 10 samples"),
        ({"signal": 0 * X}, "constant"),
        ({"rate": 0}, "positive number of Hz"),
        ({"report": "notes.txt"}, "end the name in .html"),
        ({"specs": [Spec(packet_size=4), Spec(packet_size=8)]}, "set packet"),
        ({"specs": "lattice"}, "must be a gapmend.Spec"),
        ({"signal": [X, X]}, "transpose it"),
        ({"specs": Spec(packet_size=4, interleave=4), "packet": 8}, "give it packet_size 8"),
        ({"specs": lambda y: y[1:]}, "function lambda was given 4000 samples, and returned 3999"),
        ({"specs": np.negative}, "function negative left NaN"),
        ({"specs": lambda y: None}, "function lambda returned None"),
        ({"specs": lambda y: {}[1]}, r"lambda raised KeyError at line \d+ of .*test_evaluate.py"),
        ({"specs": lambda y: sys.exit()}, "function lambda raised SystemExit"),
        ({"engine": "fast"}, "unknown engine"),
    ],
)
def test_bad_input(arguments, reason):
    with pytest.raises(GapmendError, match=reason):
        gapmend.evaluate(**{"signal": X} | arguments)


def test_ahead_bridges_and_fixed_point_wants_counts():
    speech, fixed = (Spec.preset("speech-8k", precision=each) for each in ("float32", "fixed"))
    audio = np.round(30_000 * synthetic(6000)) / 32768
    blind, bridged = (
        gapmend.evaluate(audio, [speech, fixed], loss=0.1, packet=80, ahead=ahead).scores[-2:]
        for ahead in (0, 80)
    )
    assert bridged[0].snr_db > blind[0].snr_db + 0.5
    assert bridged[1].snr_db == pytest.approx(bridged[0].snr_db, abs=0.1)
    with pytest.raises(GapmendError, match="scale and round"):
        gapmend.evaluate(synthetic(600), fixed)


def test_a_receiver_loses_whole_packets_and_bridges_unless_told_otherwise():
    spec = Spec.preset("heartbeat", packet_size=20)
    assert gapmend.evaluate(X, spec) == gapmend.evaluate(X, spec, packet=20, ahead=20)
    single = gapmend.evaluate(X[:400], spec, packet=1, ahead=0)
    assert single.pattern == "samples lost independently"
    assert "is made for lost packets" in str(single)


def test_a_dc_offset_is_noticed_with_what_tracking_it_gains():
    plain, tracking = (Spec.preset("speech-8k", track_offset=each) for each in (False, True))
    result = gapmend.evaluate(voice(2) + 0.4, [plain, tracking], loss=0.1, packet=160)
    without, tracked = (each.snr_db for each in result.scores[-2:])
    assert tracked > without + 1
    assert result.note.count("DC offset of 0.4") == 1
    assert f"from {without:.1f} to {tracked:.1f} dB" in result.note
    assert gapmend.evaluate(voice(2), plain, loss=0.1, packet=160).note is None


def test_spectral_snr_prefers_the_right_sound_out_of_phase_to_silence():
    tone = np.sin(0.3 * np.arange(8000))
    gap = abs(np.arange(8000) - 4000) < 800
    inverted, silent = np.where(gap, -tone, tone), np.where(gap, 0, tone)
    assert snr(tone, inverted) < snr(tone, silent) - 3
    assert spectral_snr(tone, inverted, 8000) > spectral_snr(tone, silent, 8000) + 3
    moved = spectral_snr(9 + 1e4 * tone, 9 + 1e4 * silent, 8000)
    assert moved == pytest.approx(spectral_snr(tone, silent, 8000))


def test_any_function_is_scored_and_cannot_spoil_the_others(file, tmp_path, cli):
    def zeroing(y):
        y[np.isnan(y)] = 0
        return list(y)

    scores = gapmend.evaluate(X, [zeroing, lambda y: linear(y), Spec(4), lambda y: 0 * X]).scores
    by_label = {each.label: each.snr_db for each in scores}
    assert by_label["zeroing"] == pytest.approx(-10 * np.log10(0.3), abs=0.3)
    assert (by_label["lambda"], by_label["lambda (2)"]) == (by_label["linear"], 0)

    (tmp_path / "beside.py").write_text("from numpy import nan_to_num")
    (tmp_path / "mine.py").write_text("import beside\n_fill = lambda y: beside.nan_to_num(y)")
    page, name = tmp_path / "a.html", f"{tmp_path / 'mine.py'}:_fill"
    status, out, _ = cli("evaluate", file, "--compare", name, "--report", page)
    assert status == 0 and re.search(rf"\n_fill +{by_label['zeroing']:.1f} ", out)
    assert "<th>_fill</th><td>your function</td>" in page.read_text()
    assert "has no function '_fill2'" in cli("evaluate", file, "--compare", name + "2")[2]


def test_an_excerpt_keeps_its_place_in_the_recording():
    signal = np.concatenate([np.full(100, np.nan), 0.01 * X, X[:1000]])
    excerpt = load_original(signal).liveliest(1000)
    assert excerpt.skipped > len(X) - 500
    assert np.array_equal(excerpt.samples, signal[excerpt.skipped :][:1000])


def test_every_channel_is_scored_and_a_lost_contest_is_told(tmp_path, cli):
    walk = np.cumsum(np.random.default_rng(0).normal(size=len(X)))  # a line is the best there is
    rows = np.column_stack([np.arange(len(X)) / 100, X, walk, np.full(len(X), 3.7)])
    np.savetxt(tmp_path / "x.csv", rows, delimiter=",", header="time,tone,walk,volts", comments="")
    spec, loss = Spec(8), {"loss": 0.1, "packet": 4}
    both = gapmend.evaluate(tmp_path / "x.csv", spec, report=tmp_path / "a.html", **loss)
    tone, alone = (gapmend.evaluate(each, spec, **loss) for each in (X, walk))
    ours, singly = both.scores[-1], (tone.scores[-1], alone.scores[-1])
    assert both.channels == ("tone", "walk") and "rising: volts" in both.note
    assert ours.channels_db == pytest.approx([each.snr_db for each in singly])
    assert ours.snr_db == pytest.approx(np.mean(ours.channels_db))
    assert ours.worst_gain_db == pytest.approx(alone.scores[-1].snr_db - alone.scores[1].snr_db)
    assert "A straight line beats lattice, order=8 on walk (by" in both.note
    assert "The one shown is walk" in (tmp_path / "a.html").read_text()

    assert gapmend.evaluate(X, Spec(delay=11)).note is None
    assert "A classic fill wins: at 10% loss, linear" in alone.note
    gapmend.evaluate(walk, spec, report=tmp_path / "a.html", **loss)
    page = (tmp_path / "a.html").read_text()
    assert '"best"><th>linear' in page and "Use it" not in page
    assert "within the spread" in gapmend.evaluate(walk, Spec(2, delay=1), loss=0.02).note


def test_interleaved_loss_is_what_a_receiver_meets():
    spec = Spec(6, delay=5, packet_size=10, interleave=8, sample_type="float")
    loss, sender, receiver = Loss(0.2, 10, 2), gapmend.Sender(spec), gapmend.Receiver(spec)
    lost, came = loss.lost(len(X) + 200, 1)[5::10], []
    for gone, frames in zip(lost, np.resize(X, (len(lost), 10)), strict=True):
        number, packet = sender.send(frames)
        if not gone:
            receiver.push(number, packet)
        while receiver.ready():
            receiver.pull()
            came += receiver.received.tolist()
    assert np.array_equal(~loss.lost(len(X), 1, 8)[1:], came[76 : 75 + len(X)])
    scores = {x.label: x.snr_db for x in gapmend.evaluate(X, spec, loss=0.1).scores}
    assert scores["linear"] + 5 < scores["linear, interleave=8"] < scores[str(spec)] - 3
