"""Sintela's binary stream, version 3: packets of a header and float32 samples."""

import struct
from typing import NamedTuple

from microseis.errors import InputError
from microseis.read.formats.source import Source, check_shape
from microseis.read.info import FileInfo, duration_ns, jitter_ns
from microseis.read.storage import mapped

_SYNC = struct.pack("<I", 0x11223344)
_HEADER = struct.Struct("<4sII8xQIIfff4xII16xB19x")
_VERSION, _SAMPLE_BYTES = 3, 4
_UNITS = {0: "rad", 2: "rad/s", 3: "microstrain", 4: "microstrain/s"}


class _Packet(NamedTuple):
    sync: bytes
    header_bytes: int
    version: int
    start_ns: int
    channels: int
    samples: int
    rate_hz: float
    spacing_m: float
    gauge_length_m: float
    first_channel: int
    channel_step: int
    quantity: int


def recognizes(source: Source) -> bool:
    return source.head.startswith(_SYNC) and source.size >= _HEADER.size


def describe(source: Source) -> FileInfo:
    first = _Packet._make(_HEADER.unpack_from(source.head))
    if (first.version, first.header_bytes) != (_VERSION, _HEADER.size):
        raise InputError(f"it is version {first.version} of Sintela's format; only 3 is read")
    check_shape(first.channels, first.samples)
    stride = _HEADER.size + first.channels * first.samples * _SAMPLE_BYTES
    packets, breaks = _walk(source, first, stride)
    block = mapped.dense_block(_HEADER.size, first.channels, first.samples, _SAMPLE_BYTES, True)
    is_cut = packets * stride < source.size
    return source.describe(
        "Sintela",
        first.channels,
        packets * first.samples,
        start_ns=first.start_ns,
        sample_rate_hz=first.rate_hz,
        channel_spacing_m=first.spacing_m * first.channel_step,
        first_channel_m=first.spacing_m * first.first_channel,
        gauge_length_m=first.gauge_length_m,
        units=_UNITS.get(first.quantity),
        warnings=[f"It is truncated or changes after {packets:,} packets."] if is_cut else [],
        layout=mapped.layout("<f4", [block._replace(repeats=packets, repeat_stride=stride)]),
        breaks=breaks,
    )


def _walk(source: Source, first: _Packet, stride: int) -> tuple[int, list[tuple[int, int]]]:
    """The number of whole packets like the first, and where their clock jumps."""
    breaks: list[tuple[int, int]] = []
    expected_ns = first.start_ns
    for number in range(source.size // stride):
        packet = _Packet._make(_HEADER.unpack(source.bytes_at(number * stride, _HEADER.size)))
        if packet._replace(start_ns=first.start_ns) != first:
            return number, breaks
        if abs(packet.start_ns - expected_ns) > jitter_ns(first.rate_hz):
            breaks.append((number * first.samples, packet.start_ns - first.start_ns))
        expected_ns = packet.start_ns + duration_ns(first.samples, first.rate_hz)
    return source.size // stride, breaks
