"""Compiles C, and keeps the results in a cache keyed by content."""

import atexit
import functools
import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from .._codegen.output import check_file_name
from .._errors import BrokenCodeError
from .compilers import ZIG, Compiler, run

_INCLUDE = re.compile(rb"^\s*#\s*include\s*(\S+)", re.MULTILINE)
_STANDARD = re.compile(rb"<(std\w+|float|limits|arm_mve)\.h>")
_STEERING = ("CPATH", "C_INCLUDE_PATH", "CCC_OVERRIDE_OPTIONS", "CL", "_CL_")


def build(
    compiler: Compiler,
    arguments: Sequence[str],
    files: Mapping[str, bytes],
    suffix: str,
    level: str = "-O2",
) -> Path:
    """Run the compiler on `files`, which `arguments` name, and return the path of its output.

    It runs in the current folder, so relative paths in the user's flags mean what they say.
    """
    cache, command = _cache(), compiler.command(level)
    key = None
    if _is_closed(compiler, files):
        key = repr((_identity(compiler), command, arguments, sorted(files.items()))).encode()
        if (cached := cache / _named(key, suffix)).exists():
            return cached
    with tempfile.TemporaryDirectory(dir=cache, ignore_cleanup_errors=True) as folder:
        for name, text in files.items():
            check_file_name(name)
            Path(folder, name).write_bytes(text)
        built = Path(folder, "built" + suffix)
        words = [str(Path(folder, word)) if word in files else word for word in arguments]
        if compiler.is_msvc:
            words += [f"/Fo{folder}{os.sep}", f"/Fe{built}"]
        else:
            words += ["-o", str(built)]
        ran = run([*command, *words])
        if ran.returncode != 0 or not built.exists():
            said = f"{ran.stderr}\n{ran.stdout}".replace(folder + os.sep, "")  # cl uses stdout
            lines = said.strip().splitlines() or ["it gave no output"]
            cause = next((x for x in lines if "error" in x or "undefined" in x), lines[0])
            raise BrokenCodeError(f"the C compiler failed: {cause.strip()}")
        result = cache / _named(key or built.read_bytes(), suffix)
        try:
            built.replace(result)
        except PermissionError:
            if not result.is_file():  # else it is the same build, as a DLL that someone has loaded
                raise
    return result


def _named(content: bytes, suffix: str) -> str:
    return hashlib.sha256(content).hexdigest()[:32] + suffix


def _is_closed(compiler: Compiler, files: Mapping[str, bytes]) -> bool:
    """Whether the build reads nothing but `files` and the compiler's own, and so can be reused.

    A flag, a script or a variable can bring in any file, in more ways than could be followed.
    """
    if compiler.flags or any(map(os.environ.get, _STEERING)):
        return False
    program, *more = compiler.program
    if compiler != ZIG and (more or _is_script(Path(program))):
        return False
    own = {f'"{name}"'.encode() for name in files}
    included = (each for text in files.values() for each in _INCLUDE.findall(text))
    return all(each in own or _STANDARD.fullmatch(each) for each in included)


def _is_script(program: Path) -> bool:
    try:
        with program.open("rb") as file:
            return file.read(2) == b"#!" or program.suffix.lower() in (".bat", ".cmd")
    except OSError:
        return True


def _identity(compiler: Compiler) -> str:
    """Changes when the compiler is replaced under the same name."""
    if compiler == ZIG:
        from importlib.metadata import version

        return version("ziglang")
    program = Path(compiler.program[0]).resolve()
    return f"{program} {program.stat().st_mtime_ns}"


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
