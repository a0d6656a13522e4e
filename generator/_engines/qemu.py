"""Runs a cross-compiled image on one of QEMU's boards, for a core that Unicorn lacks.

The image holds `templates/monitor.c.j2`, which copies memory and calls functions on command.
"""

import re
import shutil
import struct
import subprocess
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._codegen.render import render
from .._errors import BrokenCodeError, GapmendError
from .._spec import Spec
from .c import Argument
from .image import FLASH, Image

PROGRAM = "qemu-system-arm"
_FLASH = range(FLASH, 512 << 10)
_RAM = range(0x60000000, 0x70000000)
_STACK_TOP = _RAM.start + (1 << 20)  # the arrays that a call is given lie above it
_STORE, _FETCH, _CALL, _PAINT, _DEEPEST = range(5)

# QEMU's log lists each block of code when it translates it, and names it each time that it runs.
_RAN = re.compile(rb"^Trace [^[]*\[([^]]*)", re.MULTILINE)
_TRANSLATED = re.compile(rb"^IN:.*\n((?:.*\n)*?)Trace [^[]*\[([^]]*)", re.MULTILINE)
_MACHINE_CODE = re.compile(rb"^(?:OBJD-T:|0x\w+: ) ((?:[0-9a-f]{2,} ?)+)", re.MULTILINE)


def find_qemu(target: str) -> str:
    if program := shutil.which(PROGRAM):
        return program
    raise GapmendError(
        f"{target} runs on QEMU, and {PROGRAM} is not on the PATH; install QEMU 7.2 or later"
        f" (`apt install {PROGRAM}`, or `brew install qemu`), or use --target cortex-m33"
    )


def monitor_source(spec: Spec) -> bytes:
    return render("monitor.c.j2", spec, flash=_FLASH, ram=_RAM, paint=0xC5C5C5C5).encode()


class Board:
    """Has the calls of `Emulator`. QEMU starts at the first call, and again after a crash."""

    def __init__(self, image: Image) -> None:
        self.image = image
        self.description = image.description
        self.entry_stack = 0
        self._folder = Path(tempfile.mkdtemp(prefix="gapmend-"))
        self._running: list[subprocess.Popen[bytes]] = []
        weakref.finalize(self, _clean_up, self._running, self._folder)
        self._memory = _flash_contents(image)
        (self._folder / "image").write_bytes(self._memory)
        self._logs = False
        self._log_read = 0
        self._blocks: list[int] | None = None
        self._known: dict[bytes, int] = {}

    def call(self, function: str, *arguments: Argument) -> None:
        if function not in self.image.functions:
            raise BrokenCodeError(f"the C does not define {function}")
        arrays = {id(each): each for each in arguments if isinstance(each, np.ndarray)}
        places, free, data = {}, _STACK_TOP, b""
        for key, array in arrays.items():
            places[key] = free + len(data)
            data += array.tobytes() + bytes(-array.nbytes % 16)
        words = [each if isinstance(each, int) else places.get(id(each), 0) for each in arguments]
        request = _command(_STORE, free, len(data)) + data
        request += _command(_CALL, self.image.functions[function].start | 1, *words)
        answer = self._ask(request + _command(_FETCH, free, len(data)), 4 + len(data), function)
        self.entry_stack = int.from_bytes(answer[:4], "little")
        for key, array in arrays.items():
            if array.flags.writeable and array.size:
                values = np.frombuffer(answer, array.dtype, array.size, 4 + places[key] - free)
                array[...] = values.reshape(array.shape)
        if self._logs:
            self._read_log()

    def read(self, address: int, size: int) -> bytes:
        """Of the code."""
        return self._memory[address : address + size]

    @contextmanager
    def tracing(self, entry: int | None) -> Iterator[Callable[[], NDArray[np.int64]]]:
        """As `Emulator.tracing`, but the stack is always measured from the outermost call."""

        def blocks() -> NDArray[np.int64]:
            run, self._blocks = np.array(self._blocks, np.int64), []
            return run

        self._keep_log()
        self._blocks = []
        yield blocks
        self._blocks = None

    def paint_stack(self) -> None:
        self._keep_log()  # starting that later would lose the paint
        self._ask(_command(_PAINT), 4)

    def deepest_stack(self) -> int:
        """The lowest address written since the stack was painted."""
        return int.from_bytes(self._ask(_command(_DEEPEST), 4), "little")

    def _keep_log(self) -> None:
        """The log makes QEMU many times slower, so it is kept only once something is measured."""
        if not self._logs:
            _stop(self._running)
            self._logs = True

    def _start(self) -> None:
        command = [find_qemu(self.image.target.model), "-M", self.image.target.board]
        command += ["-nodefaults", "-display", "none", "-semihosting", "-kernel", "image"]
        if self._logs:
            monitor = self.image.functions["gapmend__monitor"]
            rest = f"0..{monitor.start - 1:#x},{monitor.stop:#x}..{_FLASH.stop:#x}"
            command += ["-d", "in_asm,exec,nochain", "-dfilter", rest, "-D", "log"]
            self._log_read = 0
        pipe = subprocess.PIPE
        with (self._folder / "errors").open("wb") as errors:
            self._running.append(
                subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors, cwd=self._folder)
            )
        self._ask(_command(_DEEPEST), 4)

    def _ask(self, request: bytes, size: int, function: str | None = None) -> bytes:
        if not self._running:
            self._start()
        (process,) = self._running
        assert process.stdin and process.stdout
        with suppress(OSError):  # it has ended, which the answer shows
            process.stdin.write(request)
            process.stdin.flush()
        answer = process.stdout.read(size)
        if len(answer) == size:
            return answer
        _stop(self._running)
        if function:
            raise BrokenCodeError(f"{function} crashed on the emulated core")
        said = (self._folder / "errors").read_text(errors="replace").strip().splitlines()
        cause = next((line for line in said if "warning" not in line), "it gave no reason")
        raise GapmendError(f"{PROGRAM} stopped: {cause}; gapmend needs QEMU 7.2 or later")

    def _read_log(self) -> None:
        with (self._folder / "log").open("r+b") as log:
            log.seek(self._log_read)
            text = log.read()
            self._log_read += len(text)
            log.truncate(0)  # QEMU writes on from where it was, so the file is sparse
        for listing, name in _TRANSLATED.findall(text):
            digits = b"".join(_MACHINE_CODE.findall(listing)).replace(b" ", b"")
            if not digits:
                raise GapmendError(
                    f"cannot read the log of this {PROGRAM}; QEMU 7.2 is known to work"
                )
            self._known[name] = int(name.split(b"/")[1], 16) << 16 | len(digits) // 2
        if self._blocks is not None:
            self._blocks += map(self._known.__getitem__, _RAN.findall(text))


def _command(*words: int) -> bytes:
    return struct.pack("<10I", *words, *[0] * (10 - len(words)))


def _flash_contents(image: Image) -> bytes:
    """From address 0: the vector table, and then the code."""
    start, fault = (image.functions[f"gapmend__{name}"].start | 1 for name in ("monitor", "fault"))
    memory = bytearray(struct.pack("<16I", _STACK_TOP, start, *[fault] * 14))
    for address, data in sorted(image.segments):
        if address >= 0x1000:
            memory += bytes(address - len(memory)) + data
    return bytes(memory)


def _stop(running: list[subprocess.Popen[bytes]]) -> None:
    while running:
        with suppress(OSError), running.pop() as process:
            process.kill()


def _clean_up(running: list[subprocess.Popen[bytes]], folder: Path) -> None:
    _stop(running)
    shutil.rmtree(folder, ignore_errors=True)
