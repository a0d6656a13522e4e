"""speexdsp's jitter buffer, from the system's library, with the calls of a player."""

import ctypes
import ctypes.util

import numpy as np

from gapmend import Spec, Stream


class _Packet(ctypes.Structure):
    _fields_ = (
        ("data", ctypes.c_void_p),
        ("len", ctypes.c_uint32),
        ("timestamp", ctypes.c_uint32),
        ("span", ctypes.c_uint32),
        ("sequence", ctypes.c_uint16),
        ("user_data", ctypes.c_uint32),
    )


class SpeexBuffer:
    """It only schedules, so `concealer` fills for it. It plays one packet in each call."""

    def __init__(self, size: int, concealer: Spec) -> None:
        path = ctypes.util.find_library("speexdsp")
        if not path:
            raise SystemExit("speexdsp is not installed; on Debian, install libspeexdsp1")
        self._library = ctypes.CDLL(path)
        self._library.jitter_buffer_init.restype = ctypes.c_void_p
        self._buffer = ctypes.c_void_p(self._library.jitter_buffer_init(size))
        self._size, self._stream = size, Stream(concealer)

    def push(self, sequence: int, packet: np.ndarray) -> None:
        values = np.ascontiguousarray(packet, np.int16)
        given = _Packet(values.ctypes.data, values.nbytes, sequence * self._size, self._size)
        self._library.jitter_buffer_put(self._buffer, ctypes.byref(given))

    def play(self, frames: int) -> np.ndarray:
        values, offset = np.zeros(frames, np.int16), ctypes.c_int32()
        wanted = ctypes.byref(_Packet(values.ctypes.data, values.nbytes))
        absent = self._library.jitter_buffer_get(self._buffer, wanted, frames, ctypes.byref(offset))
        self._library.jitter_buffer_tick(self._buffer)
        return self._stream.process(np.full(frames, np.nan) if absent else values)
