"""Measured starting points; see docs/measurements."""

from typing import Any

_AUDIO = {"method": "packet", "track_offset": False}
_SPEECH = {"method": "speech", "track_offset": False}

PRESETS: dict[str, dict[str, Any]] = {
    "voice-8k": _AUDIO | dict(order=24, forgetting=0.99, crossfade=48, pitch=180, fade=600),
    "voice-16k": _AUDIO | dict(order=32, forgetting=0.995, crossfade=96, pitch=360, fade=1200),
    "music-48k": _AUDIO | dict(order=128, forgetting=0.999, crossfade=16, pitch=0, fade=9600),
    "sensor": dict(order=12, forgetting=0.995, delay=11),
    "speech-8k": _SPEECH | dict(order=16, crossfade=40, pitch=180, fade=3840),
    "speech-16k": _SPEECH | dict(order=24, crossfade=96, pitch=360, fade=7680),
    "audio-48k": dict(method="audio", order=8, track_offset=False, history=1536),
    "heartbeat": dict(method="pattern", history=2048),
}
