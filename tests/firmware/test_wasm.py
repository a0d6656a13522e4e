"""The WebAssembly package: its module in Node, beside Python, and its page in Chromium."""

import base64
import functools
import http.server
import json
import re
import shutil
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import gapmend
from gapmend import GapmendError, Spec
from gapmend._engines import wasm
from gapmend._signals import synthetic
from support import ROOT, lose, needs_targets, needs_tools, signal_for

pytestmark = [needs_targets, needs_tools("node")]

LINK = {"name": "link", "packet_size": 16, "channels": 2}
QUICK = {"optimize": "size"}  # to build
SPECS = {
    "stream": Spec(6, method="speech", pitch=90, name="link"),
    "fixed": Spec(4, delay=3, precision="fixed", **LINK, **QUICK),
    "interleaved": Spec(4, delay=3, precision="float64", sample_type="int32", interleave=4, **LINK),
    "player": Spec(4, sample_type="float", latency=2, **LINK, **QUICK),
}


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    """A spec's package, installed in a project."""

    @functools.cache
    def generated(kind):
        folder = tmp_path_factory.mktemp(kind) / "node_modules" / "link"
        gapmend.generate(SPECS[kind], folder, package="wasm")
        return folder

    return generated


def node(folder, body, given=None, *flags):
    """What a function with this body returns, for the argument `given`."""
    script = f"""
        import {{ readFileSync }} from "node:fs";
        import {{ Stream, Receiver, Sender }} from "link";
        const result = await (async (given) => {{ {body} }})(JSON.parse(readFileSync(0)));
        console.log(JSON.stringify(result, (_, x) => (ArrayBuffer.isView(x) ? [...x] : x)));
    """
    command = ["node", *flags, "--input-type=module", "-e", script]
    ran = subprocess.run(
        command, input=plain(given), cwd=folder.parents[1], capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


def plain(values):
    return json.dumps(values, default=lambda x: x.tolist()).replace("NaN", "null")


@pytest.mark.parametrize("kind", ["stream", "fixed", "interleaved"])
def test_a_stream_mirrors_pythons(kind, package):
    spec = SPECS[kind]
    signal = signal_for(spec, 30_000).astype("f8" if spec.precision == "float64" else "f4")
    signal[500:900] = lose(signal[500:900], 0.05)
    body = """
        const [x, other] = await Promise.all([Stream.create(), Stream.create()]);
        x.process([1, 2, 3]);
        x.reset();
        const found = [x.process(given), other.step(9), x.bridge(30, given.slice(480, 600))];
        found.push(x.step(given[0]), x.step(null), x.flush(), x.coefficients, x.reflection);
        return [...found, x.gap, x.deviation, x.dropout];
    """
    x, other = gapmend.Stream(spec, "reference"), gapmend.Stream(spec, "reference")
    wanted = [x.process(signal), other.step(9), x.bridge(30, signal[480:600])]
    wanted += [x.step(signal[0]), x.step(None), x.flush(), x.coefficients, x.reflection]
    wanted += [x.gap, x.deviation, x.dropout]
    assert node(package(kind), body, signal) == json.loads(plain(wanted))


@pytest.mark.parametrize(
    ("kind", "array"),
    [("fixed", "Int16Array"), ("interleaved", "Int32Array"), ("player", "Float32Array")],
)
def test_the_two_ends_mirror_pythons(kind, array, package):
    spec = SPECS[kind]
    frames = np.round(9000 * synthetic(300 * 32)).reshape(-1, 32)
    body = f"""
        const [x, other] = await Promise.all([Receiver.create(), Receiver.create()]);
        const sender = {"await Sender.create()" if spec.interleave else "null"};
        const found = given.map((row, n) => {{
            const frames = new {array}(row);
            const sent = sender?.send(frames) ?? {{ sequence: n, packet: frames }};
            if (n % 7 !== 3) x.push(sent.sequence, sent.packet);
            other.push(2 * n, frames);
            if ({spec.latency or 0}) return [x.play(n == 290 ? 20001 : 16), x.driftPpm];
            return [x.ready(), ...Object.values(x.pull()), [...x.received].map(Boolean)];
        }});
        return [found, x.counts];
    """
    x, wanted = gapmend.Receiver(spec, "reference"), []
    sender = spec.interleave and gapmend.Sender(spec)
    for n, row in enumerate(frames):
        sent = sender.send(row) if sender else (n, row)
        if n % 7 != 3:
            x.push(*sent)
        if spec.latency:
            wanted.append([x.play(20_001 if n == 290 else 16), x.drift_ppm])
        else:
            wanted.append([x.ready(), *x.pull(), x.received])
    assert node(package(kind), body, frames) == json.loads(plain([wanted, x.counts]))


def test_write_mirrors_pythons(package):
    """Uneven writes across the timestamp's wrap, with one lost and one that can never fit."""
    parts = np.split(np.round(9000 * synthetic(1800)), np.cumsum(20 * [46, 10, 32]))
    starts = 2**32 - 300 + np.cumsum([0, *map(len, parts)]) // 2
    writes = [(int(start) % 2**32, part) for start, part in zip(starts, parts, strict=False)]
    writes[9] = (writes[9][0], np.zeros(100_000))
    body = """
        const [x, found] = [await Receiver.create(), []];
        for (const [timestamp, frames] of given) {
            x.write(timestamp, new Int16Array(frames));
            while (x.ready()) found.push([x.pull().samples, [...x.received].map(Boolean)]);
        }
        return [found, x.counts];
    """
    x, wanted = gapmend.Receiver(SPECS["fixed"], "reference"), []
    for each in writes:
        x.write(*each)
        while x.ready():
            wanted.append([x.pull()[0], x.received])
    assert (len(wanted) > 50, x.counts["dropped"]) == (True, 1)
    assert node(package("fixed"), body, writes) == json.loads(plain([wanted, x.counts]))


def test_bad_input_says_what_is_wrong(package):
    faults = {
        "x.push(0, new Float32Array(32))": "TypeError: a packet must be an Int16Array, not Float32",
        "x.push(0, Array(32).fill(0))": "TypeError: a packet must be an Int16Array, not Array",
        "x.push(0, new Int16Array(16))": "RangeError: a packet must have 32 values, for 16 frames",
        "x.push(-1, new Int16Array(32))": "RangeError: the sequence number must be a whole number",
        "x.push('1', null)": "TypeError: the sequence number must be a number, not string",
        "x.push(1n, null)": "TypeError: the sequence number must be a number, not BigInt",
        "x.push(1, null)": "TypeError: a packet must be an Int16Array, not null",
        "x.pull(new Int16Array(3))": "RangeError: the array to write to must have 32 values",
        "x.write(0, new Int16Array(3))": "RangeError: the array must hold frames of 2 values",
        "x.play(16)": "Error: this receiver has no player",
        "y.process([0.5])": "RangeError: precision fixed takes whole counts",
        "y.process([32768])": "RangeError: precision fixed takes whole counts",
        "y.process(['1'])": "TypeError: a sample must be a number",
        "y.process(new ArrayBuffer(8))": "TypeError: samples must be an array of numbers",
        "Sender.create()": "Error: only interleaved packets need a sender",
        "new Receiver()": "TypeError: use `await` and create()",
    }
    body = """
        const [x, y] = [await Receiver.create(), await Stream.create()];
        return Promise.all(given.map((call) => (async () => eval(call))().catch(String)));
    """
    said = node(package("fixed"), body, list(faults))
    assert [x[: len(y)] for x, y in zip(said, faults.values(), strict=True)] == [*faults.values()]


def test_play_allocates_nothing_when_it_is_given_an_array(package):
    """The optimiser is off, since it could hide an allocation."""
    body = """
        const [x, packet] = [await Receiver.create(), new Float32Array(32).fill(1)];
        const growth = (out) => {
            gc();
            const before = process.memoryUsage().heapUsed;
            for (let n = 0; n < 2000; n++) {
                x.push(n, packet);
                x.play(16, out);
            }
            return (process.memoryUsage().heapUsed - before) / 2000;
        };
        const out = new Float32Array(32);
        const least = (out) => Math.min(...Array.from({ length: 6 }, () => growth(out)));
        return [least(out), least(undefined), x.play(out) === out];
    """
    given, not_given, same = node(package("player"), body, None, "--expose-gc", "--no-opt")
    assert given < 4 < 40 < not_given
    assert same


@needs_tools("clang", "wasm-ld")
def test_clang_serves_where_there_is_no_zig(tmp_path, monkeypatch):
    spec, clang = SPECS["fixed"], shutil.which("clang")
    monkeypatch.setitem(sys.modules, "ziglang", None)
    monkeypatch.setattr(wasm.shutil, "which", {"clang": clang}.get)
    gapmend.generate(spec, tmp_path / "clang", package="wasm")
    monkeypatch.setattr(wasm.shutil, "which", {}.get)
    with pytest.raises(GapmendError, match="needs zig or Clang; the `targets` extra"):
        gapmend.generate(spec, tmp_path / "none", package="wasm")
    assert not (tmp_path / "none").exists()
    monkeypatch.undo()
    result = gapmend.verify(tmp_path / "clang", cflags="-O0")
    assert (result.ok, result.wasm_checked, "in Node" in str(result)) == (True, True, True)


def test_verify_checks_the_binary_itself(tmp_path, monkeypatch, quick_builds):
    spec = Spec(1, method="lms", name="link", **QUICK)
    gapmend.generate(spec, tmp_path, package="wasm")
    gapmend.generate(replace(spec, step_size=0.3), tmp_path / "other", package="wasm")
    for name, words in [
        ("link.wasm.js", "link.wasm: link.wasm.js, which JavaScript loads, lacks its bytes"),
        ("link.wasm", "link.wasm: no loss"),
    ]:
        shutil.copy(tmp_path / "other" / name, tmp_path)
        assert words in gapmend.verify(tmp_path).first_difference
    cut = (tmp_path / "link.wasm").read_bytes()[:999]
    (tmp_path / "link.wasm").write_bytes(cut)
    assert "CompileError" in gapmend.verify(tmp_path).first_difference

    monkeypatch.setattr(wasm, "find_node", lambda: None)
    unchecked = gapmend.verify(tmp_path)
    assert (unchecked.ok, unchecked.wasm_checked) == (True, False)
    assert "install Node" in str(unchecked)


def test_the_guides_bluetooth_code_on_a_mock(package, tmp_path):
    (code,) = re.findall(r"```js\n(.*?)```", (ROOT / "docs/how-to/packets.md").read_text(), re.S)
    guide = tmp_path / "guide.mjs"
    guide.write_text(code.replace("./web/imu.js", (package("fixed") / "link.js").as_uri()))
    body = """
        const sensor = new EventTarget(), drawn = [], itself = async () => sensor;
        sensor.connect = sensor.getPrimaryService = sensor.getCharacteristic = itself;
        sensor.gatt = sensor;
        sensor.startNotifications = async () => given.packets.forEach((bytes) => {
            sensor.value = new DataView(Uint8Array.from(bytes).buffer);
            sensor.dispatchEvent(new Event("characteristicvaluechanged"));
        });
        const value = { bluetooth: { requestDevice: itself } };
        Object.defineProperty(globalThis, "navigator", { value });
        await (await import(given.guide)).listen(1, 2, (...each) => drawn.push(each));
        sensor.dispatchEvent(new Event("gattserverdisconnected"));
        return drawn;
    """
    packets = [[n, *np.full(32, -300, "<i2").view("u1")] for n in (254, 255, 1, 2, 4)]
    drawn = node(package("fixed"), body, {"guide": guide.as_uri(), "packets": packets})
    samples, received = map(np.array, zip(*drawn, strict=True))
    assert received[:, -1].tolist() == [1, 1, 0, 1, 1, 0, 1]
    assert np.abs(samples[1:] + 300).max() <= 1


def test_sensor_packets_stays_under_40_kb(tmp_path):
    spec = Spec.preset("sensor-packets", packet_size=20, channels=6)
    gapmend.generate(spec, tmp_path, package="wasm")
    assert (tmp_path / "gapmend.wasm").stat().st_size < 40_000


def test_what_is_not_ours_is_kept(tmp_path):
    (tmp_path / "link.wasm").write_bytes(b"\0asm\1\0\0\0")
    with pytest.raises(GapmendError, match=r"link\.wasm was not written by gapmend"):
        gapmend.generate(SPECS["fixed"], tmp_path, package="wasm")
    with pytest.raises(GapmendError, match="Node keeps the name 'stream'"):
        gapmend.generate(Spec(name="stream"), tmp_path, package="wasm")


#: Listens to whatever the page sends to the loudspeaker, for a third of a second.
TAP = """
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (to) {
    connect.call(this, (window.tap = new AnalyserNode(this.context, { fftSize: 16384 })));
    return connect.call(this, to);
};
window.listen = async () => {
    const until = tap.context.currentTime + 0.45;
    while (tap.context.currentTime < until) await new Promise((go) => setTimeout(go, 20));
    const sound = new Float32Array(16384);
    tap.getFloatTimeDomainData(sound);
    return [...sound];
};
window.drop = (bytes) => {
    const dataTransfer = new DataTransfer();
    const content = Uint8Array.from(atob(bytes), (x) => x.charCodeAt());
    dataTransfer.items.add(new File([content], "<b>.wav"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
};
"""


@pytest.mark.parametrize("kind", ["stream", "interleaved", "player"])
def test_the_page_mends_a_dropped_file_in_a_worklet(kind, package, browser, tmp_path):
    soundfile.write(tmp_path / "a.wav", 0.5 * np.sin(np.arange(48_000) * np.pi / 24), 48_000)
    files = functools.partial(http.server.SimpleHTTPRequestHandler, directory=package(kind))
    faults = []
    with (
        http.server.ThreadingHTTPServer(("127.0.0.1", 0), files) as server,
        browser.new_page() as page,
    ):
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        page.on("pageerror", faults.append)
        page.add_init_script(TAP)
        page.goto(f"http://127.0.0.1:{server.server_port}/example/")
        page.select_option("#rate", "48000")
        page.click("h1")
        page.evaluate("drop('AAAA')")
        page.get_by_text("Cannot play <b>.wav").wait_for()
        page.evaluate("drop", base64.b64encode((tmp_path / "a.wav").read_bytes()).decode())
        page.get_by_text("Playing <b>.wav").wait_for()

        def harm(loss, mend):
            """The share of the tone's power that is missing."""
            page.fill("#loss", str(loss))
            page.set_checked("#mend", mend)
            return 1 - np.mean(np.square(page.evaluate("listen()"))) / 0.125

        assert abs(harm(0, False)) < 0.01
        assert abs(harm(30, True)) < 0.1 < 0.15 < harm(30, False) < 0.45
        server.shutdown()
    assert faults == []
