"""The player: speech over bad links beside NetEq, tones on a drifting clock, and its cost."""

import itertools
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.signal import get_window

import gapmend
from benchmarks.common import parser, recordings, table
from benchmarks.links import LINKS, MS, listen, read_log, simulate, varied
from benchmarks.neteq import neteq
from gapmend import Spec
from gapmend._codegen.output import find_libraries
from gapmend._engines.c import CEngine
from gapmend._engines.cross import emulate
from gapmend._engines.host import host_for
from gapmend._engines.link import CReceiver
from gapmend._evaluate.listening import hear

SIZE = 80
SPEECH = Spec.preset("speech-8k", packet_size=SIZE, sequence_wrap=65536, latency=2, capacity=60)
MUSIC = Spec.preset("audio-48k", packet_size=480, latency=2, capacity=40)
TONES = 622, 5004  # Hz


def player(spec):
    return CReceiver(spec, host_for(spec))


def speech(folder):
    """All the 8 kHz voices, equally loud, as rows of packets."""
    voices = np.concatenate([x / x.std() for x in recordings(folder, "speech8k*").values()])
    counts = np.round(2500 * voices[: len(voices) // SIZE * SIZE]).clip(-32768, 32767)
    return counts.reshape(-1, SIZE).astype(np.int16)


def links(options):
    voices = speech(options.data).ravel()

    def scores(arrives, seed, spec, room):
        """Of the player and of NetEq. Each seed starts at another place in the speech."""
        group = spec.packet_size // SIZE
        arrives = arrives[: len(arrives) // group * group : group] / group
        packets = np.resize(np.roll(voices, 70_000 * seed), (len(arrives), spec.packet_size))
        calls = packets.size // SIZE + 100
        ours = listen(player(spec), packets, arrives, [SIZE] * calls)
        for heard in (ours, neteq(packets, arrives, calls, 8000, room)):
            found = hear(packets.ravel(), heard, 8000)
            yield found.interruptions, 100 * found.spoilt, found.delay_ms

    def row(label, runs, spec=SPEECH, room=None):
        """`room` is NetEq's capacity, if not its default."""
        means = np.mean([list(scores(x, n, spec, room)) for n, x in enumerate(runs)], axis=0)
        return label, *("{:.1f} / {:.2f} / {:.0f}".format(*each) for each in means)

    def rows():
        seeds, calm = range(options.seeds), next(iter(LINKS))
        for path in sorted((options.data / "links").glob("*.csv")):
            yield row(f"`{path.stem}`", [log := read_log(path)])
            if (
                longest := int(np.max((log - np.arange(len(log)))[np.isfinite(log)]))
            ) > SPEECH.capacity:
                roomy = replace(SPEECH, capacity=min(longest + 10, 1024))
                yield row(f"`{path.stem}`, `capacity={roomy.capacity}`", [log], roomy)
                label = f"`{path.stem}`, NetEq holding {SPEECH.capacity} too"
                yield row(label, [log], room=SPEECH.capacity)
            yield row(f"`{path.stem}`, varied", (varied(log, seed) for seed in seeds))
        for name in LINKS:
            yield row(name, (simulate(name, 9000, seed) for seed in seeds))
        yield row(f"{calm}; 2% lost", (simulate(calm, 9000, seed, 0.02) for seed in seeds))
        long = replace(SPEECH, packet_size=6 * SIZE, latency=1, capacity=None)
        runs = (simulate(calm, 9000, seed) for seed in seeds)
        yield row(f"{calm}; packets of 60 ms, `latency=1`", runs, long)

    print("Interruptions a minute / % spoilt / ms of delay\n")
    table(["link", "the player", "NetEq"], rows())


def splatter(heard, ppm, rate=48000):
    """In dB: the power further than 20 Hz from both tones, over all the power."""
    power = abs(np.fft.rfft(heard * get_window("blackmanharris", len(heard)))) ** 2
    tones = np.multiply(TONES, 1 + 1e-6 * ppm)
    apart = abs(np.fft.rfftfreq(len(heard), 1 / rate)[:, None] - tones).min(axis=1)
    return 10 * np.log10(power[apart > 20].sum() / power.sum())


def drift(options):
    time = np.arange(48000) / 48000  # both tones repeat after a second
    tones = np.round(sum(12000 * np.sin(2 * np.pi * each * time) for each in TONES))
    packets = tones.reshape(100, 480).astype(np.int16)

    def row(ppm, seed):
        random, receiver, ticks = np.random.default_rng(seed), player(MUSIC), 6000 * options.minutes
        sent = np.arange(int(1.06 * ticks)) / (1 + 1e-6 * ppm) + random.random()
        arrives = sent + random.exponential(2 * MS, len(sent))
        order = np.argsort(arrives)
        due = np.searchsorted(arrives[order], np.arange(ticks + 1)).tolist()
        second, history = [], []
        for first, last in itertools.pairwise(due):
            for n in order[first:last].tolist():
                receiver.push(n, packets[n % 100])
            second.append(receiver.play(480))
            if len(second) == 100:
                counts = receiver.counts
                changed, delay = (counts["added"] + counts["removed"]) / 48, counts["delay"] / 48
                noise = splatter(np.hstack(second), ppm)
                history.append((changed, delay, receiver.drift_ppm, noise))
                second.clear()
        changed, delay, told, splatters = np.array(history[1:]).T  # after it has started
        return (
            ppm,
            counts["filled"],
            counts["dropped"],
            changed[-1] - changed[0],
            "{:.0f} to {:.0f}".format(*np.percentile(delay, [1, 99])),
            int(told[-1]),
            2 + max(np.flatnonzero(abs(told - ppm) > max(30, abs(ppm) / 200)), default=0),
            f"{np.median(splatters):.1f} / {splatters.max():.1f}",
        )

    header = ["ppm", "filled", "dropped", "ms spliced", "delay, ms", "told, ppm"]
    header += ["within 30 ppm or 0.5% after, s", "splatter in the median / worst second, dB"]
    table(header, (row(ppm, seed) for seed, ppm in enumerate(options.ppm)))


def cost(options):
    from gapmend._checks.counter import Counter

    def counted(spec, ppm):
        """It settles on the host, whose state has the same layout, and is then emulated."""
        with tempfile.TemporaryDirectory() as folder:
            gapmend.generate(spec, folder)
            emulator = emulate(spec, find_libraries(folder)[0].texts(), "cortex-m4f", None, None)
        counter, receiver = Counter(emulator, CEngine(spec, emulator)), player(spec)
        assert receiver.state.nbytes == CReceiver(spec, emulator).state.nbytes
        size, values, ticks = spec.packet_size, spec.packet_size * spec.channels, 18_000
        packet = np.round(8000 * np.sin(0.2 * np.arange(values))).astype(np.int16)
        arrives = np.arange(ticks + 50) / (1 + 1e-6 * ppm) + 0.5
        packets = np.broadcast_to(packet, (len(arrives), values))
        listen(receiver, packets, arrives, [size] * ticks, channels=spec.channels)
        assert abs(receiver.drift_ppm - ppm) < 30
        first = int(np.sum(arrives <= ticks - 1))
        push, play = ("gapmend_push", receiver.state), ("gapmend_play", receiver.state)
        turns = (  # comfort noise measures its spectrum once in 68 packets
            [(*push, first + n, packet), (*play, packet.copy(), size)] for n in range(68)
        )
        counts = counter.count_turns(turns)
        return f"{counts.instructions.mean() / values:.0f} ({counts.cycles.mean() / values:.0f})"

    def row(label, spec):
        return label, *(counted(spec, ppm) for ppm in (0, 200, 1000))

    specs = {
        "`speech-8k`": SPEECH,
        "`speech-8k`, fixed": replace(SPEECH, precision="fixed"),
        "`audio-48k`, stereo": replace(MUSIC, channels=2),
    }
    header = ["spec", "no drift", "200 ppm", "1,000 ppm"]
    print("Cortex-M4F instructions (and cycles) for each sample and channel, on a calm link\n")
    table(header, itertools.starmap(row, specs.items()))


def picture(options):
    import matplotlib.pyplot as plt

    packets = speech(options.data)[1100:1500]
    arrives = np.arange(len(packets), dtype=float)
    arrives[60:72] = 72
    receiver, heard, history = player(SPEECH), [], []
    for tick in range(len(packets)):
        for n in np.flatnonzero(arrives == tick).tolist():
            receiver.push(n, packets[n])
        heard.append(receiver.play(SIZE))
        history.append(receiver.counts)
    sound, sent = np.concatenate(heard), packets.ravel()
    added, removed = (np.array([x[key] for x in history]) for key in ("added", "removed"))
    splices = np.flatnonzero(np.diff(removed)) + 2
    splice = max(
        splices, key=lambda tick: abs(packets[tick - 12 : tick]).mean() * heard[tick].std()
    )
    figure, axes = plt.subplots(3, figsize=(9, 6.5), layout="constrained")
    views = [("A stall of 120 ms", 58, 80), ("A splice in a quiet place", splice - 3, splice + 3)]
    for axis, (title, first, last) in zip(axes, views, strict=False):
        at = np.arange(first * SIZE, last * SIZE)
        before = at - 2 - (added - removed)[first]
        axis.plot(at / 8, sent[before], color="0.7", lw=0.8, label="sent, at the earlier delay")
        axis.plot(at / 8, sound[at], lw=0.8, label="played")
        axis.set(title=title, ylabel="counts")
    axes[0].legend(loc="upper right", ncols=2)
    axes[2].step(10 * np.arange(len(added)), (added - removed) / 8)
    axes[2].set(title="The delay returns to the margin", xlabel="ms", ylabel="delay, ms")
    figure.savefig(options.picture, dpi=80)


def main():
    parts = {each.__name__: each for each in (links, drift, cost)}
    arguments = parser(__doc__)
    add = arguments.add_argument
    add("--part", nargs="*", choices=parts, default=list(parts))
    add("--seeds", type=int, default=4, help="runs of each link")
    add("--minutes", type=int, default=60, help="of each drifting link")
    add("--ppm", type=int, nargs="+", default=[-8, 200, -1000, 2000, -40000])
    add("--picture", type=Path, help="also plot a stall and a splice to this file")
    options = arguments.parse_args()
    for name in options.part:
        parts[name](options)
    if options.picture:
        picture(options)


if __name__ == "__main__":
    main()
