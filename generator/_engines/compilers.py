"""Finds a C compiler, and speaks its dialect."""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .._errors import GapmendError

SYSTEM = sys.platform


class Compiler(NamedTuple):
    program: tuple[str, ...]  # may be several words, as in `ccache gcc`
    flags: tuple[str, ...] = ()

    def is_called(self, *names: str) -> bool:
        return any(Path(word).name.lower().removesuffix(".exe") in names for word in self.program)

    @property
    def is_zig(self) -> bool:
        return self.is_called("zig", "ziglang", "python-zig")

    @property
    def is_msvc(self) -> bool:
        """Whether it takes Microsoft's flags."""
        return self.is_called("cl", "clang-cl") or "--driver-mode=cl" in self.program

    def with_flags(self, text: str) -> "Compiler":
        return self._replace(flags=(*self.flags, *split_words(text)))

    def command(self, level: str = "-O2") -> list[str]:
        """Our flags fill in what the user's leave open."""
        if self.is_msvc:
            ours = {"[-/]O": "/O2", "[-/]fp:": "/fp:strict"}
        else:
            ours = {"-O": level, "-std=": "-std=c99", "-ffp-contract=": "-ffp-contract=off"}
        given = [*self.program[1:], *self.flags]
        left = [x for start, x in ours.items() if not any(re.match(start, w) for w in given)]
        return [*self.program, *left, *self.flags]

    def describe(self, level: str = "-O2") -> str:
        command = self.command(level)
        if self.program == ZIG.program:
            return " ".join(["zig cc", *command[len(self.program) :]])
        return " ".join([Path(command[0]).name, *command[1:]])

    def answer(self, flag: str) -> str:
        """What it prints for a question such as --version, or nothing if it has no answer."""
        ran = run([*self.program, *self.flags, flag])
        return ran.stdout.strip() if ran.returncode == 0 else ""


#: zig traps undefined behaviour unless told otherwise, which no user's build would do.
ZIG = Compiler((sys.executable, "-m", "ziglang", "cc", "-fno-sanitize=undefined"))


def run(command: Sequence[str]) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise GapmendError(f"cannot run {command[0]}: {error.strerror}; name another") from None


def split_words(text: str) -> list[str]:
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if SYSTEM == "win32":
        lexer.escape, lexer.quotes = "", '"'  # a path may hold backslashes and apostrophes
    try:
        return list(lexer)
    except ValueError as error:
        raise GapmendError(f"cannot split {text!r} into words: {error}") from None


def find_compiler(command: str) -> Compiler:
    """A program and any flags. The program's path may hold spaces, with or without quotes."""
    text = command.strip()
    for end in reversed([match.start() for match in re.finditer(r"\s|$", text)]):
        if program := _locate(text[:end]):
            return Compiler((program, *split_words(text[end:])))
    first, *flags = split_words(text) or [""]
    if program := _locate(first):
        return Compiler((program, *flags))
    raise GapmendError(f"C compiler {command!r} not found; install it, or name another")


def _locate(name: str) -> str | None:
    found = shutil.which(name) if name else None
    return found and str(Path(found).absolute())


def host_compiler() -> Compiler:
    if os.environ.get("CC", "").strip():
        return find_compiler(os.environ["CC"])
    has_zig = importlib.util.find_spec("ziglang") is not None
    # On Windows the others may lack a linker or an SDK, or build for Cygwin or for 32 bits.
    if not (has_zig and SYSTEM == "win32"):
        for name in ("cc", "gcc", "clang", *(["cl"] if SYSTEM == "win32" else [])):
            if (program := _locate(name)) and not _is_apples_stub(program):
                return Compiler((program,))
    if has_zig:
        return ZIG
    raise GapmendError("no C compiler found; set CC, or install gapmend's `targets` extra")


def _is_apples_stub(program: str) -> bool:
    """Without the developer tools, /usr/bin/cc only opens a window that offers them."""
    if SYSTEM != "darwin" or not program.startswith("/usr/bin/"):
        return False
    return run(["xcode-select", "--print-path"]).returncode != 0
