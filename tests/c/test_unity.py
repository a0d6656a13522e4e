"""Private names carry the filter's prefix, so that many sources can be one translation unit."""

import re
from dataclasses import replace

import pytest

import gapmend
from firmware.tools import VARIANTS, run
from gapmend._codegen.prefix import STAND_IN, check_defined_once, with_prefix
from gapmend._codegen.render import library
from support import EVERY_METHOD, EVERY_PAIR, needs_tools


@needs_tools("gcc", "g++")
def test_every_method_and_copies_in_one_unit(tmp_path):
    specs = [*(EVERY_METHOD | VARIANTS).values()]
    specs += specs if EVERY_PAIR else specs[::4]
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
    source = marked.replace("$", "").replace("ecg", STAND_IN).replace("ECG", STAND_IN.upper())
    assert with_prefix(source, "ecg") == "".join(expected)


def test_no_name_changes_what_the_c_means():
    """The code must be that of a harmless name, with its identifiers renamed one to one.

    The names are the starts of private ones that end as a public one does, or with EVERY_PAIR all.
    """

    def words(spec, name):
        files = library(replace(spec, name=name))
        text = re.sub(r"/\*.*?\*/", "", files[f"{name}.h"] + files[f"{name}.c"], flags=re.DOTALL)
        return re.findall(r"\w+", re.sub("#include.*", "", text))

    tried = set()
    for spec in (EVERY_METHOD | VARIANTS).values():
        harmless = words(spec, "zz")
        ours = {word[3:].lower() for word in harmless if word.lower().startswith("zz_")}
        public = {word for word in ours if not word.endswith("_")}
        private = {word.removesuffix("_") for word in ours - public}
        splits = [(x[: m.start()], x[m.end() :]) for x in private for m in re.finditer("_", x)]
        names = {start for start, end in splits if end in public or EVERY_PAIR} - tried
        for name in names | ({"hand_over"} if spec.comfort else set()):
            try:
                gapmend.Spec(name=name)
            except gapmend.GapmendError:  # a keyword
                continue
            pairs = set(zip(harmless, words(spec, name), strict=True))
            renamed = {pair for pair in pairs if pair[0].lower().startswith("zz_")}
            assert len({new for _, new in renamed}) == len(renamed), name
            assert all(new.lower() == name + old[2:].lower() for old, new in renamed), name
            tried.add(name)
    assert {"noise", "hand_over"} <= tried


def test_a_name_that_is_defined_twice_is_refused():
    check_defined_once({"a": "static int f(void);", "b": "static int f(void) { return 1; }"})
    with pytest.raises(gapmend.GapmendError, match="defines N twice, in a and in b"):
        check_defined_once({"a": "#define N 1", "b": "#define N 2"})
