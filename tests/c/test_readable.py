"""The generated C is reviewed by people: its lines are short, and its arithmetic is plain."""

import re
from dataclasses import replace

import pytest

from gapmend import Spec
from gapmend._codegen import render
from gapmend._codegen.operators import with_operators
from support import EVERY_METHOD


def test_long_lines_are_broken_and_nothing_else_changes(monkeypatch):
    def words(text):
        code = re.sub(r"/\*.*?\*/|\\\n", " ", text, flags=re.DOTALL)
        comments = re.findall(r"/\*.*?\*/", text, flags=re.DOTALL)
        return code.split(), sorted(re.findall(r"\w+", " ".join(comments)))

    specs = [replace(x, name="headset") for x in EVERY_METHOD.values()]
    specs[0] = replace(specs[0], packet_size=20, latency=2)
    broken = [text for spec in specs for text in render.library(spec).values()]
    monkeypatch.setattr(render, "wrapped", str)
    whole = [text for spec in specs for text in render.library(spec).values()]
    assert broken != whole
    assert list(map(words, broken)) == list(map(words, whole))
    lines = (line for text in broken for line in text.splitlines())
    assert {line for line in lines if len(line) > 100 and '"' not in line} == set()


@pytest.mark.parametrize(
    ("call", "plain"),
    [
        ("y = multiply(multiply(a, widen(b)), c + d);", "y = a * b * (c + d);"),
        ("y = multiply(a, multiply(b, c));", "y = a * (b * c);"),  # the order fixes the rounding
        ("y -= x[n - 1] - divide(f(a, b), from_int(n));", "y -= x[n - 1] - (f(a, b) / (float)n);"),
        ("return -narrow(a - b); /* narrow(a) */", "return -(a - b); /* narrow(a) */"),
        ("y = multiply(divide(a, b), state->widen(c));", "y = (a / b) * state->widen(c);"),
    ],
)
def test_float_arithmetic_is_spelt_as_operators(call, plain):
    assert with_operators(call, "float", integer=False) == plain


@pytest.mark.parametrize("preset", ["speech-8k", "audio-48k", "heartbeat"])
def test_no_function_stands_for_one_operator(preset):
    source = render.library(Spec.preset(preset))["gapmend.c"]
    trivial = r"static .*\n\{\n +return (?:\(\w+\))?\w+(?: [*/] \w+)?;.*\n\}"
    assert re.findall(trivial, source) == []
