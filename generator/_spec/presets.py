"""Measured starting points; see docs/measurements."""

from typing import Any

_SPEECH = {"method": "speech", "track_offset": False}


def _steady(**fields: Any) -> dict[str, Any]:
    """Method packet works all the time, so that a call at a loss costs no more than any other."""
    return {"method": "packet", "track_offset": False} | fields


PRESETS: dict[str, dict[str, Any]] = {
    "sensor": dict(order=12, forgetting=0.995, delay=11),
    "heartbeat": dict(method="pattern", history=2048),
    "sensor-packets": dict(method="blend", order=12, history=2048),
    "speech-8k": _SPEECH | dict(order=16, crossfade=40, pitch=180, fade=3840),
    "speech-16k": _SPEECH | dict(order=24, crossfade=96, pitch=360, fade=7680),
    "audio-48k": dict(method="audio", order=8, track_offset=False, history=1536),
    "audio-48k-interleaved": dict(
        order=8,
        forgetting=0.998,
        delay=7,
        track_offset=False,
        block=8,
        packet_size=128,
        interleave=16,
    ),
    "speech-8k-steady": _steady(order=24, forgetting=0.99, crossfade=48, pitch=180, fade=600),
    "speech-16k-steady": _steady(order=32, forgetting=0.995, crossfade=96, pitch=360, fade=1200),
    "audio-48k-steady": _steady(order=128, forgetting=0.999, crossfade=16, pitch=0, fade=9600),
}

#: What changes with precision "fixed", so that the preset fits the chips that have no FPU.
_IN_FIXED_POINT = {"audio-48k-interleaved": dict(order=6, delay=5, block=16)}

#: These are accepted, and not listed.
OLDER_NAMES = {
    "voice-8k": "speech-8k-steady",
    "voice-16k": "speech-16k-steady",
    "music-48k": "audio-48k-steady",
}


def settings(preset: str, precision: object) -> dict[str, Any]:
    return PRESETS[preset] | (_IN_FIXED_POINT.get(preset, {}) if precision == "fixed" else {})
