"""Builds the generated C as WebAssembly, and runs that in Node."""

import importlib.util
import json
import re
import shutil
import struct
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from .._codegen.memory import declared_stack
from .._codegen.packages import optimisation_level
from .._errors import BrokenCodeError, GapmendError
from .._spec import Spec
from .build import build
from .c import PROBE, Argument, with_probe
from .compilers import ZIG, Compiler

_FUNCTION = re.compile(rb"^(?!static|typedef)\w[\w ]* \*?(\w+)\(", re.MULTILINE)
#: Bulk memory stands in for memset and memcpy. Browsers have had all three since Safari 16.4.
_FEATURES = ("-mbulk-memory", "-mnontrapping-fptoint", "-msimd128")
_CURE = "the `targets` extra brings zig. In gapmend's checkout, run: pip install '.[targets]'"

#: Each request is two lengths, a call in JSON, and the bytes of its arrays. So is each reply.
_SERVER = """
const fs = require("fs");
function read(count) {
  const bytes = Buffer.alloc(count);
  for (let done = 0, more; done < count; done += more) {
    if (!(more = fs.readSync(0, bytes, done, count - done))) process.exit();
  }
  return bytes;
}
function reply(fault, data) {
  const text = Buffer.from(fault);
  const lengths = Buffer.from(Uint32Array.of(text.length, data.length).buffer);
  const all = Buffer.concat([lengths, text, data]);
  for (let done = 0; done < all.length; ) done += fs.writeSync(1, all, done);
}
let c, base;
for (;;) {
  const lengths = read(8);
  const [name, words] = JSON.parse(read(lengths.readUInt32LE(0)));
  const data = read(lengths.readUInt32LE(4));
  try {
    const { Instance, Module } = WebAssembly;
    c ??= new Instance(new Module(fs.readFileSync(process.argv[1]))).exports;
    base ??= c.memory.buffer.byteLength;
    const lacking = base + data.length - c.memory.buffer.byteLength;
    if (lacking > 0) c.memory.grow(Math.ceil(lacking / 65536));
    const arrays = new Uint8Array(c.memory.buffer, base, data.length);
    arrays.set(data);
    if (!c[name]) throw new Error("it is not defined; generate the package again");
    c[name](...words.map((word) => (Array.isArray(word) ? base + word[0] : word)));
    reply("", arrays);
  } catch (error) {
    reply(String(error), data);
  }
}
"""


def compile_wasm(spec: Spec, files: Mapping[str, bytes]) -> bytes:
    """The module has the probe too, which gives the states' sizes and lets `verify` drive it."""
    compiler, files = _compiler(), with_probe(spec, files)
    header = files[f"{spec.name}.h"]
    stack = 4096 * (declared_stack(header.decode()) // 2048 + 1)  # twice the bound, rounded up
    flags = ["--target=wasm32-freestanding" if compiler.is_zig else "--target=wasm32", *_FEATURES]
    flags += ["-fno-unroll-loops"]  # an eighth smaller, and little slower
    flags += ["-mllvm", "-inline-threshold=50"]  # a quarter smaller again, and no slower
    flags += ["-ffreestanding", "-nostdlib", "-s", "-Wl,--no-entry", f"-Wl,-z,stack-size={stack}"]
    flags += [] if compiler.is_zig else ["-Wl,--stack-first"]  # as zig does, so an overflow traps
    flags += [f"-Wl,--export={x.decode()}" for x in _FUNCTION.findall(header + files[PROBE])]
    try:
        arguments = [*flags, f"{spec.name}.c", PROBE]
        return build(compiler, arguments, files, ".wasm", optimisation_level(spec)).read_bytes()
    except BrokenCodeError as error:
        if compiler.is_zig:
            raise
        raise GapmendError(f"this Clang cannot build WebAssembly ({error}); {_CURE}") from None


def _compiler() -> Compiler:
    if importlib.util.find_spec("ziglang"):
        return ZIG
    if program := shutil.which("zig"):
        return Compiler((program, "cc", "-fno-sanitize=undefined"))
    if program := shutil.which("clang"):
        return Compiler((program,))
    raise GapmendError(f"building WebAssembly needs zig or Clang; {_CURE}")


class Node:
    """A `Machine`. As in the emulator, a call's arrays are copied in, and then out again."""

    description = "WebAssembly in Node"

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin and process.stdout
        self._requests, self._replies = process.stdin, process.stdout

    def call(self, function: str, *arguments: Argument) -> None:
        arrays = {id(each): each for each in arguments if isinstance(each, np.ndarray)}
        places, data = {}, bytearray()
        for key, array in arrays.items():
            places[key] = [len(data)]
            data += array.tobytes() + bytes(-array.nbytes % 16)
        words = [each if isinstance(each, int) else places.get(id(each), 0) for each in arguments]
        call = json.dumps([function, words]).encode()
        try:
            self._requests.write(struct.pack("<II", len(call), len(data)) + call + data)
            self._requests.flush()
            fault, reply = map(self._replies.read, struct.unpack("<II", self._replies.read(8)))
        except (OSError, struct.error):
            raise BrokenCodeError("Node stopped; it must be version 18 or later") from None
        if fault:
            raise BrokenCodeError(f"{function} failed in Node: {fault.decode()}")
        for key, array in arrays.items():
            if array.flags.writeable and array.size:
                values = np.frombuffer(reply, array.dtype, array.size, places[key][0])
                array[...] = values.reshape(array.shape)


def find_node() -> str | None:
    return shutil.which("node") or shutil.which("nodejs")


@contextmanager
def running(node: str, module: Path) -> Iterator[Node]:
    command = [node, "-e", _SERVER, str(module.absolute())]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    try:
        yield Node(process)
    finally:
        process.kill()
        with suppress(OSError):
            process.communicate()
