"""What many tests share."""

import importlib.util
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import lfilter

from gapmend import Spec
from gapmend._checks.workloads import made_up
from gapmend._codegen.prefix import private_names
from gapmend._engines.targets import TARGETS
from gapmend._signals import synthetic

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
#: Every method on every core, board and compiler.
EVERY_PAIR = bool(os.environ.get("EVERY_PAIR"))

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the recordings are not here")
needs_targets = pytest.mark.skipif(
    not all(map(importlib.util.find_spec, ("ziglang", "unicorn", "capstone", "elftools"))),
    reason="the `targets` extra is not installed",
)


def needs_tools(*names):
    absent = [name for name in names if not shutil.which(name)]
    return pytest.mark.skipif(bool(absent), reason=f"not installed: {', '.join(absent)}")


needs_qemu = needs_tools("qemu-system-arm")
#: Every target, for `parametrize`.
CORES = [pytest.param(x, marks=[needs_qemu] if its.board else []) for x, its in TARGETS.items()]

ROBUST = Spec(2, method="robust", coefficients=(1.5, -0.7), excitation=1, noise=0.3)

#: One spec for each method, and for the lattice's other forms.
EVERY_METHOD = {
    "lattice": Spec(delay=5),
    "block": Spec(6, delay=2, block=4),
    "fixed": Spec(6, delay=2, precision="fixed"),
    "kalman-rls": Spec(8, method="kalman-rls", delay=3),
    "rls": Spec(8, method="rls"),
    "kalman-lms": Spec(8, method="kalman-lms", delay=3),
    "lms": Spec(8, method="lms"),
    "tracker": Spec(8, method="tracker", delay=3),
    "denoising": Spec(8, noise=0.01, dropout_rate=0.1, delay=3),
    "robust": replace(ROBUST, order=4, moving_average=(0.4,), dropout_rate=0.1, delay=1),
    "packet": Spec(16, method="packet", pitch=60, fade=300),
    "speech": Spec(6, method="speech", pitch=90, fade=400),
    "comfort": Spec(4, method="speech", pitch=40, fade=400, comfort=True),
    "audio": Spec(4, method="audio", history=384, fade=900, track_offset=False),
    "pattern": Spec(method="pattern", history=512, fade=400),
    "blend": Spec(10, method="blend", history=512),
    "fixed-speech": Spec(6, method="speech", pitch=90, fade=400, precision="fixed", comfort=True),
    "fixed-pattern": Spec(method="pattern", history=512, fade=400, precision="fixed"),
}
every_method = pytest.mark.parametrize("spec", EVERY_METHOD.values(), ids=EVERY_METHOD)
FLOATS = {name: spec for name, spec in EVERY_METHOD.items() if spec.precision != "fixed"}
every_float_method = pytest.mark.parametrize("spec", FLOATS.values(), ids=FLOATS)


def without_prefix(source, name="gapmend"):
    """Generated C with its private names as the templates have them."""
    private = private_names(source) | set(re.findall(r"#define (\w+)", source))
    prefixed = re.compile(rf"\b{name}_(\w+)_\b", re.IGNORECASE)
    return prefixed.sub(lambda m: m[1] if m[0] in private else m[0], source)


def plant(path, old, new, count=-1):
    """Plants a fault in a generated file. `old` and `new` name things as the templates do."""
    text = path.read_text()
    if path.suffix == ".c":
        text = without_prefix(text, path.stem)
    assert old in text
    path.write_text(text.replace(old, new, count))


def some_pairs(names, firsts, seconds, each, always=()):
    """Runs each of `firsts` with `each` of `seconds`, in rotation, or with all under EVERY_PAIR.

    `firsts` may be a dictionary from ids to values, and `seconds` may hold `pytest.param`s.
    The ids in `always` meet all.
    """
    firsts = firsts if isinstance(firsts, dict) else {str(x): x for x in firsts}
    seconds = [x if hasattr(x, "marks") else pytest.param(x) for x in seconds]
    cases = [
        pytest.param(first, *second.values, id=f"{name}-{second.values[0]}", marks=second.marks)
        for n, (name, first) in enumerate(firsts.items())
        for i, second in enumerate(seconds)
        if EVERY_PAIR or name in always or (i - n * each) % len(seconds) < each
    ]
    return pytest.mark.parametrize(names, cases)


def recording(name):
    return soundfile.read(DATA / f"{name}.wav")[0]


def ar_process(coefficients, length, seed=0, moving_average=()):
    excitation = np.random.default_rng(seed).standard_normal(length)
    return lfilter([1, *moving_average], [1, *-np.array(coefficients)], excitation)


def signal_for(spec, length):
    """Something like a voice, in counts if the spec needs them."""
    return made_up(spec, synthetic(length))


def lose(signal, rate, seed=1):
    return np.where(np.random.default_rng(seed).random(len(signal)) < rate, np.nan, signal)


def snr(truth, estimate):
    return 10 * np.log10(np.sum(truth**2) / np.sum((truth - estimate) ** 2))
