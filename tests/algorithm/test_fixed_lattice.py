"""The integer lattice does what the float one does."""

from dataclasses import replace

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec, Stream
from gapmend._spec import resolve
from gapmend.reference.fixed.fixed_bits import inverse_root
from support import ar_process, lose, needs_data, needs_targets, recording, snr

FIXED = Spec(precision="fixed")


def counts(signal, peak):
    return np.round(signal * peak / np.abs(signal).max())


def loss_db(signal, spec, patterns=2):
    """Against float, rounded to 16 bits."""
    gappy = [np.r_[signal[0], lose(signal[1:], 0.3, seed)] for seed in range(patterns)]
    single, fixed = (
        np.mean([snr(signal, np.round(gapmend.fill(x, each, engine="reference"))) for x in gappy])
        for each in (replace(spec, precision="float32"), spec)
    )
    return single - fixed


@needs_data
@pytest.mark.parametrize("peak", [32767, 100])
@pytest.mark.parametrize(
    ("name", "spec", "limit"),
    [
        ("speech8k_barnett", FIXED, 0.1),
        ("eeg_openbci", FIXED, 0.05),  # its mains hum needs k to be precise near zero
        ("ecg_mitbih208", replace(FIXED, forgetting=1, delay=11), 0.1),
        ("ppg_heartpy", replace(FIXED, order=4, forgetting=0.9, track_offset=False), 0.1),
        ("music44k_piano_goldberg", replace(FIXED, delay=11), 0.25),
        ("music44k_piano_goldberg", replace(FIXED, order=16, forgetting=0.998), 0.25),
    ],
    ids=str,
)
def test_accuracy(name, spec, limit, peak):
    assert loss_db(counts(recording(name)[:40_000], peak), spec) < limit


def test_block_keeps_the_weights_longer_at_little_cost():
    truth = counts(ar_process([1.8, -0.9], 6000), 20_000)
    each, kept = (
        gapmend.fill(np.r_[truth[0], lose(truth[1:], 0.2)], spec, engine="reference")
        for spec in (FIXED, replace(FIXED, block=16))
    )
    assert (each != kept).mean() > 0.1
    assert snr(truth[1000:], kept[1000:]) > snr(truth[1000:], each[1000:]) - 0.3


@pytest.mark.parametrize("forgetting", [0.95, 0.99])
@pytest.mark.parametrize("upset", [[0], [np.nan], [32767, -32768], [-32768]], ids=str)
def test_snr_comes_back(upset, forgetting):
    spec = replace(FIXED, forgetting=forgetting)
    signal = counts(ar_process([1.5, -0.7], 24_000), 300)
    calm, shaken = (
        gapmend.fill(np.r_[signal, middle, lose(signal, 0.3)], spec, engine="reference")[-8000:]
        for middle in ([], upset * 10_000)
    )
    assert snr(signal[-8000:], shaken) > snr(signal[-8000:], calm) - 0.1


def test_clean_tones():
    time = np.arange(8000)
    signal = counts(np.sin(0.05 * time) + np.sin(0.31 * time) + np.sin(1.7 * time), 32000)
    assert loss_db(signal, replace(FIXED, delay=11)) < 0.25


@pytest.mark.parametrize("peak", [32767, 100])
@pytest.mark.parametrize("delay", [0, 3])
def test_the_model_and_the_deviation_are_those_of_float(peak, delay):
    signal = lose(counts(ar_process([1.5, -0.7], 1500), peak), 0.3)
    streams = [Stream(Spec(4, delay=delay, precision=p), "reference") for p in ("float32", "fixed")]
    for stream in streams:
        stream.process(signal[:1400])
    for sample in signal[1400:]:
        for stream in streams:
            stream.process([sample])
        single, fixed = streams
        assert fixed.deviation == pytest.approx(single.deviation, rel=0.02)
        assert fixed.coefficients == pytest.approx(single.coefficients, abs=0.01)
        assert fixed.reflection == pytest.approx(single.reflection, abs=0.01)


def test_the_inverse_root_is_precise_and_never_high():
    edges = np.arange(64, 256) << 22  # where the table is worst
    values = np.r_[edges, edges + (1 << 21), edges + (1 << 22) - 1]
    shortfall = 2**44 / np.sqrt(values) - [inverse_root(value) for value in values.tolist()]
    assert 0 < shortfall.min() <= shortfall.max() < 32  # of 2^30


def test_any_forgetting_is_kept_to():
    for rate in np.geomspace(0.5, 2**-16, 200):
        before, factor, after = resolve(replace(FIXED, forgetting=1 - rate)).decay_steps
        assert factor / 2 ** (before + after) == pytest.approx(rate, rel=0.004)
        assert 2**30 * factor >> before < 2**32


@pytest.mark.parametrize(
    "changes",
    [
        {"order": 1, "forgetting": 0.5, "optimize": "size"},
        {"order": 2, "forgetting": 0.9995, "track_offset": False},
        {"order": 16, "delay": 15, "catch_up": 1},
    ],
    ids=str,
)
def test_parity(changes, tmp_path):
    gapmend.generate(replace(FIXED, **changes), tmp_path)
    result = gapmend.verify(tmp_path)
    assert result.ok, result


@needs_targets
@pytest.mark.parametrize(
    ("target", "clean", "lossy"), [("rv32imac", 900, 1900), ("cortex-m0plus", 1150, 3000)]
)
def test_budgets(target, clean, lossy, tmp_path):
    gapmend.generate(FIXED, tmp_path)
    assert gapmend.profile(tmp_path, target, loss=0).mean_instructions <= clean
    result = gapmend.profile(tmp_path, target, loss=0.3)
    assert result.mean_instructions <= lossy
    assert result.state_bytes <= 1000
    assert result.flash_bytes <= 7000
    assert result.runtime_bytes < 16  # padding, and no helper


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"order": 17}, "orders up to 16"),
        ({"noise": 3}, "takes no noise, since"),
        ({"coefficients": (0.5,)}, "takes no coefficients, since"),
        ({"confidence": 5}, "takes no confidence, since"),
        ({"dropout_rate": 0.1}, "takes no dropout_rate, since"),
        ({"delay": 12}, "less than order"),
    ],
)
def test_refusals(changes, reason):
    with pytest.raises(GapmendError, match=reason):
        replace(FIXED, **changes)
