"""Judges a player from the sound alone, by finding each loud 20 ms of what was sent in its output.

PESQ and SNR punish any change of delay, so they would rank players wrongly.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft
from scipy.signal import resample_poly

from .._errors import GapmendError
from .._signals import Signal

FRAME_S = 0.02
MOST_RATE = 16_000  # faster sound is judged at half this: resampling shifts treble within a frame
LOUD_SHARE = 0.02  # a frame with less than this share of the mean power is not judged
LEAST_MATCH = 0.9  # a frame is spoilt if nothing in the output correlates with it above this
SURE_MATCH = 0.99  # a match this good at the last frame's delay ends the search
INTERRUPTION_S = 0.03  # a rise in delay of more than this interrupts,
NEIGHBOUR_FRAMES = 3  # if it comes between frames that are at most this far apart
PHASES = 4  # lags tried in each sample, or else resampling would count as harm
NEAR_SHARE = 16  # resampling moves the delay by less than a frame over this, from frame to frame
TAPS = 8  # on each side, of the filter that shifts a frame by part of a sample


class Hearing(NamedTuple):
    spoilt: float  # the share of loud frames that were not found
    interruptions: float  # a minute
    times: Signal  # in seconds, when each frame that was found was sent
    delays: Signal  # in seconds, how much later it was heard

    @property
    def delay_ms(self) -> float:
        """The mean, or NaN if no frame was found."""
        return 1000 * float(self.delays.mean()) if len(self.delays) else float("nan")


def hear(sent: Signal, heard: Signal, rate: float, most_delay_s: float = 2.0) -> Hearing:
    """Compare one channel of a player's output with its input. Both start at the same time."""
    sent, heard = np.asarray(sent, float), np.asarray(heard, float)
    if rate > MOST_RATE:
        step = int(2 * rate // MOST_RATE)
        sent, heard = (resample_poly(x - sent.mean(), 1, step) for x in (sent, heard))
        rate /= step
    length = max(round(FRAME_S * rate), 2)
    if len(sent) < length or not np.ptp(sent[: len(sent) // length * length]):
        raise GapmendError("a player is judged by its sound, and this recording has none")
    offset, reach = sent.mean(), round(most_delay_s * rate) + length
    power = np.sum((sent[: len(sent) // length * length] - offset).reshape(-1, length) ** 2, axis=1)
    loud = np.flatnonzero(power > LOUD_SHARE * power.mean())
    source = np.pad(sent - offset, TAPS)
    output = np.pad(heard - offset, (0, max(len(sent) - len(heard), 0) + reach))
    filters, near = _shifting_filters(), length // NEAR_SHARE + 1
    found, lags, lag = [], [], 0.0
    for frame in loud.tolist():
        start = frame * length
        shifted = filters @ sliding_window_view(source[start : start + length + 2 * TAPS], length)
        first = max(round(lag) - near, 0)
        match, at = _best_match(shifted, output[start + first :][: length + 2 * near])
        if match < SURE_MATCH:
            first, (match, at) = 0, _best_match(shifted, output[start : start + reach])
        if match > LEAST_MATCH:
            lag = first + at
            found.append(frame)
            lags.append(lag)
    delays = np.array(lags) / rate
    breaks = (np.diff(found) <= NEIGHBOUR_FRAMES) & (np.diff(delays) > INTERRUPTION_S + 0.5 / rate)
    a_minute = float(breaks.sum()) * 60 * rate / len(sent)
    return Hearing(1 - len(found) / len(loud), a_minute, np.array(found) * length / rate, delays)


def _shifting_filters() -> Signal:
    """Windowed sincs. Row p delays a signal by p / PHASES of a sample."""
    at = np.arange(-TAPS, TAPS + 1) + np.arange(PHASES)[:, None] / PHASES
    return np.asarray(np.sinc(at) * np.cos(np.pi * at / (2 * TAPS + 2)) ** 2)


def _best_match(shifted: Signal, span: Signal) -> tuple[float, float]:
    """The greatest normalised correlation of a frame with any part of `span`, and its lag."""
    length, size = shifted.shape[1], next_fast_len(len(span), real=True)
    products = irfft(rfft(span, size) * rfft(shifted, size).conj(), size)
    sums = np.concatenate([[0], np.cumsum(span**2)])
    own = np.sum(shifted**2, axis=1, keepdims=True)
    energy = np.maximum(sums[length:] - sums[:-length], own[0] / 100)  # a faint copy is no match
    matches = products[:, : len(energy)] / np.sqrt(energy) / np.sqrt(own)
    phase, lag = divmod(int(matches.argmax()), len(energy))
    return float(matches[phase, lag]), lag + phase / PHASES
