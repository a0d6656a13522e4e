"""Every clamp and reset of the integer lattice is reached, and there the C equals its twin.

The C is built to stop at undefined behaviour, and with either form of its long multiplication.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

import gapmend.reference
from gapmend import Spec
from gapmend._codegen.render import library
from gapmend._codegen.state import members
from gapmend._engines.c import CEngine
from gapmend._engines.compilers import find_compiler
from gapmend._engines.host import Host
from gapmend._engines.reference import ReferenceEngine
from gapmend._spec import resolve
from support import needs_tools

pytestmark = needs_tools("gcc")

PARTS = [part.name for part in resolve(Spec(precision="fixed")).parts() if part.name != "filler"]
SOURCES = {str(Path(gapmend.reference.__file__).parent / "fixed" / f"{name}.py") for name in PARTS}


class Watch:
    """Notes the twin's lines that run, and those that are waiting when a clamp changes a value."""

    def __init__(self):
        self.ran, self.clamped = defaultdict(set), defaultdict(set)

    def __call__(self, frame, event, result):
        path = frame.f_code.co_filename
        if path not in SOURCES:
            return None
        self.ran[path].add(frame.f_lineno)
        ends_clamp = event == "return" and frame.f_code.co_name == "clamp"
        if ends_clamp and result != frame.f_locals["value"]:
            while frame := frame.f_back:
                self.clamped[frame.f_code.co_filename].add(frame.f_lineno)
        return self

    def run(self, call, *arguments):
        before = sys.gettrace()
        sys.settrace(self)
        try:
            return call(*arguments)
        finally:
            sys.settrace(before)

    def missed(self):
        for path in SOURCES:
            text = Path(path).read_text(encoding="utf-8")
            wanted = set(function_lines(compile(text, path, "exec")))
            for number, line in enumerate(text.splitlines(), 1):
                clamps = re.search(r"(?<!def )\b(clamp|shift_saturating|clamp_to_range)\(", line)
                if number in wanted and number not in (self.clamped if clamps else self.ran)[path]:
                    yield f"{Path(path).name}: {line.strip()}"


def function_lines(code):
    for inner in code.co_consts:
        if hasattr(inner, "co_lines") and inner.co_name != "<genexpr>":
            if inner.co_varnames:  # a class's body has none
                yield from (line for _, _, line in inner.co_lines())
            yield from function_lines(inner)


class Pair:
    """The twin, uncompiled so that it can be watched, and the C."""

    def __init__(self, watch, long_multiply, **options):
        self.watch, self.spec = watch, Spec(precision="fixed", **options)
        files = {name: text.encode() for name, text in library(self.spec).items()}
        flags = "-O0 -fsanitize=undefined -fsanitize-undefined-trap-on-error"
        compiler = find_compiler(f"gcc {flags} -DGAPMEND_LONG_MULTIPLY={long_multiply}")
        self.c = CEngine(self.spec, Host(self.spec, files, compiler))
        self.twin = watch.run(ReferenceEngine, self.spec, False)

    def compare(self, samples, present):
        samples = np.clip(np.round(samples), -32768, 32767)
        for call, *arguments in (("trace", samples, present), ("coefficients",), ("reflection",)):
            expected = self.watch.run(getattr(self.twin, call), *arguments)
            np.testing.assert_array_equal(getattr(self.c, call)(*arguments), expected)

    def restart(self):
        self.c.reset()
        self.twin.reset()
        return self

    def plant(self, random):
        """A model and a covariance that no signal is known to lead to, but within their ranges."""
        order, twin = self.spec.order, self.twin._mender
        fields = [
            (each.name, each.c_type.removesuffix("_t"), (each.length or 1,))
            for each in members(resolve(self.spec))
        ]
        kinds = {"int": "intc", "unsigned char": "uint8"}
        layout = np.dtype([(name, kinds.get(x, x), size) for name, x, size in fields], align=True)
        (state,) = self.c.state.view(layout)

        size = 1 << random.choice([8, 28])
        entries = np.tril(random.integers(-size, size, (order, order)), -1)
        entries += entries.T + np.diag(random.integers(0, size >> random.choice([0, 6]), order))
        twin.kalman.covariance[:] = entries
        state["covariance"] = entries.ravel()
        state["ages"] = twin.kalman.ages[:] = np.arange(order)
        state["count"] = twin.kalman.count = int(random.integers(1, order + 1))
        state["scale"] = twin.kalman.scale = int(random.integers(-18, 15))
        signs = (-1) ** np.arange(order) if random.random() < 0.5 else random.choice([-1, 1], order)
        twin.lattice.reflection[:] = signs * random.choice([65535, 30000, 300])
        state["stages"][4::5] = twin.lattice.reflection
        twin.lattice.backward[:] = random.integers(-(2**31), 2**31, order)
        state["stages"][0::5] = twin.lattice.backward


def test_every_guard_is_reached_and_the_c_agrees_there():
    watch, random = Watch(), np.random.default_rng(0)
    time = np.arange(90)
    jumps = [sign * np.r_[30 * np.sin(0.2 * time[:40]), np.full(50, 32768)] for sign in (1, -1)]
    wild = [*jumps, 32768 * random.choice([-1, 1], 90), 32768 * np.sin(time / 9) * (time < 50)]
    pairs = [
        Pair(watch, 0, order=16, forgetting=0.5, delay=3),
        Pair(watch, 1, order=13, forgetting=1, catch_up=2, optimize="size", track_offset=False),
    ]
    for pair in pairs:
        for samples in wild:
            pair.restart().compare(samples, (time > 0) & ((time < 32) | (time % 14 > 11)))
        for _ in range(120):
            pair.restart().compare(random.integers(-32768, 32768, 1), np.ones(1, bool))
            pair.plant(random)
            pair.compare(random.integers(-32768, 32768, 2), random.random(2) < 0.5)

    # The mean lags a loud start, and is put back in range when the second block ends.
    loud_start = np.r_[np.full(2000, 30000), np.zeros(2100)]
    Pair(watch, 0, order=1).compare(loud_start, np.arange(4100) < 4098)
    # Behind an interleaved receiver, it starts by assuming a smooth signal.
    Pair(watch, 0, order=2, packet_size=2, interleave=2).compare(wild[0], time % 3 == 0)
    assert list(watch.missed()) == []
