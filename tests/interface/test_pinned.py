"""What was released keeps working. Lines are added to the pinned files, and never removed."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from gapmend import Spec
from gapmend._spec import resolve
from interface import surface

HERE = Path(__file__).parent


@pytest.mark.parametrize("name", ["python", "command_line", "c"])
def test_the_interface_is_as_pinned(name):
    pinned = set((HERE / f"{name}.txt").read_text().splitlines())
    present = set(getattr(surface, name)())
    assert not pinned - present, "these promises are broken"
    assert not present - pinned, f"pin these in {name}.txt, if they are meant to be public"


STORED = {
    "lattice": Spec(8, 0.995, 3, "lattice", "float64", "ecg", False, 2, optimize="size",
                    coefficients=(1.5, -0.7), confidence=50, noise=0.01, dropout_rate=0.1),
    "lms": Spec(method="kalman-lms", step_size=1e-4, normalised=False),
    "tracker": Spec(method="tracker", drift=1e-6),
    "robust": Spec(3, method="robust", coefficients=(1.5, -0.7), moving_average=(0.5,),
                   excitation=2, noise=0.3, gate=3),
    "packet": Spec(24, method="packet", crossfade=16, pitch=100, fade=900),
    "receiver": Spec(method="pattern", precision="fixed", history=1024, packet_size=20, channels=3,
                     sequence_wrap=200, depth=3),
    "player": Spec(4, packet_size=80, capacity=12, latency=3),
    "comfort": Spec(method="speech", comfort=False, packet_size=80, latency=2),
    "block": Spec(block=8, packet_size=4, sample_type="int32"),
    "interleaved": Spec(8, delay=7, packet_size=20, channels=2, sequence_wrap=96, interleave=32),
}  # fmt: skip


@pytest.mark.parametrize("name", STORED)
def test_format_1_opens_whole(name):
    assert Spec.load(HERE / "format_1" / f"{name}.toml") == STORED[name]


@pytest.mark.parametrize(
    ("base", "implied"),
    [
        (Spec(method="lms"), {"step_size": 0.1}),
        (Spec(method="tracker"), {"drift": 1e-5, "confidence": 1}),
        (Spec(coefficients=(0.5,)), {"confidence": 100}),
        (replace(STORED["robust"], gate=None), {"gate": 4, "dropout_rate": 0}),
        (Spec(method="packet"), {"crossfade": 48, "pitch": 180, "fade": 600}),
        (Spec(method="speech"), {"crossfade": 40, "pitch": 180, "fade": 3840}),
        (Spec(method="speech"), {"comfort": False}),
        (Spec(method="speech", packet_size=80, latency=2), {"comfort": True}),
        (Spec(method="audio"), {"crossfade": 16, "history": 1536, "fade": 38400}),
        (Spec(method="pattern"), {"history": 2048, "fade": 4096}),
        (Spec(method="blend"), {"history": 2048}),
    ],
)
def test_what_a_file_leaves_out_keeps_its_meaning(base, implied):
    assert {key: getattr(resolve(base), key) for key in implied} == implied


def test_help_loads_nothing_heavy():
    code = "import sys, gapmend._cli as cli; cli.build_parser().format_help(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"cffi", "jinja2", "soundfile", "unicorn", "matplotlib", "tqdm"}
