"""Runs Frama-C's Eva on one obligation, and reads its verdict."""

import re
import subprocess
import tempfile
from pathlib import Path

from proof.harness import Obligation

#: Frama-C's names for a machine with each size of int.
MACHINES = {32: "x86_32", 16: "x86_16"}
_OPTIONS = """
    -c11 -warn-special-float none -warn-invalid-pointer
    -kernel-warn-key parser:decimal-float=inactive
    -eva -eva-no-results -eva-no-show-progress -eva-show-slevel 1000000
    -eva-msg-key=-initial-state,-final-states -eva-split-limit 300
"""
_COMPLAINT = re.compile(
    r"^\[[\w:-]+\] (?:(\S+):(\d+): )?(?:Warning|[\w ]*Error|Failure):((?:.*\n  )*.*)", re.MULTILINE
)


def doubts(obligation: Obligation, int_bits: int = 32, define: str = "") -> list[str]:
    """Every alarm, and anything else that leaves the obligation unproved."""
    apart = obligation.apart
    options = [
        *_OPTIONS.split(),
        "-cpp-extra-args=-U__GNUC__" + (f" -D{define}" if define else ""),
        f"-machdep={MACHINES[int_bits]}",
        f"-eva-min-loop-unroll={obligation.unroll}",
        "-eva-slevel-function=" + ",".join(["main:1000000", *(f"{name}:300" for name in apart)]),
        "-eva-split-return-function=" + ",".join(f"{name}:full" for name in apart),
        "-eva-use-spec=" + ",".join(obligation.trusted),
    ]
    files = obligation.files | {"eva.h": Path(__file__).with_suffix(".h").read_text()}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        command = ["frama-c", *(x for x in options if not x.endswith("=")), f"{folder}/main.c"]
        ran = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    found = []
    for path, line, words in _COMPLAINT.findall(ran.stdout):
        name = Path(path).name
        place = files[name].splitlines()[int(line) - 1].strip() if name in files else name
        found.append(f"{' '.join(words.split())} At: {place}")
    if not found:
        ends = set(re.findall(r"Frama_C_show_each_end: \{(\d+)\}", ran.stdout))
        if ran.returncode != 0 or "  0 alarms generated" not in ran.stdout:
            found.append(f"Frama-C did not finish cleanly: {ran.stdout[-1000:]}")
        elif len(ends) != obligation.ends:
            found.append(f"only {len(ends)} of its {obligation.ends} ends are reached")
    return list(dict.fromkeys(found))
