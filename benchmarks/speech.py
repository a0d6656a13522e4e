"""16 kHz speech, clean and in noise, with short and long gaps, beside Opus's neural concealer."""

import contextlib
import functools
import hashlib
import shelve
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from benchmarks import neural
from benchmarks.common import parser, table
from benchmarks.neural import PACKET, RATE
from benchmarks.packets import METRICS, load
from gapmend import Spec
from gapmend._evaluate.loss import Loss
from gapmend._signals import runs
from gapmend._streaming.streamed import run_whole

PEER = "Opus, neural"
NOISE_DB = 15  # below the mean power of the recording
RATERS = 5  # that PLCMOS simulates, the same for every clip; each runs its whole network again
#: Each column's changes to the preset, and the samples that it has in hand after a gap.
OURS = {
    "`speech-16k`": ({}, 0),
    "with `comfort`": ({"comfort": True}, 0),
    "with `comfort`, bridged": ({"comfort": True}, PACKET),
}
JUDGED = "with `comfort`"
#: Smaller differences count as level, however sure they are.
LEAST_DIFFERENCE = {"PLCMOS": 0.1, "PESQ": 0.05, "STOI": 0.005}


def long_gaps(length, pattern):
    """Gaps of 120 to 300 ms, with 1 to 2 s of sound before each."""
    spans = np.random.default_rng(pattern).integers([50, 6], [101, 16], (length // RATE + 1, 2))
    return np.repeat(np.resize([False, True], spans.size), PACKET * spans.ravel())[:length]


#: Whether there is noise, and what is lost.
CONDITIONS = {
    "no loss": (False, lambda length, pattern: np.zeros(length, bool)),
    "10% lost": (False, Loss(0.1, PACKET).lost),
    "20% in bursts": (False, Loss(0.2, PACKET, 3).lost),
    "long gaps": (False, long_gaps),
    "noise, 10% lost": (True, Loss(0.1, PACKET).lost),
    "noise, long gaps": (True, long_gaps),
}


def background(speech, pattern):
    """Steady noise like a fan's: flat to 270 Hz, then falling by 6 dB an octave."""
    noise = lfilter([1], [1, -0.9], np.random.default_rng(pattern).standard_normal(len(speech)))
    return noise * speech.std() / noise.std() * 10 ** (-NOISE_DB / 20)


@functools.cache
def plcmos_model():
    from onnxruntime import InferenceSession, SessionOptions
    from speechmos.plcmos import PLCMOS

    model, options = PLCMOS(embed_rounds=RATERS), SessionOptions()
    options.intra_op_num_threads = 1  # more only spin
    model.session = InferenceSession(model.model_path, options)
    return model


def score(metric, truth, heard):
    if metric != "PLCMOS":
        return METRICS[metric](truth, heard, RATE)
    np.random.seed(0)  # the model draws its raters from NumPy's global generator
    return plcmos_model().get_mos(heard / 32768)


def last_packet_level(heard, lost, noise):
    """The median, over gaps of 260 ms or more, of the last 20 ms against the noise, in dB."""
    ends = [start + size for start, size in zip(*runs(lost), strict=True) if size >= 13 * PACKET]
    powers = [np.mean(heard[end - PACKET : end] ** 2) + 1e-3 for end in ends]
    return 10 * np.log10(np.median(powers) / noise.var()) if ends else np.nan


def trial(speech, condition, pattern, columns, metrics, cache):
    """Scores by [column, metric], with the level at the end of long gaps as a last metric."""
    noisy, lose = CONDITIONS[condition]
    noise = background(speech, pattern)
    truth = np.round(speech + noisy * noise).clip(-32768, 32767)
    lost = lose(len(truth), pattern)
    lost[:PACKET] = False

    def remembered(compute, name, *arrays):
        key = name + hashlib.sha256(b"".join(each.tobytes() for each in arrays)).hexdigest()
        if key not in cache:
            cache[key] = compute(*arrays)
        return cache[key]

    rows = []
    for column in columns:
        if column == PEER:
            heard = remembered(neural.conceal, PEER, truth, lost)
        else:
            changes, ahead = OURS[column]
            spec = Spec.preset("speech-16k", **changes)
            heard = run_whole(np.where(lost, np.nan, truth), spec, "auto", ahead=ahead)[0]
        heard = np.round(heard).clip(-32768, 32767)
        scores = [remembered(functools.partial(score, m), m, truth, heard) for m in metrics]
        rows.append([*scores, last_packet_level(heard, lost, noise)])
    return rows


def verdict(differences, metric):
    """Ahead or behind by more than two standard errors of the trials' mean, or else level."""
    mean = differences.mean()
    doubt = 2 * differences.std(ddof=1) / np.sqrt(differences.size)
    clear = abs(mean) > max(doubt, LEAST_DIFFERENCE[metric])
    word = "level" if not clear else "ahead" if mean > 0 else "behind"
    digits = 3 if metric == "STOI" else 2
    return f"{word}, {mean:+.{digits}f} ± {doubt:.{digits}f}"


def report(results, columns, metrics):
    compared = [JUDGED, PEER] if {JUDGED, PEER} <= set(columns) else []
    for at, metric in enumerate(metrics):
        rows = []
        for condition, scores in results.items():
            row = [condition, *scores[:, :, at].mean(axis=0)]
            if compared:
                ours, theirs = (scores[:, columns.index(each), at] for each in compared)
                row.append(verdict(ours - theirs, metric) if len(scores) > 1 else "")
            rows.append(row)
        header = [metric, *columns, *["`comfort` against Opus"] * bool(compared)]
        table(header, rows, 3 if metric == "STOI" else 2)
    if (scores := results.get("noise, long gaps")) is not None:
        levels = np.nanmedian(scores[:, :, -1], axis=0)
        table(["dB over the noise", *columns], [["the last 20 ms of a long gap", *levels]])


def main():
    arguments = parser(__doc__)
    add = arguments.add_argument
    add("--patterns", type=int, default=2, help="loss patterns for each file")
    add("--metric", nargs="+", choices=LEAST_DIFFERENCE, default=list(LEAST_DIFFERENCE))
    add("--condition", nargs="+", choices=CONDITIONS, default=list(CONDITIONS))
    add("--column", nargs="+", type=int, choices=range(len(OURS)), help="of gapmend's, from 0")
    add("--cache", type=Path, help="a file that keeps Opus's sound and all scores for later runs")
    options = arguments.parse_args()
    voices = [load(path, RATE) for path in sorted(options.data.glob("speech16k*.wav"))]
    if not voices:
        raise SystemExit(f"{options.data} holds no speech16k*.wav")
    columns = [name for at, name in enumerate(OURS) if not options.column or at in options.column]
    if reason := neural.why_absent():
        print(f"Opus's neural concealer is skipped, since {reason}\n")
    else:
        neural.check_that_it_is_on(voices[0][: 2 * RATE])
        columns.insert(0, PEER)
    print(f"{len(voices)} files, {options.patterns} patterns each, in packets of 20 ms\n")
    results = {}
    with shelve.open(str(options.cache)) if options.cache else contextlib.nullcontext({}) as cache:
        for condition in options.condition:
            trials = [
                trial(voice, condition, at * options.patterns + n, columns, options.metric, cache)
                for at, voice in enumerate(voices)
                for n in range(1 if condition == "no loss" else options.patterns)
            ]
            results[condition] = np.array(trials)
    report(results, columns, options.metric)


if __name__ == "__main__":
    main()
