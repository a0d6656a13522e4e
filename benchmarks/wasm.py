"""The WebAssembly package's size, and its time beside native C. Needs Node, and zig or Clang.

Each pushes and pulls the same packets, with 10% lost. The JavaScript module's time is included.
"""

import subprocess
import tempfile
import zlib
from pathlib import Path

import numpy as np
import soundfile

import gapmend
from benchmarks.common import parser, table

#: Each preset's recording, and the frames in a packet.
PRESETS = {
    "sensor-packets": ("packets/ecg_mitbih100*", 20),
    "heartbeat": ("packets/ecg_mitbih100*", 20),
    "sensor": ("packets/ecg_mitbih100*", 20),
    "speech-16k": ("speech16k*", 160),
    "audio-48k": ("music*", 128),
    "audio-48k-interleaved": ("music*", 128),
}
PACKETS, ROUNDS = 2000, 4

# Both print the least nanoseconds that a pass took, and the sum of the values that it pulled.
NATIVE = """
#include <stdio.h>
#include <time.h>
#include "link.h"
static int16_t packets[PACKETS][LINK_PACKET_SIZE], out[LINK_PACKET_SIZE];
static unsigned char came[PACKETS];
static link_receiver_t receiver;
int main(void)
{
    if (!fread(packets, sizeof packets, 1, stdin) || !fread(came, sizeof came, 1, stdin)) return 1;
    double least = 1e18;
    long long sum = 0;
    for (int pass = 0; pass < 100; pass++) {
        struct timespec start, end;
        link_receiver_init(&receiver);
        clock_gettime(CLOCK_MONOTONIC, &start);
        for (int n = 0; n < PACKETS; n++) {
            if (came[n]) link_push(&receiver, n % 256, packets[n]);
            for (; link_ready(&receiver); sum += out[3]) link_pull(&receiver, out);
        }
        clock_gettime(CLOCK_MONOTONIC, &end);
        const double time = 1e9 * (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec);
        least = time < least ? time : least;
    }
    printf("%.0f %lld", least, sum);
}
"""
MODULE = """
import { readFileSync } from "node:fs";
import { Receiver, spec } from "./link.js";
const { buffer } = new Uint8Array(readFileSync(0));
const size = spec.packetSize, count = buffer.byteLength / (2 * size + 1);
const packets = Array.from({ length: count }, (_, n) => new Int16Array(buffer, 2 * size * n, size));
const came = new Uint8Array(buffer, 2 * size * count), receiver = await Receiver.create();
const out = new Int16Array(size);
let least = Infinity, sum = 0;
for (let pass = 0; pass < 100; pass++) {
  receiver.reset();
  const start = performance.now();
  for (let n = 0; n < count; n++) {
    if (came[n]) receiver.push(n % 256, packets[n]);
    while (receiver.ready()) sum += receiver.pull(out).samples[3];
  }
  least = Math.min(least, 1e6 * (performance.now() - start));
}
console.log(Math.round(least), sum);
"""


def row(data, preset):
    files, size = PRESETS[preset]
    spec = gapmend.Spec.preset(preset, name="link", packet_size=size)
    samples = soundfile.read(min(data.glob(f"{files}.wav")), dtype="int16", always_2d=True)[0]
    packets = np.resize(samples[:, 0], (PACKETS, size))
    if spec.interleave:
        sender = gapmend.Sender(spec)
        packets = np.array([sender.send(frames)[1] for frames in packets])
    given = packets.tobytes() + (np.random.default_rng(0).random(PACKETS) >= 0.1).tobytes()
    with tempfile.TemporaryDirectory() as folder:
        gapmend.generate(spec, folder, package="wasm")
        Path(folder, "main.c").write_text(NATIVE)
        Path(folder, "main.js").write_text(MODULE)
        flags = ["-O2", "-ffp-contract=off", "-Iinclude", f"-DPACKETS={PACKETS}"]
        subprocess.run(["cc", *flags, "main.c", "src/link.c", "-o", "main"], cwd=folder, check=True)
        commands = ROUNDS * [["./main"], ["node", "main.js"]]
        said = [subprocess.check_output(x, input=given, cwd=folder).split() for x in commands]
        module = Path(folder, "link.wasm").read_bytes()
    times, sums = np.array(said).astype(np.int64).T
    assert len(set(sums)) == 1, "the two gave different samples"
    native, web = times.reshape(-1, 2).min(axis=0) / packets.size
    sizes = (f"{len(each):,}" for each in (module, zlib.compress(module)))
    return [f"`{preset}`", *sizes, native, web, f"{web / native:.2f}"]


def main():
    data = parser(__doc__).parse_args().data
    header = ["Preset, as WebAssembly", "Size", "Compressed", "Native, ns", "Node, ns", "Ratio"]
    table(header, (row(data, preset) for preset in PRESETS))


if __name__ == "__main__":
    main()
