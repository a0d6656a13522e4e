"""Finds an RTP stream in a pcap or pcapng file."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._errors import GapmendError, require
from ..._signals import Signal
from .arrivals import Arrivals, check_size, is_video

_PCAPNG = bytes.fromhex("0a0d0d0a")
_PCAP = [bytes.fromhex(each)[::order] for each in ("a1b2c3d4", "a1b23c4d") for order in (1, -1)]
_LITTLE_ENDIAN, _LONGEST_BLOCK = bytes.fromhex("4d3c2b1a"), 2**27  # in pcapng
_ETHERNET = 1
#: Bytes before the IP header, by link type: loopback, raw IP, and Linux's "any" interface.
_BEFORE_IP = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0, 113: 16, 276: 20}
_LINK_TYPES = {_ETHERNET, *_BEFORE_IP}
_VIDEO_CLOCK = 90_000  # Hz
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
    key = max(streams, key=lambda each: (_is_sound(*streams[each][::2]), streams[each].size))
    times, sequence, stamps, kinds = streams[key]
    among = f", the longest of {len(streams)} (to choose, filter the file)" * (len(streams) > 1)
    notes.append(f"Read the RTP stream with SSRC {key[0]:#010x} to port {key[1]}{among}.")
    usual = np.bincount(kinds.astype(int)).argmax()  # a key press repeats its first timestamp
    return Arrivals(times, 1.0, sequence, np.where(kinds == usual, stamps, np.nan), notes)


def _counts_up(sequence: Signal) -> bool:
    return bool(1 <= np.median(np.diff(np.unique(sequence)).tolist() or [0]) <= 4)


def _is_sound(times: Signal, stamps: Signal) -> bool:
    ticks = np.sum((np.diff(stamps) + 2**31) % 2**32 - 2**31)
    return bool(not is_video(stamps) and abs(ticks - _VIDEO_CLOCK * np.ptp(times)) > 0.03 * ticks)


def _datagrams(path: Path, notes: list[str]) -> Iterator[tuple[float, bytes, Any]]:
    """The time, the address that it went to, and the UDP layer of each."""
    import dpkt

    kinds = set()
    with path.open("rb") as file:
        frames = _pcapng_frames if file.read(4) == _PCAPNG else _pcap_frames
        file.seek(0)
        try:
            for time, kind, frame in frames(file):
                kinds.add(kind)
                ip = _ip_layer(frame, kind) if kind in _LINK_TYPES else None
                if ip is not None and isinstance(getattr(ip, "data", None), dpkt.udp.UDP):
                    yield float(time), getattr(ip, "dst", b""), ip.data
        except (dpkt.Error, ValueError, LookupError, struct.error):
            if not kinds:
                raise GapmendError("its header is damaged; save the capture again") from None
            notes.append("The capture is cut short or damaged, and was read up to there.")
    if unknown := kinds - _LINK_TYPES:
        if unknown == kinds:
            raise GapmendError(
                f"its link type is {min(unknown)}; capture Ethernet, loopback or raw IP"
            )
        notes.append(f"The frames of link type {min(unknown)} are not read.")


def _pcap_frames(file: BinaryIO) -> Iterator[tuple[float, int, bytes]]:
    """The time, the link type and the bytes of each."""
    import dpkt

    reader = dpkt.pcap.Reader(file)
    return ((time, reader.datalink(), frame) for time, frame in reader)


def _pcapng_frames(file: BinaryIO) -> Iterator[tuple[float, int, bytes]]:
    """dpkt's own reader gives every interface the first one's link type and unit of time."""
    from dpkt import pcapng

    interfaces: list[tuple[int, float]] = []
    is_little = True
    while head := file.read(12):
        if head[:4] == _PCAPNG:  # a section begins
            interfaces, is_little = [], head[8:] == _LITTLE_ENDIAN
        kind, length = struct.unpack_from("<II" if is_little else ">II", head)
        if not len(head) <= length <= _LONGEST_BLOCK:
            raise ValueError(length)
        block, suffix = head + file.read(length - len(head)), "LE" * is_little
        if kind == pcapng.PCAPNG_BT_IDB:
            interface = getattr(pcapng, f"InterfaceDescriptionBlock{suffix}")(block)
            options = {each.code: each.data for each in interface.opts}
            is_binary, power = divmod(options.get(pcapng.PCAPNG_OPT_IF_TSRESOL, [6])[0], 128)
            interfaces.append((interface.linktype, (2 if is_binary else 10) ** power))
        elif kind == pcapng.PCAPNG_BT_EPB:
            packet = getattr(pcapng, f"EnhancedPacketBlock{suffix}")(block)
            link_type, ticks = interfaces[packet.iface_id]
            yield (packet.ts_high << 32 | packet.ts_low) / ticks, link_type, packet.pkt_data


def _ip_layer(frame: bytes, kind: int) -> Any:
    import dpkt

    try:
        if kind == _ETHERNET:
            return dpkt.ethernet.Ethernet(frame).data
        packet = frame[_BEFORE_IP[kind] :]
        return (dpkt.ip6.IP6 if packet[0] >> 4 == 6 else dpkt.ip.IP)(packet)
    except (dpkt.Error, IndexError, AttributeError):  # some other protocol, or a broken packet
        return None
