"""What holds for any spec, signal and loss pattern."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gapmend._engines import open_engine
from gapmend._methods import METHODS
from support import EVERY_METHOD, EVERY_PAIR

seeded = settings(
    max_examples=12 if EVERY_PAIR else 4,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
OPTIONS = {
    "forgetting": st.sampled_from([0.5, 0.9, 0.99, 1.0]),
    "catch_up": st.none() | st.integers(1, 4),
    "step_size": st.floats(0.001, 1.9),
    "drift": st.sampled_from([0, 1e-8, 1e-3, 1]),
    "crossfade": st.integers(0, 60),
    "pitch": st.sampled_from([0, 16, 45]),
    "fade": st.integers(1, 400),
    "history": st.sampled_from([256, 301, 700]),
    "gate": st.floats(1, 10),
}


@st.composite
def specs(draw, base):
    taken = {option.name for option in METHODS[base.method].options}
    most = 16 if base.precision == "fixed" else 20
    order = draw(st.integers(3 if base.method == "robust" else 1, most))
    fields = {key: draw(value) for key, value in OPTIONS.items() if key in taken}
    if "delay" in taken:
        fields["delay"] = draw(st.integers(0, order - 1 - len(base.moving_average or ())))
    if base.block > 1:
        fields |= {"catch_up": None, "forgetting": max(fields["forgetting"], 0.9)}
    if base.noise:
        fields["noise"] = draw(st.sampled_from([1e-5, 0.1, 100]))
        fields["dropout_rate"] = draw(st.none() | st.floats(0, 0.99))
    if base.method == "speech":
        fields["pitch"] = draw(st.sampled_from([40, 77, 300]))
    if "order" in taken:
        fields["order"] = order
    if base.precision != "fixed":
        if "coefficients" in taken:
            fields["coefficients"] = base.coefficients or draw(st.sampled_from([None, (0.9,)]))
        fields["precision"] = draw(st.sampled_from(["float32", "float64"]))
    return replace(
        base,
        optimize=draw(st.sampled_from(["speed", "size"])),
        track_offset=draw(st.booleans()),
        **fields,
    )


@st.composite
def passages(draw):
    """A tone, noise and offset of any size, with any loss and a few arbitrary values."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    time = np.arange(draw(st.sampled_from([1, 30, 300, 2500])))
    tone, noise, offset = (draw(st.sampled_from([0, 1e-3, 1, 50])) for _ in range(3))
    samples = tone * np.cos(draw(st.floats(0, np.pi)) * time) + offset
    samples += noise * random.standard_normal(len(time))
    samples *= 10.0 ** draw(st.sampled_from([0, 0, 0, -40, -12, 9, 13, 15, 30]))
    for value in draw(st.lists(st.floats(width=32), max_size=3)):
        samples[random.integers(len(time))] = value
    run, loss = draw(st.integers(1, 40)), draw(st.sampled_from([0, 0.1, 0.5, 0.9, 1]))
    return samples, (random.random(len(time)) >= loss)[time // run]


def check_properties(spec, parts, random):
    samples = np.concatenate([part[0] for part in parts])
    if spec.precision == "fixed":
        samples = np.round(np.clip(600 * samples, -32768, 32767))
    else:
        samples = samples.astype(spec.precision)
    present = np.concatenate([part[1] for part in parts])
    c, reference = open_engine(spec, "c"), open_engine(spec, "reference")
    fresh = c.state.copy()
    whole = c.trace(samples, present)
    final = c.state.copy()

    assert whole.tobytes() == reference.trace(samples, present).tobytes(), "parity"
    assert c.coefficients().tobytes() == reference.coefficients().tobytes(), "parity"

    received = np.where(present & np.isfinite(samples), samples, 0).astype(float)
    assert np.isfinite(whole).all(), "finite"
    assert np.all(np.abs(whole[:, 0]) <= 2 * np.maximum.accumulate(np.abs(received))), "bounded"

    gap, following = random.integers(1, 700), samples[random.integers(len(samples)) :][:300]
    bridged = [engine.bridge(int(gap), following) for engine in (c, reference)]
    assert bridged[0].tobytes() == bridged[1].tobytes(), "parity of a bridge"
    assert np.isfinite(bridged[0]).all(), "finite in a bridge"

    c.state[:] = random.integers(0, 256, len(c.state))
    c.reset()
    assert c.state.tobytes() == fresh.tobytes(), "init after corruption"

    pieces = []
    cuts = np.sort(random.integers(0, len(samples) + 1, 6))
    for block in zip(np.split(samples, cuts), np.split(present, cuts), strict=True):
        pieces.append(c.process(*block))
        c.flush(), c.coefficients(), c.reflection(), c.status()
        old, c.state = c.state, c.state.copy()
        old[:] = 0xFF
    assert np.concatenate(pieces).tobytes() == whole[:, 0].tobytes(), "blocks, queries and copies"
    assert c.state.tobytes() == final.tobytes()


@pytest.mark.usefixtures("quick_builds")
@pytest.mark.parametrize("base", EVERY_METHOD.values(), ids=EVERY_METHOD)
@seeded
@given(data=st.data())
def test_properties(base, data):
    spec = data.draw(specs(base))
    for seed in range(4):  # a build costs more than a run
        parts = data.draw(st.lists(passages(), min_size=1, max_size=4))
        check_properties(spec, parts, np.random.default_rng(seed))
