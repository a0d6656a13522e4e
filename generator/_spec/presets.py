"""Measured starting points; see docs/measurements."""

from typing import Any

_AUDIO = {"method": "packet", "track_offset": False}

PRESETS: dict[str, dict[str, Any]] = {
    "voice-8k": _AUDIO | dict(order=24, forgetting=0.99, crossfade=48, pitch=180, fade=600),
    "voice-16k": _AUDIO | dict(order=32, forgetting=0.995, crossfade=96, pitch=360, fade=1200),
    "music-48k": _AUDIO | dict(order=128, forgetting=0.999, crossfade=16, pitch=0, fade=9600),
    "sensor": dict(order=12, forgetting=0.995, delay=11),
}
