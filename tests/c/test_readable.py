"""The generated C is reviewed by people: its lines are short, and its arithmetic is plain."""

import re
from dataclasses import replace

from gapmend._codegen import render
from support import EVERY_METHOD


def test_long_lines_are_broken_and_nothing_else_changes(monkeypatch):
    def words(text):
        code = re.sub(r"/\*.*?\*/", " ", text, flags=re.DOTALL)
        comments = re.findall(r"/\*.*?\*/", text, flags=re.DOTALL)
        return code.split(), sorted(re.findall(r"\w+", " ".join(comments)))

    specs = [replace(x, name="headset", packet_size=20) for x in EVERY_METHOD.values()]
    broken = [text for spec in specs for text in render.library(spec).values()]
    monkeypatch.setattr(render, "wrapped", str)
    whole = [text for spec in specs for text in render.library(spec).values()]
    assert broken != whole
    assert list(map(words, broken)) == list(map(words, whole))
    lines = (line for text in broken for line in text.splitlines())
    assert {line for line in lines if len(line) > 100 and '"' not in line} == set()
