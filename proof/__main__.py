"""Proves with Frama-C's Eva that the generated C has no run-time error.

Exits with 1 if it cannot.
"""

import argparse
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

from gapmend import GapmendError, Spec
from proof.eva import MACHINES, doubts
from proof.harness import Obligation, obligations
from proof.subjects import FAULTS, FULL, QUICK, Fault, Subject


def examine(
    subject: Subject, edit: Callable[[str], str] = str
) -> Iterator[tuple[Obligation, list[str]]]:
    for obligation in obligations(replace(subject.spec, name="gapmend"), edit):
        if obligation.name in subject.only or not subject.only:
            yield obligation, doubts(obligation, subject.int_bits, subject.define)


def prove(name: str, subject: Subject) -> bool:
    start = os.times().children_user
    results = list(examine(subject))
    seconds = os.times().children_user - start
    proved = bool(results) and not any(found for _, found in results)
    names = ", ".join(obligation.name for obligation, _ in results)
    verdict = "proved in part" if any(each.left_out for each, _ in results) else "proved"
    print(f"{verdict if proved else 'NOT PROVED'}: {name} ({names}; {seconds:.0f} s)")
    for obligation, found in results:
        for each in found:
            print(f"    {obligation.name}: {each}")
        if obligation.left_out:
            print(f"    but not {', '.join(obligation.left_out)}, or the calls that use them")
    sys.stdout.flush()
    return proved


def find(name: str, fault: Fault) -> bool:
    def plant(code: str) -> str:
        if fault.old not in code:
            raise ValueError(f"cannot plant {name}: the C has no {fault.old!r}")
        return code.replace(fault.old, fault.new)

    results = examine(fault.subject, plant)
    found = any(fault.alarm in each for _, alarms in results for each in alarms)
    print(f"{'found' if found else 'MISSED'}: {name}", flush=True)
    return found


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m proof", description=__doc__)
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--quick", action="store_true", help="small orders only, as in CI")
    what.add_argument("--config", metavar="FILE", help="prove this spec instead")
    parser.add_argument("--int-bits", type=int, choices=MACHINES, default=32, help="with --config")
    options = parser.parse_args()
    if not shutil.which("frama-c"):
        parser.error("frama-c is not installed; on Debian, install frama-c-base")
    if options.config:
        try:
            spec = Spec.load(options.config)
        except GapmendError as error:
            parser.error(str(error))
        return not prove(options.config, Subject(spec, int_bits=options.int_bits))
    verdicts = [find(*each) for each in FAULTS.items()]
    verdicts += [prove(*each) for each in (QUICK if options.quick else FULL).items()]
    return not all(verdicts)


if __name__ == "__main__":
    raise SystemExit(main())
