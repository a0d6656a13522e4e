"""The generated C equals the reference, bit for bit."""

import shutil
from dataclasses import replace

import pytest

import gapmend
from gapmend import Spec
from gapmend._spec import resolve
from gapmend._spec.presets import PRESETS
from support import DATA, EVERY_METHOD, EVERY_PAIR, needs_data, some_pairs


def check(spec, folder, **how):
    gapmend.generate(spec, folder)
    result = gapmend.verify(folder, **how)
    assert result.ok, result
    assert result.differing == 0
    assert result.samples > 10_000
    return result


#: An order decides what is unrolled, in either precision. `test_methods` has float64 at order 12.
ORDERS = {str(n): Spec(n, delay=n // 2) for n in (1, 2, 12, 13, 32, 128)}
ORDERS |= {f"{n}-float64": replace(ORDERS[n], precision="float64") for n in ("1", "32")}


@some_pairs("spec, level", ORDERS, ["-O0", "-O2", "-O3"], each=1)
def test_orders(tmp_path, spec, level):
    result = check(spec, tmp_path, cflags=level)
    assert level in result.compiler


def variations():
    """Those of each method, in a row, so that the rotation gives it both compilers."""
    for name, spec in EVERY_METHOD.items():
        fixed = spec.precision == "fixed"
        larger = {"order": 20, "coefficients": (0.9, -0.4, 0.1)}
        if fixed or resolve(spec).bridges:  # which take no starting model
            larger = {"history": 300} if spec.history else {"order": 14}
        yield (name, spec) if fixed else (f"{name}-float64", replace(spec, precision="float64"))
        yield f"{name}-small", replace(spec, optimize="size", track_offset=False)
        yield f"{name}-resized", replace(spec, **larger)


#: The usual run leaves out one of each method's three, and a different one for the next method.
VARIATIONS = dict(x for n, x in enumerate(variations()) if EVERY_PAIR or (n + n // 3) % 3)


@some_pairs("spec, cc", VARIATIONS, [None, shutil.which("clang") and "clang"], each=1)
def test_methods(tmp_path, spec, cc):
    assert check(spec, tmp_path, cc=cc).compiler.startswith(cc or "")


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
        Spec.preset("audio-48k-interleaved", precision="fixed", channels=2),
    ],
    ids=str,
)
def test_options(tmp_path, spec, quick_builds):
    check(spec, tmp_path)


@needs_data
def test_a_recording(tmp_path):
    result = check(Spec(delay=11), tmp_path, input=DATA / "speech8k_barnett.wav")
    assert result.samples > 160_000
    assert result.float32_distance_db > 60
