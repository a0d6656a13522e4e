"""Other concealers, from Debian's libspandsp2 and libopus0. Samples are 16-bit counts."""

import ctypes
import ctypes.util

import numpy as np

_SET_BITRATE, _SET_COMPLEXITY, _GET_LOOKAHEAD, SET_FORCE_MODE = 4002, 4010, 4027, 11002
_SET_EXPECTED_LOSS = 4014
_VOICE, _LOW_DELAY = 2048, 2051  # applications; the second allows only CELT
SILK_ONLY, _HIGHEST_RATE = 1000, -1


def _library(name, version):
    return ctypes.CDLL(ctypes.util.find_library(name) or f"lib{name}.so.{version}")


def _address(array):
    return array.ctypes.data_as(ctypes.c_void_p)


def repeat_last(received, packet):
    out = received.copy()
    for start in range(packet, len(out), packet):
        if np.isnan(out[start]):
            block = out[start : start + packet]
            block[:] = out[start - packet : start][: len(block)]
    return out


def spandsp(received, packet):
    library = _library("spandsp", 2)
    library.plc_init.restype = ctypes.c_void_p
    state = ctypes.c_void_p(library.plc_init(None))
    buffer = np.zeros(packet + 512, np.int16)  # with slack, since it writes past short packets
    out = np.nan_to_num(received)
    for start in range(0, len(out), packet):
        block = out[start : start + packet]
        buffer[: len(block)] = block
        call = library.plc_fillin if np.isnan(received[start]) else library.plc_rx
        call(state, _address(buffer), len(block))
        block[:] = buffer[: len(block)]
    library.plc_free(state)
    return out


def opus(truth, lost, packet, rate, mode):
    """Through the codec at its highest bit rate, in mode "SILK" or "CELT". None if it cannot.

    Its concealer works on the decoder's state, so it cannot be run apart from the codec.
    """
    frames = (10, 20) if mode == "SILK" else (2.5, 5, 10, 20)
    if 1000 * packet / rate not in frames or (mode == "SILK" and rate > 16000):
        return None
    library = _library("opus", 0)
    library.opus_encoder_create.restype = library.opus_decoder_create.restype = ctypes.c_void_p
    application = _VOICE if mode == "SILK" else _LOW_DELAY
    encoder = ctypes.c_void_p(library.opus_encoder_create(rate, 1, application, None))
    decoder = ctypes.c_void_p(library.opus_decoder_create(rate, 1, None))
    library.opus_encoder_ctl(encoder, _SET_BITRATE, _HIGHEST_RATE)
    library.opus_encoder_ctl(encoder, _SET_COMPLEXITY, 10)
    if mode == "SILK":
        library.opus_encoder_ctl(encoder, SET_FORCE_MODE, SILK_ONLY)
    else:  # which helps CELT greatly, and harms SILK
        library.opus_encoder_ctl(encoder, _SET_EXPECTED_LOSS, 10)
    delay = ctypes.c_int()
    library.opus_encoder_ctl(encoder, _GET_LOOKAHEAD, ctypes.byref(delay))

    count = (len(truth) + delay.value) // packet + 1
    given, out = np.zeros((2, count, packet), np.int16)
    given.flat[: len(truth)] = truth
    payload = np.zeros(1275, np.uint8)
    for n in range(count):
        size = library.opus_encode(encoder, _address(given[n]), packet, _address(payload), 1275)
        assert size > 0 and (payload[0] >= 128) == (mode == "CELT"), "Opus chose another mode"
        sent = None if lost[n * packet : n * packet + 1].any() else _address(payload)
        library.opus_decode(decoder, sent, size if sent else 0, _address(out[n]), packet, 0)
    library.opus_encoder_destroy(encoder)
    library.opus_decoder_destroy(decoder)
    return out.ravel()[delay.value :][: len(truth)].astype(float)
