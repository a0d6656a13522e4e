"""WebRTC's NetEq, from Debian's libtgowt-dev and libabsl-dev, run as a program of its own."""

import functools
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.links import listen

HEADERS = Path("/usr/include/tg_owt")
FLAGS = ["-std=c++20", "-DNDEBUG", "-DWEBRTC_POSIX", "-DWEBRTC_LINUX", f"-I{HEADERS}"]
LIBRARIES = ["-ltg_owt", "-labsl_strings", "-labsl_throw_delegate", "-labsl_bad_optional_access"]


@functools.cache
def _built() -> tempfile.TemporaryDirectory[str]:
    if not HEADERS.is_dir():
        raise SystemExit("NetEq is not installed; on Debian, install libtgowt-dev and libabsl-dev")
    folder, source = tempfile.TemporaryDirectory(), Path(__file__).with_suffix(".cc")
    subprocess.run(["c++", *FLAGS, source, *LIBRARIES, "-o", f"{folder.name}/neteq"], check=True)
    return folder


class _Script(bytearray):
    """Notes the calls of a player, as neteq.cc reads them."""

    def push(self, sequence: int, packet: np.ndarray) -> None:
        self.extend(np.int32(sequence).tobytes() + packet.astype(">i2").tobytes())

    def play(self, frames: int) -> np.ndarray:
        self.extend(np.int32(-1).tobytes())
        return np.empty(0)


def neteq(
    packets: np.ndarray, arrives: np.ndarray, calls: int, rate: int, capacity: int | None = None
) -> np.ndarray:
    """What `listen` would give, for one channel and that many calls of 10 ms."""
    listen(script := _Script(), packets, arrives, [rate // 100] * calls)
    command = [f"{_built().name}/neteq", str(rate), str(packets.shape[1])]
    command += [str(capacity)] if capacity else []
    return np.frombuffer(subprocess.check_output(command, input=bytes(script)), np.int16)
