"""`evaluate` and `tune` on a log of the user's link."""

import json
import struct
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._evaluate import contest
from gapmend._evaluate.link import load_link
from gapmend._evaluate.link.choices import worth_choosing
from gapmend._evaluate.made_up import voice
from gapmend._evaluate.scoring import Score
from gapmend._signals import synthetic

COUNT, DRIFT = 1200, 300e-6
LOST = [100, 101, 102, 500, *range(700, 850)]
NUMBERS = np.delete(np.arange(COUNT), LOST)
#: 10 ms packets from a fast sender, with a stall of 200 ms and one packet overtaken.
LATENESS = np.clip(320 - NUMBERS, 0, 20) * (NUMBERS >= 300) * 0.01 + (NUMBERS == 600) * 0.025
TIMES = 0.01 * NUMBERS / (1 + DRIFT) + LATENESS
ROWS = sorted(zip(TIMES.round(6).tolist(), NUMBERS.tolist(), strict=True))
BEFORE = {n: before for (before, _), (_, n) in zip([(0, 0), *ROWS], ROWS, strict=False)}
MIDNIGHT = datetime(2024, 5, 1, 23, 59, 55)

TABLES = {
    "plain": ("sequence,time_s", lambda t, n: f"{n},{t}"),
    "no header": (None, lambda t, n: f"{1000 * t + 5000:.3f} {(n + 65_000) % 65_536}"),
    "a byte that wraps": (
        "counter;micros",
        lambda t, n: f"{n % 256};{round(1e6 * t - 4e6) % 2**32}",
    ),
    "decimal comma": (
        "Zeit [ms];Paket;RSSI",
        lambda t, n: f"{1000 * t:.3f};{n};-{n % 7}".replace(".", ","),
    ),
    "dates": ("timestamp,seq", lambda t, n: f"{MIDNIGHT + timedelta(seconds=t):%F %T.%f},{n}"),
    "timestamps": ("rtp_timestamp,arrival", lambda t, n: f"{(80 * n - 999) % 2**32},{t}"),
    "American dates": (
        "time,seq",
        lambda t, n: f"{MIDNIGHT + timedelta(days=20, seconds=t):%m/%d/%Y %T.%f},{n}",
    ),
    "seconds in two cells": (
        "tv_sec,tv_usec,seq,rx_bytes",
        lambda t, n: "{},{},{},{}".format(*divmod(round(1e6 * t), 10**6), n, 172 * n + n % 3),
    ),
    "hexadecimal, to 250": ("time_s,seq", lambda t, n: f"{t},{n % 250:#04x}"),
    "steps of 80": ("time_s,seq", lambda t, n: f"{t},{80 * n}"),
    "garbled lines": (
        "time_s,seq",
        lambda t, n: f"{t},{n}" + f"\n{t},51234" * (n == 400) + f"\n{t},11" * (n == COUNT - 1),
    ),
    "Wireshark's list": (
        '"No.","Time","Source","Protocol","Info"',
        lambda t, n: (
            f'"{n}","{t:.6f}","127.0.0.1","RTP","PT=ITU-T G.711 PCMU, SSRC=0x7, Seq={n},'
            f' Time={80 * n}{", Mark" * (n == 0)}"\n"{n}","{t:.6f}","::1","UDP","9 > 9 Len=4"'
        ),
    ),
    "Wireshark's list, from a spreadsheet": (
        "No.;Time;Source;Protocol;Info",
        lambda t, n: (
            f"{n};{t:.8g}".replace(".", ",") + f";::1;RTP;SSRC=0x7, Seq={n}, Time={80 * n}"
        ),
    ),
    "Wireshark's analysis": (
        "Packet,Sequence,Delta (ms),Skew",
        lambda t, n: f"{3 * n + n % 2},{n},{1000 * (t - BEFORE[n]):.3f},{n / 99}",
    ),
    "video, a key press and other traffic": (
        "frame.time_relative,rtp.ssrc,rtp.seq,rtp.timestamp",
        lambda t, n: "\n".join(
            [f"{t},0x7,{n},{80 * (900 if 900 < n < 920 else n)}", f"{t},,,"]
            + [f"{t},0x8,{3 * n + part},{900 * n}" for part in range(3)]
        ),
    ),
    "tshark": (
        "frame.number\tframe.time_epoch\trtp.seq\trtp.timestamp",
        lambda t, n: f"{round(100 * t)}\t{1.7e9 + t:.6f}\t{n}\t{480 * n}",
    ),
}


