"""The page that `evaluate --report` and the demo write, as a file and in a real browser."""

import base64
import html
import io
import os
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import gapmend
from gapmend import Spec
from gapmend._cli import build_parser, common
from gapmend._evaluate.loss import Loss
from gapmend._evaluate.made_up import heartbeat, voice
from gapmend._evaluate.naming import flags
from gapmend._signals import runs
from gapmend._spec.presets import PRESETS
from support import EVERY_METHOD, needs_targets

SPEECH = Spec.preset("speech-8k")
VOICE = np.round(32768 * voice(4)) / 32768


@pytest.fixture
def visit(browser):
    """Opens a file offline. The test fails if the page has an error, or asks for anything else."""
    faults = []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", faults.append)

        def visit(path):
            page.goto(path.as_uri())
            page.on("request", lambda each: each.url.startswith("data:") or faults.append(each))
            return page

        yield visit
    assert faults == []


def clips_in(path):
    found = re.findall(r'aria-label="([^"]*)" src="data:audio/wav;base64,([^"]*)', path.read_text())
    return {label: soundfile.read(io.BytesIO(base64.b64decode(data)))[0] for label, data in found}


def commands_in(path):
    text = html.unescape(re.search(r"<pre>(.*?)</pre>", path.read_text(), re.S)[1])
    return [shlex.split(line)[1:] for line in text.splitlines()]


def test_each_clip_is_what_its_label_says(tmp_path):
    gapmend.evaluate(VOICE, SPEECH, loss=0.2, packet=80, rate=8000, report=tmp_path / "a.html")
    clips, received = clips_in(tmp_path / "a.html"), Loss(0.2, 80).apply(VOICE, 0)
    repeated = received.reshape(-1, 80).copy()
    for row in np.flatnonzero(np.isnan(repeated[:, -1])):
        repeated[row] = np.where(
            np.isnan(repeated[row]), repeated[row - 1] * (row > 0), repeated[row]
        )
    assert list(clips) == ["original", "unmended", "repetition", "speech-8k"]
    assert np.array_equal(clips["original"], VOICE)
    assert np.array_equal(clips["unmended"], np.nan_to_num(received))
    assert np.array_equal(clips["repetition"], repeated.ravel())
    assert clips["speech-8k"] == pytest.approx(gapmend.fill(received, SPEECH), abs=2**-15)


