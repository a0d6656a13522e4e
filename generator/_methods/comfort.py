"""The option `comfort` of `speech`, and the state that it needs."""

from gapmend.reference.concealers.background import NOISE_ORDER, framing

from .base import Member, Option, Part
from .concealing import Concealing

COMFORT = Option(
    "comfort",
    bool,
    "keep the background noise going in a gap; on by default only with latency",
    lack="has no comfort noise",
)


def comfort_parts(method: Concealing) -> list[Part]:
    real, order = method.real, NOISE_ORDER
    learnt = [
        Member("bool", "is_noise", "the background has been heard, and is not tonal"),
        Member("int", "received", "samples in a row that came unchanged, up to a frame"),
        Member("int", "floor_frames", "frames in this run of the search for the noise floor"),
        Member("int", "quiet_frames", "frames in a row that were background, up to 2"),
        Member("int", "rest_frames", "frames to wait before the next spectrum is taken"),
        Member("int", "spectra", "how many spectra of the background have been averaged"),
        Member("int", "probe", "picks the lags at which to look for a tone"),
        Member(real, "centre", "the last frame's mean"),
        Member(real, "noise_floor", "the lowest level of a frame in this run and the last"),
        Member(real, "next_floor", "the lowest level of a frame in this run"),
        Member(real, "noise_level", "the background's level in a frame"),
        Member(real, "tonality", "how tonal the background is; noise gives about 1"),
        Member(real, "noise_excitation", "the input that gives the noise model an RMS of 1"),
        Member(real, "noise_correlation", "the background's mean autocorrelation", order + 1),
        Member(real, "noise_model", "the background's model, in direct form", order),
    ]
    made = [
        Member("bool", "comforting", "this gap has background noise"),
        Member("uint32_t", "seed", "the state of the noise generator"),
        Member("int", "hand_over_wait", "samples until the fill starts to become noise"),
        Member("int", "noise_newest", "the newest slot of the noise model's memory"),
        Member(real, "comfort_level", "the background's RMS in this gap, normalised"),
        Member(real, "comfort_weight", "the share of the background that is now added"),
        Member(real, "comfort_gain", "comfort_level times comfort_weight"),
        Member(real, "kept_share", "the share of the level that repetition keeps"),
        Member(real, "voice_share", "the share of the fill that has not yet become noise"),
        Member(real, "voice_decay", "multiplies voice_share in each sample"),
        Member(real, "own_excitation", "the RMS of the noise that drives the short model"),
        Member(real, "noise_memory", "the noise model's output: a ring, stored twice", 2 * order),
    ]
    holes = {"frame": framing(method.kept)}
    return [Part("background", learnt, holes), Part("comfort", made, holes)]
