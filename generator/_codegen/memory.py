"""The RAM that a spec's C needs on a 32-bit core, in bytes."""

import re

from .._spec import Spec, resolve
from .render import library, link_sizes
from .state import state_size


def static_bytes(spec: Spec) -> int:
    """The state, or the whole receiver with its packets and a state for each channel."""
    if not spec.packet_size:
        return state_size(resolve(spec))
    return link_sizes(spec)["receiver"]


def ram_bytes(spec: Spec) -> int:
    """That, and the most stack that a call can need."""
    return static_bytes(spec) + declared_stack(library(spec)[f"{spec.name}.h"])


def declared_stack(header: str) -> int:
    """NAME_STACK_BYTES, or 0 for a header from a release that had none."""
    found = re.search(r"^#define \w+_STACK_BYTES (\d+)", header, re.MULTILINE)
    return int(found[1]) if found else 0
