"""The excerpt that the report plays, as WAV files inside the page."""

import base64
import io

import numpy as np
import soundfile

from ..._signals import Signal, to_whole
from ..._streaming.counts import exact_gain

_MOST_SAMPLES = 1_400_000  # over all the clips: 3.7 MB of the page
_MOST_SECONDS = 12
_FULL_SCALE = 32768
_QUIETEST_PEAK = _FULL_SCALE / 8


def clip_length(rate: float, clips: int) -> int:
    """In samples: the longest that keeps the page small."""
    return min(round(_MOST_SECONDS * rate), _MOST_SAMPLES // clips)


def gain_for(truth: Signal) -> float:
    """To 16-bit counts. Sound keeps its level, unless that is out of range or very quiet."""
    peak = float(np.nanmax(np.abs(truth)))
    natural = exact_gain(truth) or _FULL_SCALE
    if _QUIETEST_PEAK <= natural * peak <= _FULL_SCALE or not peak:
        return natural
    return _FULL_SCALE / 2 / peak


def wav_address(samples: Signal, rate: float, gain: float) -> str:
    """A data URL of 16-bit samples, with no compression to hide or add a fault."""
    file = io.BytesIO()
    counts = to_whole(gain * np.nan_to_num(samples), np.int16)
    soundfile.write(file, counts, round(rate), "PCM_16", format="WAV")
    return "data:audio/wav;base64," + base64.b64encode(file.getvalue()).decode()
