"""`Stream`, on both engines."""

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec, Stream
from gapmend._signals import synthetic
from gapmend._streaming.streamed import stream_blocks
from support import every_method, lose, signal_for

Y = lose(synthetic(1500), 0.3)
engines = pytest.mark.parametrize("engine", ["c", "reference"])


@every_method
@engines
def test_steps_blocks_and_fill_agree(spec, engine):
    y = lose(signal_for(spec, 1500), 0.3)
    stream = Stream(spec, engine)
    assert stream.engine == engine
    stepped = [*(stream.step(None if np.isnan(x) else x) for x in y), *stream.flush()]
    stream.reset()
    blocks = [stream.process(block) for block in np.split(y, [0, 1, 3, 3, 700])]
    assert np.concatenate([*blocks, stream.flush()]).tolist() == stepped
    assert gapmend.fill(y, spec).tolist() == stepped[spec.delay :]


@engines
def test_delay_flush_and_status(engine):
    stream = Stream(Spec(4, delay=2), engine)
    assert stream.process([None, 0.1, 0.2, 0.3, 1e60, 0.4]).tolist()[3:] == [0.1, 0.2, 0.3]
    assert stream.flush().tolist() == stream.flush().tolist() == [1e60, 0.4]
    assert (stream.gap, stream.deviation, stream.dropout) == (0, 0, 0)
    stream.process([np.nan, np.inf, None])
    assert (stream.gap, stream.dropout) == (3, 1)
    assert stream.deviation > 0


def test_auto_takes_the_reference_where_there_is_no_compiler(monkeypatch):
    assert Stream().engine == "c"
    expected = gapmend.fill(Y, Spec())
    monkeypatch.setenv("CC", "no-such-cc")
    assert Stream().engine == "reference"
    assert np.array_equal(gapmend.fill(Y, Spec()), expected)
    with pytest.raises(GapmendError, match="not found"):
        Stream(engine="c")


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: Stream(engine="fast"), "unknown engine"),
        (lambda: Stream({"order": 4}), "must be a gapmend.Spec"),
        (lambda: Stream().process([[1.0]]), "one channel"),
        (lambda: Stream().step("1"), "real numbers"),
        (lambda: Stream().step(1j), "real numbers"),
    ],
)
def test_bad_input(call, reason):
    with pytest.raises(GapmendError, match=reason):
        call()


@pytest.mark.parametrize(("lead", "rest"), [(0, 2), (3, 70_000), (70_000, 5)])
def test_a_files_leading_gap_takes_its_first_sample(lead, rest):
    spec = Spec(delay=11)
    body = np.r_[400, 400 + lose(synthetic(rest), 0.2)]
    filled = np.concatenate(
        list(stream_blocks(np.r_[np.full(lead, np.nan), body], spec, "auto", 0))
    )
    assert filled.tolist() == [400] * lead + gapmend.fill(body, spec).tolist()
