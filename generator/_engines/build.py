"""Compiles C, and keeps the results in a cache keyed by content."""

import atexit
import functools
import hashlib
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from .._errors import BrokenCodeError, GapmendError

#: zig traps undefined behaviour unless told otherwise, which no user's build would do.
ZIG = (sys.executable, "-m", "ziglang", "cc", "-fno-sanitize=undefined")


def split_words(text: str) -> list[str]:
    try:
        return shlex.split(text, posix=os.name != "nt")
    except ValueError as error:
        raise GapmendError(f"cannot split {text!r} into words: {error}") from None


def find_compiler(command: str) -> list[str]:
    words = split_words(command)
    program = shutil.which(words[0]) if words else None
    if program is None:
        raise GapmendError(f"C compiler {command!r} not found; install it, or name another")
    return [str(Path(program).absolute()), *words[1:]]


def host_compiler() -> list[str]:
    if os.environ.get("CC", "").strip():
        return find_compiler(os.environ["CC"])
    for name in ("cc", "gcc", "clang"):
        if shutil.which(name):
            return find_compiler(name)
    if importlib.util.find_spec("ziglang"):
        return list(ZIG)
    raise GapmendError("no C compiler found; set CC, or install gapmend's `targets` extra")


def command_line(compiler: Sequence[str], cflags: Sequence[str], level: str) -> list[str]:
    """Our flags fill in what the user's leave open."""
    given = [*compiler, *cflags]
    ours = {"-O": level, "-std=": "-std=c99", "-ffp-contract=": "-ffp-contract=off"}
    left = [flag for start, flag in ours.items() if not any(w.startswith(start) for w in given)]
    return [*compiler, *left, *cflags]


def build(command: Sequence[str], files: Mapping[str, bytes], suffix: str) -> Path:
    """Run `command` in a folder that holds `files`, and return the path of its output."""
    key = repr((_identity(command), list(command), sorted(files.items())))
    result = _cache() / (hashlib.sha256(key.encode()).hexdigest()[:32] + suffix)
    if result.exists():
        return result
    with tempfile.TemporaryDirectory(dir=result.parent) as folder:
        for name, text in files.items():
            Path(folder, name).write_bytes(text)
        built = Path(folder, "built" + suffix)
        ran = _run([*command, "-o", built.name], folder)
        if ran.returncode != 0 or not built.exists():
            lines = ran.stderr.strip().splitlines() or ["it gave no output"]
            cause = next((x for x in lines if "error" in x or "undefined" in x), lines[0])
            raise BrokenCodeError(f"the C compiler failed: {cause.strip()}")
        built.replace(result)  # builds that race write the same thing, and each is whole
    return result


def _run(command: Sequence[str], folder: str | None = None) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise GapmendError(f"cannot run {command[0]}: {error.strerror}; name another") from None


def _identity(command: Sequence[str]) -> str:
    """Changes when the compiler is replaced under the same name."""
    if tuple(command[: len(ZIG)]) == ZIG:
        from importlib.metadata import version

        return version("ziglang")
    programs = [Path(found) for word in command[:2] if (found := shutil.which(word))]
    return repr([(str(each.resolve()), each.stat().st_mtime_ns) for each in programs])


def _cache() -> Path:
    try:
        base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(os.environ.get("GAPMEND_CACHE") or Path(base, "gapmend")).absolute()
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return _passing_cache()
    return folder if os.access(folder, os.W_OK) else _passing_cache()


@functools.cache
def _passing_cache() -> Path:
    folder = tempfile.mkdtemp(prefix="gapmend-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