def write_log(path, header="sequence,time_s", line=TABLES["plain"][1], rows=ROWS):
    path.write_text("\n".join([*filter(None, [header]), *(line(*row) for row in rows)]))
    return path


def check(link):
    link = link.paced(0.01)
    assert np.flatnonzero(link.lost).tolist() == LOST
    assert link.lateness[np.argsort(link.numbers)] == pytest.approx(LATENESS, abs=2e-5)
    assert link.drift == pytest.approx(DRIFT, abs=2e-6)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_read_as_people_save_it(tmp_path, name):
    link = load_link(write_log(tmp_path / "link.csv", *TABLES[name]), None)
    check(link)
    guessed = name in ("no header", "timestamps")
    assert ("The times are taken for" in " ".join(link.notes)) == guessed
    assert "for good" not in " ".join(link.notes)  # a stall is no pause


@pytest.mark.parametrize(
    ("header", "line", "doubt"),
    [
        (
            "seq,time_s",
            lambda t, n: f"{n},{t + 0.2 * (n >= 900)}",
            "1 place, first by 200 ms at 9 s",
        ),
        (
            "seq,time_s",
            lambda t, n: f"{n},{t - 0.5 * (n >= 900)}",
            "1 place, first by 500 ms at 9 s",
        ),
        ("seq,time_s", lambda t, n: f"{n},{t + (n + 45) // 90}", "for good in 13 places"),
        ("seq,time_s", lambda t, n: f"{n % 930},{t}", "start again after 929"),
        ("row,time_s", lambda t, n: f"{ROWS.index((t, n))},{t}", "never skips"),
        ("seq,time_s", lambda t, n: f"{n},{n / 100}", "No packet is late"),
        ("seq,time_s", lambda t, n: f"{n},{1.03 * t}", "That is taken for drift"),
        ("seq,device_ms", lambda t, n: f"{n},{1000 * t}", "may be by the sender's clock"),
        ("rtp_timestamp,time_s", lambda t, n: f"{80 * n},{t}", "silence that was not sent"),
    ],
)
def test_a_log_that_can_be_read_in_two_ways_gets_a_note(tmp_path, header, line, doubt):
    link = load_link(write_log(tmp_path / "link.csv", header, line), None)
    assert doubt in " ".join(link.paced(0.01).notes)
    assert link.wrap == 2**16


def test_copies_are_counted_and_are_not_late_packets(tmp_path, quick_builds):
    copies = [(time + 0.5, n) for time, n in ROWS[::4]]
    plain, copied = (
        str(load_link(write_log(tmp_path / "a.csv", rows=sorted(rows)), None))
        for rows in (ROWS, ROWS + copies)
    )
    assert copied == plain.replace(" at most,", f" at most, {len(copies)} more are copies,")


def test_timestamps_tell_a_pause_from_lateness_and_a_straggler_is_kept(tmp_path):
    def line(time, n):
        return f"{time + n // 90 / (1 + DRIFT):.6f},{n},{80 * n + 8000 * (n // 90)}"

    check(load_link(write_log(tmp_path / "a.csv", "time_s,seq,timestamp", line), None))
    link = load_link(write_log(tmp_path / "a.csv", rows=sorted([*ROWS, (9.0, 500)])), None)
    assert link.lateness.max() == pytest.approx(4, abs=0.01)


