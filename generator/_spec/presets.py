"""Measured starting points; docs/packets.md and docs/methods.md hold the measurements."""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "sensor": {"order": 16, "forgetting": 0.998, "delay": 15},
}
