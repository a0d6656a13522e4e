"""cppcheck's MISRA addon finds only the deviations that the manual lists."""

import re
from contextlib import suppress
from dataclasses import replace

from firmware.tools import every_variant, run, write_library
from gapmend import GapmendError, Spec
from support import EVERY_PAIR, ROOT, needs_tools, without_prefix

pytestmark = needs_tools("cppcheck")


def deviations():
    """From each rule in the table to the fragments of C where it may be broken."""
    text = (ROOT / "docs" / "measurements" / "evidence.md").read_text()
    rows = re.findall(r"^\| (\d+\.\d+) \|([^|]*)\|", text, re.MULTILINE)
    return {f"misra-c2012-{rule}": re.findall("`(.+?)`", places) for rule, places in rows}


def undocumented(source):
    options = ["--quiet", "--addon=misra", "--std=c99", "--platform=unix32"]
    # These only choose vector forms, so each would have the portable C checked once more.
    options += ["-U__ARM_BIG_ENDIAN", "-U__thumb__", "-U__ARM_FEATURE_MVE", "-U__wasm_simd128__"]
    if not EVERY_PAIR:  # only as GCC on x86 sees it
        options += ["-D__GNUC__", "-D__SSE2__", "-DDBL_MANT_DIG=53", "-DGAPMEND_NO_SIMD"]
    done = run(
        "cppcheck", *options, "--template={id} {file} {line}", source.name, cwd=source.parent
    )
    assert not done.stdout  # where cppcheck says that the addon could not run
    allowed, found = deviations(), []
    texts = {
        path.name: without_prefix(path.read_text()).splitlines()
        for path in source.parent.glob("*.[ch]")
    }
    for finding in done.stderr.decode().splitlines():
        rule, file, line = finding.split()
        code = texts[file][int(line) - 1].strip()
        if not any(fragment in code for fragment in allowed.get(rule, [])):
            found.append((rule, code))
    return found


@every_variant
def test_only_documented_deviations(spec, tmp_path):
    with suppress(GapmendError):  # `pattern` has no order
        spec = replace(spec, order=min(spec.order, 4))  # more only repeats the unrolled lines
    assert undocumented(write_library(spec, tmp_path)) == []


def test_a_new_finding_is_reported(tmp_path):
    change = ("return state->gap;", "uint32_t eight = 010;\nreturn eight + eight * state->gap;")
    found = undocumented(write_library(Spec(1, method="lms"), tmp_path, change))
    # The first is a rule with no deviation. The second has one, but not in this place.
    assert {"misra-c2012-7.1", "misra-c2012-12.1"} <= {rule for rule, _ in found}