@pytest.mark.parametrize("kind", ["pcap", "pcapng"])
def test_the_rtp_in_a_capture_is_found_and_a_key_press_is_not_late(tmp_path, kind):
    dpkt = pytest.importorskip("dpkt")

    def frame(payload_type, number, stamp, source):
        rtp = struct.pack("!BBHII", 0x80, payload_type, number % 2**16, stamp % 2**32, source)
        udp = dpkt.udp.UDP(dport=5004, ulen=20, data=rtp)
        return bytes(dpkt.ethernet.Ethernet(data=dpkt.ip.IP(p=17, data=udp)))

    with (tmp_path / "link").open("wb") as file:
        writer = getattr(dpkt, kind).Writer(file)
        for time, n in ROWS:
            key_press = 900 < n < 920
            stamp = 80 * (900 if key_press else n) - 5000
            writer.writepkt(frame(101 * key_press, n - 50, stamp, 7), 1000 + time)
            for part in range(3):  # video, which has more packets
                writer.writepkt(frame(96, 3 * n + part, 900 * n, 8), 1000 + time)
            writer.writepkt(b"\0" * 9, 1000 + time)
    link = load_link(tmp_path / "link", None)
    check(link)
    assert "SSRC 0x00000007 to port 5004" in link.notes[0]


def test_each_interface_of_a_pcapng_has_its_own_link_type_and_unit_of_time(tmp_path):
    dpkt = pytest.importorskip("dpkt")
    from dpkt import pcapng

    def block(interface, ticks, number, stamp):
        rtp = struct.pack("!BBHII", 0x80, 96, number, stamp, interface)
        ip = dpkt.ip.IP(p=17, data=dpkt.udp.UDP(dport=5004, ulen=20, data=rtp))
        frame = bytes(ip if interface else dpkt.ethernet.Ethernet(data=ip))
        high, low = divmod(round(ticks), 2**32)
        return pcapng.EnhancedPacketBlockLE(
            iface_id=interface, ts_high=high, ts_low=low, pkt_data=frame
        )

    in_ns = [pcapng.PcapngOptionLE(code=9, data=b"\x09"), pcapng.PcapngOptionLE()]
    blocks = [pcapng.SectionHeaderBlockLE(), pcapng.InterfaceDescriptionBlockLE(linktype=1)]
    blocks.append(pcapng.InterfaceDescriptionBlockLE(linktype=101, opts=in_ns))
    blocks += [block(0, 1e4 * n, n, 900 * n) for n in range(COUNT)]  # video, a packet a picture
    blocks += [block(1, 1e9 * time, n, 80 * n) for time, n in ROWS]
    (tmp_path / "link").write_bytes(b"".join(map(bytes, blocks)))
    check(load_link(tmp_path / "link", None))


