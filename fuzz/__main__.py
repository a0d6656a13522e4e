"""Fuzzes the generated C with libFuzzer and the sanitizers, over sequences of calls.

Exits with 1 if it finds a fault, misses a planted one, or reaches too few lines.
"""

import argparse
import re
import shutil
import tempfile
from pathlib import Path

from fuzz.harness import program
from fuzz.libfuzzer import TOOLS, Finding, Fuzzer
from fuzz.subjects import FAULTS, FULL, QUICK, Fault, Subject
from gapmend import GapmendError, Spec

WORK = Path("build/fuzz")
QUICK_LIMITS = ("-seed=1", "-runs=1500")
FAULT_LIMITS = ("-seed=1", "-runs=50000")  # the search stops at the fault
LEAST_REACHED = 0.9  # of the lines, in the quick run: one that reaches fewer shows little


def search(name: str, subject: Subject, corpus: Path, limits: tuple[str, ...]) -> bool:
    files = program(subject.spec)
    fuzzer = Fuzzer(files, WORK / name, corpus, subject.flags)
    try:
        inputs = fuzzer.search(*limits)
        fuzzer.check_initialised()
    except Finding as finding:
        print(f"FAULT: {name}: {finding}", flush=True)
        return False
    lines, counts = _lines_to_reach(files["gapmend.c"]), fuzzer.coverage()
    missed = [f"{n}: {line}\n" for n, line in lines.items() if counts.get(n) == 0]
    (WORK / name / "missed.txt").write_text("".join(missed))
    total = len(lines.keys() & counts.keys())
    reached = total - len(missed)
    enough = total > 0 and (limits != QUICK_LIMITS or reached >= LEAST_REACHED * total)
    verdict = "clean" if enough else "TOO SHALLOW"
    print(f"{verdict}: {name} ({inputs} inputs, {reached} of {total} lines)", flush=True)
    return enough


def _lines_to_reach(source: str) -> dict[int, str]:
    """By number. A receiver makes only some of its filter's calls, so only its own lines count."""
    receiver = re.search(r"/\* ---- (run|fixed_run|deinterleave|slots) ", source)
    first = source[: receiver.start()].count("\n") if receiver else 0
    numbered = enumerate(source.splitlines()[first:], first + 1)
    return {n: line for n, line in numbered if not line.startswith("#")}


def find(name: str, fault: Fault) -> bool:
    files = program(fault.subject.spec)
    if fault.old not in files["gapmend.c"]:
        raise ValueError(f"cannot plant {name}: the C has no {fault.old!r}")
    files["gapmend.c"] = files["gapmend.c"].replace(fault.old, fault.new)
    found = False
    with tempfile.TemporaryDirectory() as folder:
        fuzzer = Fuzzer(files, Path(folder), Path(folder, "corpus"), fault.subject.flags)
        try:
            fuzzer.search(*(QUICK_LIMITS if "uninitialized" in fault.report else FAULT_LIMITS))
            fuzzer.check_initialised()
        except Finding as finding:
            found = fault.report in str(finding)
            if not found:
                print(f"FAULT, but not the one planted: {finding}")
    print(f"{'found' if found else 'MISSED'}: {name}", flush=True)
    return found


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--quick", action="store_true", help="a short seeded run, as in CI")
    what.add_argument("--config", metavar="FILE", help="fuzz this spec instead")
    what.add_argument("--only", nargs="+", choices=FULL, metavar="NAME", help="fuzz only these")
    parser.add_argument("--seconds", type=int, default=30, help="for each spec (default 30)")
    options = parser.parse_args()
    if options.seconds < 1:
        parser.error("--seconds must be at least 1")
    if not all(map(shutil.which, TOOLS)):
        parser.error(f"it needs {', '.join(TOOLS)}; on Debian, install clang llvm libclang-rt-dev")

    if options.quick:
        verdicts = [find(*each) for each in FAULTS.items()]
        for name, subject in QUICK.items():
            with tempfile.TemporaryDirectory() as corpus:
                verdicts.append(search(name, subject, Path(corpus), QUICK_LIMITS))
        return not all(verdicts)

    subjects = {name: FULL[name] for name in options.only or FULL}
    if options.config:
        try:
            subjects = {"config": Subject(Spec.load(options.config))}
        except GapmendError as error:
            parser.error(str(error))
    verdicts = [find(*each) for each in FAULTS.items() if not (options.config or options.only)]
    limits = (f"-max_total_time={options.seconds}",)
    verdicts += [search(name, x, WORK / name / "corpus", limits) for name, x in subjects.items()]
    return not all(verdicts)


if __name__ == "__main__":
    raise SystemExit(main())
