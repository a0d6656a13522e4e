"""The soak benchmark, run briefly, passes a sound filter or player and fails a faulty one."""

import itertools
from dataclasses import replace

import pytest

from benchmarks import soak_player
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


def player(folder, change=None, **fields):
    write_library(replace(soak_player.PLAYER, **fields), folder, change)
    return soak_player.build(folder)


@pytest.mark.parametrize(
    "fields",
    [{}, {"packet_size": 480, "latency": 1, "capacity": 12, "playout": "stream"}],
    ids=["call", "stream of long packets"],
)
def test_a_settled_player_leaves_a_lossless_link_alone(fields, tmp_path):
    """Whatever the drift, the size of a call, and the time from one burst to the next."""
    program = player(tmp_path, **fields)
    for link in itertools.product((0, 2000, -30000), (37, 256), (1, 819, 4000)):
        result = soak_player.soak(program, 400_000, 1000, *link)
        assert result.ok, (link, result)
        assert abs(result.before.drift_ppm - link[0]) < 100, (link, result)


@pytest.mark.parametrize(
    ("change", "ok"),
    [(None, True), (("(error * (MOST_STEERING / (2 * unit)))", "(error * 0)"), False)],
    ids=["sound", "never steering"],
)
def test_a_slightly_slow_sender_never_runs_the_player_dry(change, ok, tmp_path):
    assert soak_player.soak(player(tmp_path, change), 8000 * 5400, 1000, ppm=-8).ok == ok