def test_a_receiver_is_scored_on_what_it_gives_and_depth_buys_late_packets(tmp_path, quick_builds):
    rows = [(0.08 * n + 0.25 * (n % 10 == 5), n) for n in range(300) if n != 200]
    signal, log = np.round(9000 * synthetic(6000)), write_log(tmp_path / "a.csv", rows=rows)
    hasty, patient = (Spec(packet_size=20, depth=depth) for depth in (1, 4))
    result = gapmend.evaluate(signal, [hasty, patient], arrivals=log)
    for score, lost in zip(result.scores[-2:], ([200, *range(5, 300, 10)], [200]), strict=True):
        gappy = np.where(np.isin(np.arange(6000) // 20, lost), np.nan, signal)
        error = np.round(gapmend.fill(gappy, score.spec)) - signal
        assert score.snr_db == pytest.approx(
            10 * np.log10(signal @ signal / (error @ error)), abs=0.01
        )
    assert result.scores[-2].delay_ms < 10 < result.scores[-1].delay_ms
    assert "rate is taken from the log, as 250 Hz" in result.note


def test_a_player_is_heard_and_drawn(tmp_path, cli, quick_builds):
    np.save(tmp_path / "voice.npy", voice(6)[4000:])
    rows = [(time, n) for time, n in ROWS if n < 700]
    words = ["evaluate", tmp_path / "voice.npy", "--rate=8k", "--preset=speech-8k", "--json"]
    words += ["--arrivals", write_log(tmp_path / "a.csv", rows=rows), "--packet-size=80"]
    Spec.preset("speech-8k", packet_size=80, latency=25).save(tmp_path / "slow.toml")
    words += ["--latency=2", "--compare", tmp_path / "slow.toml", "--report", tmp_path / "a.html"]
    result = json.loads(cli(*words)[1])
    quick, slow = result["scores"][-2:]
    assert quick["interruptions"] + 100 * quick["spoilt"] > 1 > slow["interruptions"]
    assert 20 < quick["delay_ms"] < 200 < slow["delay_ms"] < 280
    assert "0.571% are lost, in bursts of 2.0 on average and 3 at most" in result["note"]
    assert "the latest by 200 ms. The sender's clock drifts by +300 ppm" in result["note"]
    assert "Lateness and delay against time" in (tmp_path / "a.html").read_text()


def test_shorter_packets_stay_in_order_through_a_stall(tmp_path):
    link = load_link(write_log(tmp_path / "a.csv", rows=ROWS[:450]), None).paced(0.0025)
    assert np.flatnonzero(link.lost).tolist() == list(range(400, 412))
    assert link.lateness.max() == pytest.approx(0.2, abs=0.0025)
    assert np.diff(link.arrives).min() > -1e-6


def test_a_choice_cannot_win_by_dropping_sound():
    def heard(delay_ms, interruptions, spoilt):
        return Score(
            "", None, 0, 0, 0, interruptions=interruptions, delay_ms=delay_ms, spoilt=spoilt
        )

    dropping, quick, _, smooth = scores = [
        heard(*each) for each in ((40, 0, 0.04), (90, 4, 0.002), (95, 4, 0.001), (200, 1, 0))
    ]
    assert worth_choosing(scores, np.inf) == [quick, smooth]
    assert worth_choosing(scores, 60) == worth_choosing(scores, 10) == [dropping]


def test_tune_goes_from_least_delay_to_fewest_interruptions(tmp_path, monkeypatch, quick_builds):
    monkeypatch.setattr(contest, "trials", lambda base, *_: [[replace(base, order=2)]])
    rows = [(0.01 * max(n, n // 150 * 150 + 12 * (n > 150)), n) for n in range(700)]
    log = write_log(tmp_path / "a.csv", rows=rows)
    result = gapmend.tune(voice(1.4), rate=8000, arrivals=log, max_ram=9000)
    first, *_, last = result.choices
    assert first.delay_ms < last.delay_ms
    assert first.interruptions > last.interruptions == 0
    assert (last.spec, last.spec.packet_size) == (result.spec, 80)
    assert last.state_bytes <= 9000


@pytest.mark.parametrize(
    ("rows", "arguments", "reason"),
    [
        (ROWS[:5], {}, "log at least 20"),
        ([(time, 3) for time, _ in ROWS], {}, "do not count packets"),
        ([(7, n) for _, n in ROWS], {}, "needs a column of arrival times"),
        ([(time + 99 * (n > 600), n) for time, n in ROWS], {}, "paused or started again"),
        ([(int(time), n) for time, n in ROWS], {}, "whole seconds"),
        (ROWS, {"loss": 0.3}, "leave loss out"),
        (ROWS, {"specs": Spec()}, "rate or the spec's packet_size"),
    ],
)
def test_bad_input(tmp_path, rows, arguments, reason):
    log = write_log(tmp_path / "a.csv", rows=rows)
    with pytest.raises(GapmendError, match=reason):
        gapmend.evaluate(voice(1), **{"specs": Spec(packet_size=80)} | arguments, arrivals=log)
