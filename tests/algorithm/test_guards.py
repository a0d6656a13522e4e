"""Input that breaks the algorithms as printed."""

from dataclasses import replace

import numpy as np
import pytest

import gapmend
from gapmend import Spec
from gapmend._codegen.state import members
from gapmend._engines import open_engine
from gapmend._spec import resolve
from support import EVERY_METHOD, FLOATS, ar_process, every_float_method, lose, snr

SIGNAL = ar_process((1.5, -0.7), 12_000)
EXACT = {name: spec for name, spec in FLOATS.items() if spec.noise is None}
EXACT["audio"] = replace(EXACT["audio"], track_offset=True)


@pytest.mark.parametrize(
    "spec", [Spec(), Spec(delay=11), Spec(32, delay=31), *FLOATS.values()], ids=str
)
def test_clean_tones_with_long_gaps_stay_within_twice_the_peak(spec):
    time = np.arange(9000)
    for frequency in (0.01, 0.3, np.pi / 2, 3.0, np.pi):
        for gap in (20, 100, 1000):
            tone = np.where(time % (gap + 700) < 700, np.cos(frequency * time), np.nan)
            assert np.max(np.abs(gapmend.fill(tone, spec))) <= 2


@pytest.mark.usefixtures("quick_builds")
@pytest.mark.parametrize("forgetting", [0.5, 0.99, 0.9999, 1])
def test_reflection_stays_inside_the_unit_interval(forgetting):
    time = np.arange(20_000)
    jitter = 1e-7 * np.random.default_rng(0).standard_normal(len(time))
    for signal in (0.7 + jitter, (0.7 + jitter) * (-1.0) ** time, np.sin(0.2 * time), 0 * time):
        stream = gapmend.Stream(Spec(forgetting=forgetting, track_offset=False))
        for block in np.split(lose(signal, 0.1), 400):
            stream.process(block)
            assert np.max(np.abs(stream.reflection)) < 1


UPSETS = {
    "silence": (np.zeros(300_000), 2000),
    "gap": (np.full(300_000, np.nan), 2000),
    **{str(x): ([x], 20_000) for x in (1e6, 1e14, 1e30, -3e38, np.inf)},
    "overflow": ([3e38, -3e38] * 2000, 20_000),
}


@every_float_method
@pytest.mark.parametrize(("upset", "settling"), UPSETS.values(), ids=UPSETS)
def test_snr_comes_back(spec, upset, settling):
    after = ar_process((1.5, -0.7), settling + 10_000, seed=2)
    tail = lose(after, 0.3, seed=3)
    calm = gapmend.fill(np.r_[lose(SIGNAL, 0.3), tail], spec)
    shaken = gapmend.fill(np.r_[lose(SIGNAL, 0.3), upset, tail], spec)
    assert np.isfinite(shaken).all()
    last = slice(-10_000, None)
    assert snr(after[last], shaken[last]) > snr(after[last], calm[last]) - 1


@every_float_method
@pytest.mark.parametrize("quiet", [0.0, np.nan], ids=["silence", "gap"])
@pytest.mark.parametrize("track_offset", [True, False])
def test_no_subnormal_lingers_in_the_state(spec, quiet, track_offset, quick_builds):
    spec = replace(spec, track_offset=track_offset)
    engine = open_engine(spec, "c")
    samples = np.r_[lose(SIGNAL, 0.3), np.full(100_000, quiet)].astype(np.float32)
    engine.process(samples, np.isfinite(samples))
    kinds = {"float": "f4", "int": "i4", "uint32_t": "u4"}
    fields = [(m.name, kinds.get(m.c_type, "u1"), (m.length or 1,)) for m in members(resolve(spec))]
    state = engine.state.view(np.dtype(fields, align=True))
    for name, kind, _ in fields:
        if kind == "f4":
            size = np.abs(state[name])
            assert np.all((size == 0) | (size >= np.finfo("f4").tiny)), name


@pytest.mark.parametrize("spec", [Spec(), *EXACT.values()], ids=str)
@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (2.0**31, 0), (1, 200 * SIGNAL.std())])
def test_scale_and_offset_do_not_matter(spec, scale, offset):
    y = lose(SIGNAL, 0.3)
    y[0] = SIGNAL[0]
    moved = (gapmend.fill(scale * y + offset, spec) - offset) / scale
    assert snr(SIGNAL, moved) == pytest.approx(snr(SIGNAL, gapmend.fill(y, spec)), abs=0.2)


@pytest.mark.parametrize("spec", [s for s in EXACT.values() if not resolve(s).fades_in], ids=str)
def test_received_samples_leave_bit_for_bit(spec):
    y = lose(1000 + SIGNAL, 0.4).astype(np.float32)
    y[[50, 5000, 5001, 9000]] = 1e30, -0.0, 1e-42, -3e38
    known = np.isfinite(y)
    assert gapmend.fill(y, spec)[known].tobytes() == y[known].tobytes()


@pytest.mark.usefixtures("quick_builds")
@pytest.mark.parametrize("method", ["rls", "kalman-rls", "tracker", "lms", "kalman-lms"])
def test_an_unstable_model_gives_bounded_output_and_recovers(method):
    y = lose(SIGNAL, 0.3)
    y[50:550] = np.nan
    stream = gapmend.Stream(Spec(2, method=method, coefficients=(3.0, 0.5)))
    assert np.max(np.abs(stream.reflection)) > 1
    out = stream.process(y)
    assert np.max(np.abs(out)) <= 2 * np.nanmax(np.abs(y))
    assert snr(SIGNAL[-4000:], out[-4000:]) > 9


def test_plain_lms_survives_a_step_that_diverges():
    stream = gapmend.Stream(Spec(method="lms", normalised=False, step_size=5.0))
    assert np.max(np.abs(stream.process(lose(SIGNAL, 0.3)))) <= 2 * np.max(np.abs(SIGNAL))
    assert np.isfinite(stream.coefficients).all()


@pytest.mark.parametrize("name", ["denoising", "robust"])
def test_a_dropout_at_the_start_does_not_set_the_offset(name):
    spec = replace(EVERY_METHOD[name], noise=0.3)
    random = np.random.default_rng(0)
    x = SIGNAL[:2000]
    y = (1000 + x) * (random.random(len(x)) > 0.1) + 0.3 * random.standard_normal(len(x))
    out = gapmend.fill(np.r_[0.2, -0.1, y], spec)[2:]
    assert snr(x[20:], out[20:] - 1000) > 13
