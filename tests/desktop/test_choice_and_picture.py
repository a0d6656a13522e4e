"""`gapmend fill` with no spec: what its summary says, `--joint` and `--plot`."""

import numpy as np
import pytest

from support import ar_process


@pytest.fixture
def pair(tmp_path):
    """Two channels that are nearly the same and lose different samples, and their truth."""
    common = ar_process((0.5,), 600)
    truth = np.column_stack([common, 2 * common + 0.01 * ar_process((0,), 600, seed=1)])
    given = truth.copy()
    given[100:110, 0] = given[300:330, 1] = np.nan
    np.save(tmp_path / "in.npy", given)
    return truth


def test_joint_is_suggested_and_helps(cli, pair, tmp_path):
    command = "fill", tmp_path / "in.npy", "-o", tmp_path / "out.npy"
    assert "--joint" in cli(*command)[1]
    assert np.abs(np.load(tmp_path / "out.npy") - pair).max() > 1
    summary = cli(*command, "--joint")[1]
    assert "--joint" not in summary
    assert summary.count("the other channels") == 2
    assert np.abs(np.load(tmp_path / "out.npy") - pair).max() < 0.5
    assert "cannot be joint" in cli(*command, "--joint", "--order", 4)[2]
    pair[100:110] = np.nan
    np.save(tmp_path / "in.npy", pair)
    assert "--joint" not in cli(*command)[1]


@pytest.mark.parametrize("flags", [(), ("--order", 4, "--engine", "reference")])
def test_plot(cli, pair, tmp_path, flags):
    pytest.importorskip("matplotlib")
    picture = tmp_path / "gaps.svg"
    command = "fill", tmp_path / "in.npy", "-o", tmp_path / "out.npy", "--plot", picture, *flags
    assert str(picture) in cli(*command)[1]
    text = picture.read_text()
    assert text.index("channel 2: 30 samples from sample 301") < text.index("channel 1: 10 samples")
    cli(*command, "--max-gap", 10)
    assert "channel 2" not in picture.read_text()
    picture.write_text("mine")
    assert "not drawn by gapmend" in cli(*command)[2]
    assert picture.read_text() == "mine"
