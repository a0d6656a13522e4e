"""`bridge` and the integer calls, for every method."""

import re

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec, Stream
from gapmend._engines import open_engine
from gapmend._signals import synthetic
from gapmend._spec import resolve
from gapmend._streaming import streamed
from support import every_method, signal_for


@every_method
def test_it_is_process_unless_the_method_can_look_ahead(spec, tmp_path):
    signal = signal_for(spec, 2600)

    def fill(following):
        stream = Stream(spec, "reference")
        stream.process(signal[:2500])
        out = stream.process([None] * 40) if following is None else stream.bridge(40, following)
        return out.tolist()

    assert fill(None) == fill([]) == fill([None, 1])
    blind = fill(signal[2540:]) == fill(None)
    assert blind != resolve(spec).bridges
    assert blind == ("cannot use next" in gapmend.generate(spec, tmp_path)[0].read_text())


@every_method
def test_fill_in_blocks_bridges_as_it_does_whole(spec, monkeypatch):
    monkeypatch.setattr(streamed, "_BLOCK", 250)
    signal = signal_for(spec, 7000)
    for start, stop in (240, 260), (480, 500), (730, 745), (750, 760), (1000, 6000), (6990, 7000):
        signal[start:stop] = np.nan
    blocks = np.concatenate(list(streamed.stream_blocks(signal, spec, "reference", 30)))
    whole = streamed.run_whole(signal, spec, "reference", True, 30)[0]
    assert blocks[: -spec.delay - 1].tolist() == whole[: -spec.delay - 1].tolist()


def test_int32_keeps_every_bit_with_no_delay_and_saturates():
    engine = open_engine(Spec(2), "c")
    given = (np.linspace(-1, 1, 50) * (2**31 - 1)).astype(np.int32)
    out = np.zeros(53, np.int32)
    engine.machine.call("gapmend__process_i32", engine.state, given, None, out, 50)
    engine.machine.call("gapmend__process_i32", engine.state, None, None, out[50:], 3)
    assert out.tolist() == [*given, *[2**31 - 1] * 3]


def test_c_from_the_first_release_still_verifies(tmp_path):
    later = r"^(static inline )?void gapmend_(bridge\w*|\w+_i32|flush_i16)\([^)]*\)(;|.*?^})"
    for path in gapmend.generate(Spec(2, delay=1), tmp_path)[:2]:
        path.write_text(re.sub(later, "", path.read_text(), flags=re.MULTILINE | re.DOTALL))
        assert "bridge" not in path.read_text()
    assert gapmend.verify(tmp_path).ok


@pytest.mark.parametrize("count", [-1, 2.5, None])
def test_a_count_is_a_whole_number(count):
    with pytest.raises(GapmendError, match="count must be a whole number"):
        Stream(engine="reference").bridge(count, synthetic(5))
