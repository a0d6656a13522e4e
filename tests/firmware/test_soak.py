"""The soak benchmark, run briefly, passes a sound filter and fails a faulty one."""

import pytest

from benchmarks.soak import SPECS, soak
from firmware.tools import write_library
from gapmend import Spec
from support import EVERY_METHOD, needs_tools

pytestmark = needs_tools("cc")


def test_it_covers_every_method():
    assert SPECS.keys() == EVERY_METHOD.keys()


@pytest.mark.parametrize(
    ("change", "ok"),
    [
        (None, True),
        (("state->gap < UINT32_MAX", "true"), False),
        (
            ("state->offset += OFFSET_RATE * (sample - state->offset)", "state->offset += 1e-6f"),
            False,
        ),
    ],
    ids=["sound", "wrapping", "drifting"],
)
def test_verdict(change, ok, tmp_path):
    write_library(Spec(2), tmp_path, change)
    assert soak(tmp_path, samples=10**6, gap=1000).ok == ok
