"""The generated C equals the reference, bit for bit."""

from dataclasses import replace

import pytest

import gapmend
from gapmend import Spec
from gapmend._spec import resolve
from gapmend._spec.presets import PRESETS
from support import DATA, EVERY_METHOD, every_method, needs_data, needs_tools, some_pairs


def check(spec, folder, **how):
    gapmend.generate(spec, folder)
    result = gapmend.verify(folder, **how)
    assert result.ok, result
    assert result.differing == 0
    assert result.samples > 10_000
    return result


@some_pairs("order, level", [1, 2, 12, 13, 32, 128], ["-O0", "-O2", "-O3"], each=1)
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_orders(tmp_path, order, precision, level):
    result = check(Spec(order, delay=order // 2, precision=precision), tmp_path, cflags=level)
    assert level in result.compiler


@every_method
@pytest.mark.parametrize(
    "changes",
    [
        {"precision": "float64"},
        {"optimize": "size", "track_offset": False},
        {"order": 20, "coefficients": (0.9, -0.4, 0.1)},
    ],
    ids=str,
)
def test_methods(tmp_path, spec, changes):
    if "order" in changes and (spec.precision == "fixed" or resolve(spec).bridges):
        changes = {"history": 300} if spec.history else {"order": 14}  # with no starting model
    check(replace(spec, **changes), tmp_path)


@pytest.mark.parametrize(
    "spec",
    [
        Spec(),
        Spec(256, delay=255),
        Spec(catch_up=1),
        Spec(delay=11, catch_up=3, optimize="size"),
        Spec(forgetting=1, coefficients=(0.5,), confidence=7),
        Spec(noise=0.1, catch_up=1),
        Spec(method="lms", normalised=False, step_size=0.01),
        Spec(method="tracker", drift=0, confidence=10),
        Spec(1, method="kalman-rls"),
        Spec(1, method="packet", pitch=0, crossfade=0),
        replace(EVERY_METHOD["robust"], dropout_rate=None, moving_average=None, gate=2),
        *map(Spec.preset, PRESETS),
    ],
    ids=str,
)
def test_options(tmp_path, spec):
    check(spec, tmp_path)


@needs_tools("clang")
@every_method
def test_clang(tmp_path, spec):
    assert check(spec, tmp_path, cc="clang").compiler.startswith("clang")


@needs_data
def test_a_recording(tmp_path):
    result = check(Spec(delay=11), tmp_path, input=DATA / "speech8k_barnett.wav")
    assert result.samples > 160_000
    assert result.float32_distance_db > 60