def test_long_sound_is_cut_to_where_it_is_lost_and_brought_into_range(tmp_path):
    signal = np.zeros(400_000)
    signal[360_000:392_000] = 1e7 * VOICE
    specs = [Spec.preset("audio-48k", fade=fade) for fade in (100, 200, 300)]
    gapmend.evaluate(signal, specs, packet=480, rate=48_000, report=tmp_path / "a.html")
    clips = clips_in(tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_size < 4.5e6
    assert len(clips) == 6 and len(clips["original"]) > 4 * 48_000
    assert np.abs(clips["original"]).max() == pytest.approx(0.5, abs=1e-3)


def test_the_worst_gap_comes_first_and_only_our_page_is_replaced(tmp_path):
    signal, page = heartbeat(20), tmp_path / "a.html"
    start = runs(Loss(0.1, 20).lost(len(signal), 0))[0][-2]
    signal[start + 5] += 50
    for _ in range(2):
        gapmend.evaluate(signal, Spec.preset("heartbeat"), loss=0.1, packet=20, report=page)
    assert re.search(r"lost at sample ([\d,]+)", page.read_text())[1] == f"{start:,}"
    assert not clips_in(page) and "A typical gap" in page.read_text()
    page.write_text("mine")
    with pytest.raises(gapmend.GapmendError, match="not written by gapmend"):
        gapmend.evaluate(signal, report=page)
    assert page.read_text() == "mine"


def test_flags_give_the_same_spec_back():
    presets = [Spec.preset(name) for name in PRESETS]
    negative = Spec(2, coefficients=(-1e-7, 0.5), packet_size=4, name="x", track_offset=False)
    parser = build_parser()
    for spec in *EVERY_METHOD.values(), *presets, replace(SPEECH, track_offset=True), negative:
        assert common.spec_from(parser.parse_args(["generate", "-o.", *flags(spec)])) == spec


@needs_targets
def test_the_commands_build_the_best_spec(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("it's $HOME.wav", VOICE[:4000], 8000)
    Spec(1).save("poor.toml")
    words = ["--order=3", "--packet=8", "--compare=poor.toml", "--column=1", "--report=a.html"]
    assert cli("evaluate", "it's $HOME.wav", *words)[0] == 0
    assert [cli(*each)[0] for each in commands_in(tmp_path / "a.html")] == [0, 0, 0]
    assert Spec.load("gapmend_c/gapmend.toml") == Spec(3)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such name")
def test_names_stay_text(tmp_path, cli, visit):
    column = "</title><b>{{ 6 * 7 }} &amp; µV</b>"
    file = tmp_path / "<i>'a' \"b\"<!--.csv"
    file.write_text("\n".join([column.join('""'), *map(str, heartbeat(2))]), encoding="utf-8")
    assert cli("evaluate", file, "--column", column, "--report", tmp_path / "a.html")[0] == 0
    page = visit(tmp_path / "a.html")
    assert (
        page.inner_text("h2") == page.title().removeprefix("gapmend: ") == f"{file.name}, {column}"
    )
    assert page.locator("b, i").count() == 0
    assert shlex.split(page.inner_text("pre"))[-2:] == [f"--input={file}", f"--column={column}"]
    drawn = "path.fill:not(.off)"
    before = page.locator(drawn).first.get_attribute("d")
    page.get_by_label("linear").check()
    assert page.locator(drawn).count() == page.locator("svg").count() == 5
    assert page.locator(drawn).first.get_attribute("d") != before


def test_switching_keeps_the_place_and_a_clip_can_be_saved(tmp_path, visit):
    gapmend.evaluate(VOICE, SPEECH, loss=0.1, packet=160, rate=8000, report=tmp_path / "a.html")
    page = visit(tmp_path / "a.html")
    clips = "[...document.querySelectorAll('audio')]"
    page.wait_for_function(f"() => {clips}.every(each => each.duration == 4)")

    waveform = page.locator(".sound")
    waveform.click(position={"x": waveform.bounding_box()["width"] / 2, "y": 20})
    page.get_by_role("radio", name="unmended").check()
    state = page.locator("audio:visible").evaluate("x => [x.ariaLabel, x.currentTime, x.paused]")
    assert state == ["unmended", pytest.approx(2, abs=0.02), True]

    # Slowed, so that a busy machine does not reach the end, where it starts again.
    page.locator("audio:visible").evaluate("x => { x.playbackRate = 0.25 }")
    button = page.locator("button").nth(0)
    gap = float(button.get_attribute("data-seconds"))
    button.click()
    for name in "original", "repetition", "speech-8k":
        page.get_by_role("radio", name=name).check()
        playing = page.evaluate(f"{clips}.filter(x => !x.paused).map(x => x.ariaLabel)")
        assert playing == [name]
    reached = page.evaluate(f"{clips}[2].currentTime")
    assert reached >= gap - 0.71
    assert page.evaluate(f"{clips}[3].currentTime") >= reached - 0.02
    page.wait_for_function(f"() => {clips}[3].currentTime > {reached + 0.05}")

    with page.expect_download() as download:
        page.get_by_role("link", name="Save this clip").click()
    assert download.value.suggested_filename == "speech-8k.wav"
    saved, rate = soundfile.read(download.value.path())
    assert rate == 8000 and np.array_equal(saved, clips_in(tmp_path / "a.html")["speech-8k"])


def test_demo(cli, tmp_path):
    status, out, _ = cli("demo", "-o", tmp_path)
    scores = np.array(re.findall(r"^  \D+ (\S+) dB$", out, re.M), float)
    scores, music = np.delete(scores, np.s_[6:10]).reshape(3, 3), scores[6:10]
    assert music[3] > music[2] + 5 > music[:2].max() + 10
    assert status == 0
    assert np.all(scores[:, 2] > scores[:, :2].max(axis=1) + 5)
    assert (tmp_path / "demo.c").exists()
    assert out.split()[-1] == str(tmp_path / "demo.html")
    assert {"speech-8k", "audio-48k", "audio-48k-interleaved"} < {*clips_in(tmp_path / "demo.html")}
    assert "A synthetic heartbeat" in (tmp_path / "demo.html").read_text()
