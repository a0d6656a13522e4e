"""`block`: the lattice learns from several samples at once."""

from dataclasses import replace

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec, Stream
from gapmend._evaluate.costs import family
from gapmend._evaluate.original import Original
from gapmend._evaluate.search import trials, with_delay
from support import ar_process, lose, needs_data, needs_targets, recording, snr


def loss_db(signal, spec, patterns=10):
    """What the blocks cost, on average."""
    gappy = [np.r_[signal[0], lose(signal[1:], 0.3, seed)] for seed in range(patterns)]
    single, blocks = (
        np.mean([snr(signal, gapmend.fill(each, chosen)) for each in gappy])
        for chosen in (replace(spec, block=1), spec)
    )
    return single - blocks


def test_the_model_moves_with_each_sample_at_first_and_then_with_each_block():
    stream, models = Stream(Spec(4, block=8, track_offset=False), "reference"), []
    for sample in np.r_[np.zeros(500), ar_process([1.5, -0.7], 200)]:
        stream.process([sample])
        models.append(stream.coefficients)
    moved = np.flatnonzero(np.diff(models, axis=0).any(axis=1)) + 1 - 500
    assert moved.tolist() == [*range(1, 96), *range(103, 200, 8)]


def test_it_learns_the_same_model_and_the_same_deviation():
    signal = np.r_[ar_process([1.5, -0.7], 4000), np.nan]
    single, blocks = (Stream(Spec(2, 0.998, block=n), "reference") for n in (1, 16))
    single.process(signal)
    blocks.process(signal)
    assert blocks.coefficients == pytest.approx(single.coefficients, abs=0.01)
    assert blocks.deviation == pytest.approx(single.deviation, rel=0.15)


@pytest.mark.parametrize("block", [2, 32])
@pytest.mark.parametrize("frequency", [1e-3, np.pi])
def test_the_model_stays_stable_where_k_is_nearly_one(block, frequency):
    stream = Stream(Spec(forgetting=1, block=block, track_offset=False), "reference")
    stream.process(0.7 * np.cos(frequency * np.arange(20_000)))
    assert 0.9999 < np.abs(stream.reflection).max() < 1


def test_a_steep_start_costs_nothing():
    time = np.arange(120)
    signal = np.sin(0.3 * time) * 1.1 ** np.minimum(time, 60) + ar_process([0], 120) / 100
    assert loss_db(signal, Spec(block=8)) < 0.2


@needs_data
@pytest.mark.parametrize("delay", [0, 11])
def test_accuracy(delay):
    names = ("speech8k_barnett", "music44k_piano_goldberg", "ecg_mitbih208", "accel_xio")
    spec = Spec(delay=delay, block=8)
    assert np.mean([loss_db(recording(name)[:20_000], spec, 4) for name in names]) < 0.2


@pytest.mark.parametrize(
    "spec",
    [
        Spec(1, block=2),
        Spec(5, delay=4, block=3, optimize="size", precision="float64"),
        Spec(20, block=32, coefficients=(0.9, -0.4), track_offset=False),
    ],
    ids=str,
)
def test_parity(spec, tmp_path):
    gapmend.generate(spec, tmp_path)
    result = gapmend.verify(tmp_path)
    assert result.ok, result


@needs_targets
def test_budgets(tmp_path):
    gapmend.generate(Spec(block=8), tmp_path)
    clean, lossy = (gapmend.profile(tmp_path, "cortex-m4f", loss=loss) for loss in (0, 0.3))
    assert clean.mean_instructions <= 220
    assert lossy.mean_instructions <= 520
    assert clean.mean_cycles <= 350


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"catch_up": 1}, "catch_up spreads it out"),
        ({"noise": 0.1}, "next to nothing with noise"),
        ({"forgetting": 0.9}, "over half the memory of forgetting 0.9, 10 samples"),
        ({"method": "rls"}, "leave block out"),
        ({"block": 33}, "from 1 to 32"),
    ],
)
def test_refusals(changes, reason):
    with pytest.raises(GapmendError, match=reason):
        Spec(**{"block": 8} | changes)


def test_tune_tries_it_and_counts_it_apart_from_the_plain_lattice():
    groups = trials(Spec(), ["float32", "fixed"], Original(np.arange(-9.0, 10)), 1)
    tried = {spec for group in groups for spec in with_delay(group, 0)}
    kinds = {Spec(), Spec(block=8), Spec(precision="fixed")}
    assert kinds <= tried
    assert len(set(map(family, kinds))) == 3
