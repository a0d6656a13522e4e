"""Private names carry the filter's prefix, so that many sources can be one translation unit."""

from dataclasses import replace

import gapmend
from firmware.tools import VARIANTS, run
from gapmend._codegen.prefix import with_prefix
from support import EVERY_METHOD, needs_tools


@needs_tools("gcc", "g++")
def test_every_method_twice_in_one_unit(tmp_path):
    specs = [*(EVERY_METHOD | VARIANTS).values()] * 2
    for i, spec in enumerate(specs):
        gapmend.generate(replace(spec, name=f"f{i}"), tmp_path, selftest=True)
    (tmp_path / "unit").write_text(
        "extern int tiny, learn, number, advance; /* the user's own */\n"
        + "".join(f'#include "f{i}.c"\n' for i in range(len(specs)))
        + "int main(void) { static f0_t a; static f1_t b;\n"
        + "return !(f0_selftest(&a) && f1_selftest(&b)); }\n"
    )
    flags = ["-Wall", "-Wextra", "-Werror", "-ffp-contract=off"]
    for compiler in "gcc -xc -std=c99", "g++ -xc++ -std=c++11":
        run(*compiler.split(), *flags, "unit", "-o", "main", cwd=tmp_path)
        run(tmp_path / "main")


def test_only_private_names_change():
    """Each $ marks one."""
    marked = """
        #include "gain.h"
        #define $HALF(x) ((x) / $two)
        #define ECG_LOOP
        static const int $two = 2, $gain[ECG_ORDER] = {1, 2}; /* gain; static int ghost; */
        static const float $f = 1.0f * ecg_scale, $e = 1.e3f;
        enum { $FIRST = ECG_ORDER, $SECOND };
        typedef struct $node { int gain[$FIRST], two; struct $node *next; } $pair;
        static inline const $pair *$find(const $pair *ghost, int count);
        void ecg_call(ecg_t *state) {
            static const int local = 1;
            $pair both = {.two = $two};
            state->gain = $HALF(both.gain[$SECOND]) + $find(&both, local)->two + "two"[0];
        }
    """
    expected = marked.split("$")
    for i, piece in enumerate(expected[1:], 1):
        end = next(n for n, letter in enumerate(piece) if not letter.isalnum())
        expected[i] = f"{'ECG' if piece[0].isupper() else 'ecg'}_{piece[:end]}_{piece[end:]}"
    assert with_prefix(marked.replace("$", ""), "ecg") == "".join(expected)
