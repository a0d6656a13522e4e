"""What the concealers cost by the packet, with 10% lost. Needs the `targets` extra."""

import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor

import soundfile

import gapmend
from benchmarks.common import parser, table

#: Each preset's recording, and its packet in samples.
PRESETS = {
    "speech-8k": ("speech8k*", 80),
    "speech-16k": ("speech16k*", 160),
    "audio-48k": ("music*", 128),
    "heartbeat": ("packets/ecg*", 20),
}
HEADER = ["no loss", "10% loss", "worst packet", "bridged", "state", "stack", "flash"]
GCC = "arm-none-eabi-gcc"


def row(folder, preset, target, note="", cc=None, **changes):
    files, packet = PRESETS[preset]
    samples = soundfile.read(min(folder.glob(f"{files}.wav")), dtype="int16", always_2d=True)[0]
    signal = samples[8000:, 0][: max(100 * packet, 8000)]
    with tempfile.TemporaryDirectory() as out:
        gapmend.generate(gapmend.Spec.preset(preset, **changes), out)
        clean, lossy = (
            gapmend.profile(out, target, input=signal, loss=loss, packet=packet, cc=cc)
            for loss in (0, 0.1)
        )
    means = [clean.mean_instructions, lossy.mean_instructions]
    worst = [lossy.worst_instructions, lossy.worst_bridged_instructions]
    sizes = [lossy.state_bytes, lossy.stack_bytes, lossy.flash_bytes + lossy.runtime_bytes]
    return [f"`{preset}`{note}", packet, *means, *worst, *sizes]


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
    with ProcessPoolExecutor() as pool:
        futures = [pool.submit(row, folder, *given, **changes) for given, changes in jobs]
        table(["preset", "packet", *HEADER], (future.result() for future in futures), 0)


if __name__ == "__main__":
    main()
