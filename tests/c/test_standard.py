"""The generated C is strict, freestanding C99."""

import re
import subprocess
from dataclasses import replace

import pytest

import gapmend
from firmware.tools import COMPILERS
from gapmend import Spec
from support import EVERY_METHOD, EVERY_PAIR, every_method, needs_tools, some_pairs

STRICT = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Wdouble-promotion -Wvla -Wshadow -Werror"
SPECS = [
    *(Spec(order, delay=order - 1) for order in (1, 2, 3, 12, 13, 32, 256)),
    Spec(precision="float64", catch_up=1, coefficients=(0.5,)),
    *EVERY_METHOD.values(),
    *(replace(spec, optimize="size", track_offset=False) for spec in EVERY_METHOD.values()),
    *(Spec(1, method=method) for method in ("kalman-rls", "tracker", "lms", "packet")),
    Spec(method="packet", pitch=0),
    Spec(1, noise=1),
    Spec(2, packet_size=3, channels=2, sample_type="int32", sequence_wrap=2**32),
    Spec(2, delay=1, packet_size=3, sample_type="float", sequence_wrap=8, latency=2),
    Spec(2, packet_size=100, interleave=2, latency=2, playout="stream"),
]


def run(folder, command):
    done = subprocess.run(command.split(), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@needs_tools("nm")
@some_pairs("spec, cc", SPECS, COMPILERS, each=1)
def test_no_warning_no_library_and_no_variables(tmp_path, spec, cc):
    gapmend.generate(spec, tmp_path, selftest=True)
    usual = "-Os" if spec.optimize == "size" else "-O3"
    for level in ("-O0", "-O2", "-O3", "-Os") if EVERY_PAIR else [usual]:
        run(tmp_path, f"{cc} {STRICT} {level} -ffreestanding -fno-stack-protector -c gapmend.c")
        for line in run(tmp_path, "nm gapmend.o").splitlines():
            kind, name = line.split()[-2:]
            assert kind in "tr" or (kind == "T" and name.startswith("gapmend_")), line


@needs_tools("gcc")
@pytest.mark.parametrize("options", [{"order": 3}, {"order": 5, "precision": "fixed"}], ids=str)
def test_gcc_doubts_nothing_in_an_inlined_lattice(tmp_path, options):
    """An interleaved receiver inlines it. Only the optimiser looks for uninitialised values."""
    gapmend.generate(Spec(delay=2, packet_size=100, interleave=4, **options), tmp_path)
    run(tmp_path, f"gcc {STRICT} -O3 -c gapmend.c")


@needs_tools("gcc")
@every_method
def test_a_receiver_fits_every_method(tmp_path, spec):
    gapmend.generate(replace(spec, packet_size=3, channels=2, latency=2), tmp_path, selftest=True)
    assert run(tmp_path, f"gcc {STRICT} -fsyntax-only gapmend.c") == ""


PROGRAM = """
#include "left.h"
#include "right.h"
#include "left.h"
int main(void)
{
    static left_t left;
    static right_t right[2];
    int16_t frames[4] = {5, -7, 0, 0};
    const bool present[4] = {true, true, false, false};
    left_init(&left);
    right_init(&right[0]);
    right_init(&right[1]);
    right_process_frames_i16(right, 2, frames, present, frames, 2);
    return !(left_step(&left, 3.0f, true) == 3.0f && frames[2] == 5 && frames[3] == -7);
}
"""


@needs_tools("gcc", "g++")
@pytest.mark.parametrize(("driver", "source"), [("gcc", "main.c"), ("g++", "main.cpp")])
def test_two_instances_link(tmp_path, driver, source):
    gapmend.generate(Spec(name="left"), tmp_path)
    gapmend.generate(Spec(4, name="right", precision="float64"), tmp_path)
    (tmp_path / source).write_text(PROGRAM)
    run(tmp_path, f"gcc {STRICT} -c left.c right.c")
    run(tmp_path, f"{driver} -Wall -Wextra -pedantic -Werror {source} left.o right.o -o main")
    assert run(tmp_path, "./main") == ""


@every_method
def test_no_name_can_collide_with_a_private_one(tmp_path, spec):
    header, source, _ = (path.read_text() for path in gapmend.generate(spec, tmp_path))
    code = re.sub(r"/\*.*?\*/", "", source, flags=re.DOTALL)
    endings = set(re.findall(r"\bgapmend(_\w+)", header)) - {"_t"}
    private = set(re.findall(r"\b(?!gapmend_)\w+", code))
    assert len(endings) > 10
    assert not [name for name in private if name.endswith(tuple(endings))]
    assert not re.search(r"\bdouble\b", code)


@needs_tools("cc")
@every_method
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_the_header_states_the_true_size(tmp_path, spec, precision):
    spec = replace(spec, precision=precision)
    header = gapmend.generate(spec, tmp_path)[0].read_text()
    (size,) = re.findall(r"The state is (\d+) bytes", header)
    (tmp_path / "size.c").write_text(
        f'#include "gapmend.h"\n_Static_assert(sizeof(gapmend_t) == {size}, "not as stated");\n'
    )
    run(tmp_path, "cc -fsyntax-only size.c")


@needs_tools("cc")
@pytest.mark.parametrize(
    "link", [{"channels": 3, "latency": 2, "sample_type": "int32"}, {"interleave": 4}]
)
def test_the_header_states_the_sizes_of_both_ends(tmp_path, link):
    header = gapmend.generate(gapmend.Spec(3, delay=2, packet_size=5, **link), tmp_path)[0]
    sizes = re.findall(r"The (receiver|sender) is (\d+) bytes", header.read_text())
    assert len(sizes) == 1 + ("interleave" in link)
    checks = (f'_Static_assert(sizeof(gapmend_{end}_t) == {size}, "");' for end, size in sizes)
    (tmp_path / "size.c").write_text('#include "gapmend.h"\n' + "\n".join(checks))
    run(tmp_path, "cc -fsyntax-only size.c")
