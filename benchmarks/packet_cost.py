"""What concealing and interleaving cost by the packet, with 10% lost. Needs the `targets` extra."""

import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor

import soundfile

import gapmend
from benchmarks.common import parser, table
from gapmend._checks.report import megahertz

#: Each preset's recording, its packet in samples, and its sample rate in Hz.
PRESETS = {
    "speech-8k": ("speech8k*", 80, 8000),
    "speech-16k": ("speech16k*", 160, 16_000),
    "audio-48k": ("music*", 128, 48_000),
    "heartbeat": ("packets/ecg*", 20, 360),
    "sensor-packets": ("packets/ecg*", 20, 360),
}
HEADER = ["Preset", "Packet", "Cycles a sample, no loss", "Cycles a sample, 10% loss"]
HEADER += ["Worst packet, cycles", "Worst bridged packet, cycles", "Slowest clock, MHz"]
HEADER += ["RAM, bytes", "Stack measured, bytes", "Flash, bytes"]
GCC = "arm-none-eabi-gcc"
INTERLEAVED = ["Build", "Chip", "No loss", "10% loss", "Worst packet", "Outage", "Sender"]
INTERLEAVED += ["Slowest clock, MHz", "RAM, bytes", "Flash, bytes"]


def profiles(folder, spec, target, files, packet, rate, cc=None):
    """With no loss, and with 10%."""
    samples = soundfile.read(min(folder.glob(f"{files}.wav")), dtype="int16", always_2d=True)[0]
    signal = samples[8000:, 0][: max(100 * packet, 8000)]
    with tempfile.TemporaryDirectory() as out:
        gapmend.generate(spec, out)
        return [
            gapmend.profile(out, target, input=signal, loss=loss, packet=packet, rate=rate, cc=cc)
            for loss in (0, 0.1)
        ]


def interleaved_row(folder, chip, precision, channels, cc=None):
    """In cycles a sample of one channel."""
    spec = gapmend.Spec.preset("audio-48k-interleaved", precision=precision, channels=channels)
    clean, lossy = profiles(folder, spec, chip, *PRESETS["audio-48k"], cc)
    calls = [x / lossy.packet for x in (lossy.worst_cycles, lossy.outage_cycles)]
    cycles = [clean.mean_cycles, lossy.mean_cycles, *calls, lossy.sender_cycles]
    return [
        f"{precision}, {'stereo' if channels == 2 else 'mono'}{', GCC' if cc else ''}",
        f"{chip}, {megahertz(lossy.clock)}",
        *(f"{x / channels:,.0f}" for x in cycles),
        megahertz(lossy.slowest_clock).removesuffix(" MHz"),
        *(f"{x:,}" for x in (lossy.ram_bytes, lossy.flash_bytes + lossy.runtime_bytes)),
    ]


def row(folder, preset, target, note="", cc=None, **changes):
    _, packet, rate = PRESETS[preset]
    spec = gapmend.Spec.preset(preset, **changes)
    clean, lossy = profiles(folder, spec, target, *PRESETS[preset], cc)
    cycles = [clean.mean_cycles, lossy.mean_cycles, lossy.worst_cycles, lossy.worst_bridged_cycles]
    clock = megahertz(lossy.slowest_clock).removesuffix(" MHz")
    sizes = [lossy.ram_bytes, lossy.stack_bytes, lossy.flash_bytes + lossy.runtime_bytes]
    cells = [*("" if x is None else f"{x:,.0f}" for x in cycles), clock, *(f"{x:,}" for x in sizes)]
    return [f"`{preset}`{note}", f"{packet} at {rate:,} Hz", *cells]


def interleaved_builds():
    yield "nRF52840", "float32", 2
    if shutil.which(GCC):
        yield "nRF52840", "float32", 2, GCC
    yield "ESP32", "float32", 2
    yield "ESP32-C3", "fixed", 2
    yield "RP2040", "fixed", 1


def main():
    folder = parser(__doc__).parse_args().data
    jobs = [((preset, "cortex-m4f"), {}) for preset in PRESETS]
    if shutil.which(GCC):
        jobs += [((preset, "cortex-m4f", ", GCC", GCC), {}) for preset in PRESETS]
    jobs += [
        ((preset, target, f", fixed, `{target}`"), {"precision": "fixed"})
        for preset in ("speech-8k", "heartbeat")
        for target in ("rv32imac", "cortex-m0plus")
    ]
    receivers = [
        ("sensor-packets", ", receiver", {}),
        ("speech-8k", ", receiver", {}),
        ("speech-16k", ", player", {"latency": 2}),
        ("audio-48k", ", stereo `int32` receiver", {"channels": 2, "sample_type": "int32"}),
    ]
    jobs += [
        ((preset, "cortex-m4f", note), {"packet_size": PRESETS[preset][1], **changes})
        for preset, note, changes in receivers
    ]
    with ProcessPoolExecutor() as pool:
        futures = [pool.submit(row, folder, *given, **changes) for given, changes in jobs]
        table(HEADER, (future.result() for future in futures))
        futures = [pool.submit(interleaved_row, folder, *each) for each in interleaved_builds()]
        table(INTERLEAVED, (future.result() for future in futures))


if __name__ == "__main__":
    main()
