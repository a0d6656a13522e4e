"""NAME_STACK_BYTES is enough for every call, and not much more than is needed."""

from dataclasses import replace

import numpy as np
import pytest

from firmware.tools import VARIANTS, write_library
from gapmend import Spec
from gapmend._codegen.memory import declared_stack, static_bytes
from gapmend._codegen.output import find_libraries
from gapmend._codegen.scan import Program
from gapmend._codegen.stack import stack_bound
from gapmend._engines.c import CEngine
from gapmend._engines.cross import cross_compile
from gapmend._engines.host import host_for
from gapmend._engines.link import CReceiver, CSender
from support import EVERY_METHOD, needs_targets, needs_tools, signal_for, some_pairs

GCC = "arm-none-eabi-gcc"
BUILDS = {
    "gcc-O2": (GCC, "-O2", "cortex-m4f"),
    "clang-O2": (None, "-O2", "cortex-m0plus"),
    "gcc-Os": (GCC, "-Os", "cortex-m0plus"),
    "clang-Os": (None, "-Os", "rv32imafc"),
}
SPECS = EVERY_METHOD | {
    "float64": Spec(16, precision="float64"),
    "receiver": replace(EVERY_METHOD["speech"], packet_size=60, channels=2, sample_type="int32"),
    "player": replace(EVERY_METHOD["speech"], packet_size=40, channels=2, latency=1),
    "interleaved": Spec.preset("audio-48k-interleaved", packet_size=40, channels=8),
}


def call_everything(spec, emulator):
    engine = CEngine(spec, emulator)
    passed = np.zeros_like(engine.state)
    emulator.call("gapmend_selftest", passed)
    words = signal_for(Spec(precision="fixed"), 40).astype(np.int16)
    for _ in range(15):
        engine.call("process_i16", words, None, words.copy(), len(words))
    engine.call("process_i16", None, None, words.copy(), len(words))
    emulator.call("gapmend__bridge_i16", engine.state, words.copy(), len(words), words, len(words))
    engine.flush()
    engine.reflection()
    if spec.packet_size:
        receiver = CReceiver(spec, emulator)
        sender = CSender(spec, emulator) if spec.interleave else None
        frames = np.resize(words, spec.packet_size * spec.channels)
        for number in range(20):
            packet = sender.send(frames)[1] if sender else frames
            if number not in (10, 14, 15):
                receiver.push(number, packet)
            if number:
                receiver.play(50) if spec.latency else receiver.pull()


@needs_targets
@needs_tools(GCC)
@some_pairs("spec, build", SPECS, BUILDS, each=1)
def test_the_bound_holds(spec, build, tmp_path):
    from gapmend._engines.emulator import Emulator

    cc, level, target = BUILDS[build]
    write_library(spec, tmp_path)
    (library,) = find_libraries(tmp_path)
    bound = declared_stack(library.header.read_text())
    emulator = Emulator(cross_compile(spec, library.texts(), target, cc, level), bound)
    emulator.paint_stack()
    call_everything(spec, emulator)  # an overflow is a crash
    deepest = emulator.stack_pointer() - emulator.deepest_stack()
    print(f"{deepest} bytes of {bound}")
    assert bound < 1.5 * deepest + 1280  # it must also cover other cores, and their vector forms


def test_what_the_bound_counts():
    code = """
        #define TAPS (2 * HALF) /* char ignored[1000]; */
        enum { THIRD = 99, HALF };
        typedef union { double wide[TAPS]; struct { char tag; int16_t words[3]; } narrow; } both;
        static void leaf(void) { static const char table[5000]; int first = 1, rows[2][TAPS / 4]; }
        static void other(const both *given) { both copy = *given; leaf(); }
        static void unused(void) { float small[10]; }
        void top(void) { leaf(); other((const both *)0); }
    """
    assert Program(code).types["both"].size == 1600
    least = stack_bound("void top(void) { }")
    assert stack_bound(code) - least == pytest.approx(1600 + 400 + 256, abs=64)
    apart = "#define APART __attribute__((noinline))\n" + code.replace("static void", "APART void")
    apart = apart.replace("*given; leaf();", "*given;")
    assert stack_bound(apart) - least == pytest.approx(1600 + 256, abs=64)


@needs_tools("cc")
def test_the_size_of_the_receiver():
    spec = VARIANTS["receiver"]
    assert static_bytes(spec) == CReceiver(spec, host_for(spec)).state.nbytes
