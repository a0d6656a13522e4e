"""Finds an RTP stream in a pcap or pcapng file."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import GapmendError, require
from ..._signals import Signal
from .arrivals import Arrivals, check_size

_PCAPNG = bytes.fromhex("0a0d0d0a")
_PCAP = [bytes.fromhex(each)[::order] for each in ("a1b2c3d4", "a1b23c4d") for order in (1, -1)]
_ETHERNET = 1
#: Bytes before the IP header, by link type: loopback, raw IP, and Linux's "any" interface.
_BEFORE_IP = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0, 113: 16, 276: 20}
_RTP_HEADER = struct.Struct("!BBHII")
_RTCP_TYPES = range(64, 96)  # as they read in RTP's field, by RFC 5761


def is_capture(head: bytes) -> bool:
    return head[:4] in (_PCAPNG, *_PCAP)


def read_capture(path: Path) -> Arrivals:
    require("capture", "dpkt")
    notes: list[str] = []
    found: dict[tuple[int, int, bytes], list[tuple[float, int, int, int]]] = defaultdict(list)
    for count, (time, address, udp) in enumerate(_datagrams(path, notes), 1):
        check_size(count)
        if len(udp.data) >= _RTP_HEADER.size:
            flags, kind, sequence, stamp, source = _RTP_HEADER.unpack_from(udp.data)
            if flags >> 6 == 2 and kind & 0x7F not in _RTCP_TYPES:
                found[source, udp.dport, address].append((time, sequence, stamp, kind & 0x7F))
    columns = {key: np.array(rows, np.float64).T for key, rows in found.items() if len(rows) > 1}
    streams = {key: each for key, each in columns.items() if _counts_up(each[1])}
    if not streams:
        raise GapmendError("it holds no RTP over UDP; capture on the interface that receives it")
    key = max(streams, key=lambda each: (not _is_video(streams[each][2]), streams[each].size))
    times, sequence, stamps, kinds = streams[key]
    among = f", the longest of {len(streams)} (to choose, filter the file)" * (len(streams) > 1)
    notes.append(f"Read the RTP stream with SSRC {key[0]:#010x} to port {key[1]}{among}.")
    usual = np.bincount(kinds.astype(int)).argmax()  # a key press repeats its first timestamp
    return Arrivals(times, 1.0, sequence, np.where(kinds == usual, stamps, np.nan), notes)


def _counts_up(sequence: Signal) -> bool:
    return bool(1 <= np.median(np.diff(np.unique(sequence)).tolist() or [0]) <= 4)


def _is_video(stamps: Signal) -> bool:
    """The packets of one picture share a timestamp."""
    return len(np.unique(stamps)) < 0.45 * len(stamps)


def _datagrams(path: Path, notes: list[str]) -> Iterator[tuple[float, bytes, Any]]:
    """The time, the address that it went to, and the UDP layer of each."""
    import dpkt

    with path.open("rb") as file:
        module = dpkt.pcapng if file.read(4) == _PCAPNG else dpkt.pcap
        file.seek(0)
        try:
            reader = module.Reader(file)
        except (dpkt.Error, ValueError, struct.error):
            raise GapmendError("its header is damaged; save the capture again") from None
        if (kind := reader.datalink()) not in (_ETHERNET, *_BEFORE_IP):
            raise GapmendError(f"its link type is {kind}; capture Ethernet, loopback or raw IP")
        try:
            for time, frame in reader:
                ip = _ip_layer(frame, kind)
                if isinstance(getattr(ip, "data", None), dpkt.udp.UDP):
                    yield float(time), getattr(ip, "dst", b""), ip.data
        except (dpkt.Error, ValueError, struct.error):
            notes.append("The capture is cut short or damaged, and was read up to there.")


def _ip_layer(frame: bytes, kind: int) -> Any:
    import dpkt

    try:
        if kind == _ETHERNET:
            return dpkt.ethernet.Ethernet(frame).data
        packet = frame[_BEFORE_IP[kind] :]
        return (dpkt.ip6.IP6 if packet[0] >> 4 == 6 else dpkt.ip.IP)(packet)
    except (dpkt.Error, IndexError, AttributeError):  # some other protocol, or a broken packet
        return None
