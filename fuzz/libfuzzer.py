"""Builds a harness with Clang, searches with libFuzzer, and measures what the search reached."""

import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

TOOLS = ("clang", "llvm-profdata", "llvm-cov")

_BUILDS = {
    "search": "-O1 -fsanitize=fuzzer,address,undefined,float-cast-overflow",
    "uninitialised": "-O0 -fsanitize=fuzzer,memory",
    "coverage": "-O0 -fsanitize=fuzzer -fprofile-instr-generate -fcoverage-mapping",
}
# To trace comparisons is slow, and helps only where code looks for exact values in its input.
_FLAGS = "-g -ffp-contract=off -fno-sanitize-recover=all -fno-sanitize-coverage=trace-cmp"
_OPTIONS = ("-max_len=300", "-len_control=0", "-timeout=60", "-detect_leaks=0", "-reload=0")
_REPORT = re.compile(r"SUMMARY: .*|runtime error: .*|broken promise: .*")


class Finding(Exception):
    """An input made the C go wrong. The message says how, and how to see it again."""


class Fuzzer:
    """Works in `folder`, where it leaves any input that fails. `corpus` keeps the useful ones."""

    def __init__(
        self, files: dict[str, str], folder: Path, corpus: Path, flags: Sequence[str] = ()
    ) -> None:
        self.folder, self.corpus, self.flags = folder.resolve(), corpus.resolve(), flags
        for each in (folder, corpus):
            each.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text)

    def search(self, *limits: str) -> int:
        """Returns how many inputs it tried."""
        log = self._fuzz("search", *limits)
        return int(re.findall(r"^Done (\d+) runs", log, re.MULTILINE)[-1])

    def check_initialised(self) -> None:
        """MemorySanitizer cannot share a build with the others, so it runs the corpus again."""
        self._fuzz("uninitialised", "-runs=0")

    def coverage(self) -> dict[int, int]:
        """How often the corpus runs each line of gapmend.c that holds code."""
        self._fuzz("coverage", "-runs=0")
        self._run("llvm-profdata", "merge", "default.profraw", "-o", "profile")
        export = ["export", "coverage", "-instr-profile=profile", "-format=lcov", "gapmend.c"]
        counts = re.findall(r"^DA:(\d+),(\d+)", self._run("llvm-cov", *export), re.MULTILINE)
        return {int(line): int(count) for line, count in counts}

    def _fuzz(self, build: str, *limits: str) -> str:
        flags = [*_BUILDS[build].split(), *_FLAGS.split(), *self.flags]
        self._run("clang", *flags, "main.c", "-lm", "-o", build)
        program = self.folder / build
        # The C has no heap, and the leak check needs ptrace, which containers often lack.
        environment = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}
        command = [program, *_OPTIONS, *limits, self.corpus]
        ran = subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )
        if ran.returncode == 0:
            return ran.stderr
        report, saved = _REPORT.search(ran.stderr), re.search(r"written to (\S+)", ran.stderr)
        if not (report and saved):
            raise RuntimeError(f"{program} failed:\n{ran.stderr[-2000:]}")
        raise Finding(f"{report[0]}\n    To repeat it: {program} {self.folder / saved[1]}")

    def _run(self, *command: str) -> str:
        ran = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if ran.returncode != 0:
            raise RuntimeError(f"{command[0]} failed:\n{ran.stderr[-2000:]}")
        return ran.stdout
