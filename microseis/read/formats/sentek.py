"""Sentek's .das, all float32: a header, the distances, the times, then instant after instant.

It has no signature, so it is known by a size that fits its counts. Only its name holds the date.
"""

import struct

from microseis.read.formats.source import Source
from microseis.read.formats.values import inverse
from microseis.read.info import FileInfo
from microseis.read.storage import mapped

_HEADER = struct.Struct("<ff16x")  # channels, samples
_VALUE_BYTES = 4


def recognizes(source: Source) -> bool:
    if source.size < _HEADER.size:
        return False
    channels, samples = _HEADER.unpack_from(source.head)
    values = channels + samples + channels * samples
    are_counts = all(count > 1 and count.is_integer() for count in (channels, samples))
    return are_counts and source.size == _HEADER.size + values * _VALUE_BYTES


def describe(source: Source) -> FileInfo:
    channels, samples = map(int, _HEADER.unpack_from(source.head))
    times_at = _HEADER.size + channels * _VALUE_BYTES
    first_m, spacing_m = _first_and_step(source, _HEADER.size, channels)
    _, interval_s = _first_and_step(source, times_at, samples)
    samples_at = times_at + samples * _VALUE_BYTES
    block = mapped.dense_block(samples_at, channels, samples, _VALUE_BYTES, by_time=True)
    return source.describe(
        "Sentek",
        channels,
        samples,
        sample_rate_hz=inverse(interval_s),
        channel_spacing_m=spacing_m,
        first_channel_m=first_m,
        layout=mapped.layout("<f4", [block]),
    )


def _first_and_step(source: Source, offset: int, count: int) -> tuple[float, float]:
    ends = (source.bytes_at(offset + n * _VALUE_BYTES, _VALUE_BYTES) for n in (0, count - 1))
    first, last = struct.unpack("<2f", b"".join(ends))
    return first, (last - first) / (count - 1)
