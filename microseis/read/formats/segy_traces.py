"""Find the traces of a SEG-Y file, whose header often misstates how long they are."""

from collections.abc import Iterator
from dataclasses import dataclass

from microseis.errors import InputError
from microseis.read.formats.segy_headers import (
    FILE_HEADER_BYTES,
    SAMPLE_FORMATS,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    Header,
    decode_text,
)
from microseis.read.formats.source import Source

_MAX_EXTENDED_TEXTS = 1000
_SHORT_FIELD = 2**16
_MAX_WRAPS = 256  # 70 minutes at 4 kHz


@dataclass(frozen=True)
class Traces:
    """Traces of one length, one after another."""

    source: Source
    order: str
    offset: int
    stop: int
    header_bytes: int
    sample_bytes: int
    samples: int

    @property
    def stride(self) -> int:
        return self.header_bytes + self.samples * self.sample_bytes

    @property
    def count(self) -> int:
        return (self.stop - self.offset) // self.stride

    @property
    def spare_bytes(self) -> int:
        return (self.stop - self.offset) % self.stride

    def header(self, trace: int) -> Header:
        data = self.source.bytes_at(self.offset + trace * self.stride, self.header_bytes)
        return Header(data.ljust(self.header_bytes, b"\0"), self.order)


def find_traces(source: Source, header: Header) -> Traces:
    """Try each length that the headers could mean against where trace headers really are."""
    offset = _first_trace_offset(source, header)
    if offset + TRACE_HEADER_BYTES > source.size:
        raise InputError("it is a SEG-Y header with no traces")
    first = Header(source.bytes_at(offset, TRACE_HEADER_BYTES), header.order)
    stop = source.size - (max(header["trailers"], 0) * TEXT_BYTES if header.is_revision_2 else 0)
    sizes = _trace_header_bytes(header), SAMPLE_FORMATS[header["sample_format"]][1]
    lengths = dict.fromkeys(n for n in _possible_lengths(header, first) if n > 0)
    options = [Traces(source, header.order, offset, stop, *sizes, length) for length in lengths]
    options = [traces for traces in options if traces.count > 0]
    if not options:
        raise InputError("it is truncated: the SEG-Y file ends inside its first trace")
    best = max(options, key=lambda traces: _evidence(traces, first, stated_channels(header)))
    if best.count > 1 and _agreement(best, first) < 0:
        raise InputError("its SEG-Y traces differ in length, or are not as long as its header says")
    return best


def stated_channels(header: Header) -> int:
    """Traces per record by the binary header, or 0."""
    long_count = header["long_traces_per_record"] if header.is_revision_2 else 0
    return max(long_count, 0) or header["traces_per_record"]


def _first_trace_offset(source: Source, header: Header) -> int:
    if header.is_revision_2 and header["first_trace_offset"] >= FILE_HEADER_BYTES:
        return header["first_trace_offset"]
    # Revision 0 leaves the count's bytes free for anything, so there the text must be seen.
    count = header["extended_texts"]
    if count > 0 and (any(header["revision"]) or _is_text(source, FILE_HEADER_BYTES)):
        return FILE_HEADER_BYTES + count * TEXT_BYTES
    return _end_of_texts(source) if count == -1 and any(header["revision"]) else FILE_HEADER_BYTES


def _is_text(source: Source, offset: int) -> bool:
    return b"\0" not in source.bytes_at(offset, 80)


def _end_of_texts(source: Source) -> int:
    for number in range(_MAX_EXTENDED_TEXTS):
        offset = FILE_HEADER_BYTES + number * TEXT_BYTES
        if "((SEG:ENDTEXT))" in decode_text(source.bytes_at(offset, TEXT_BYTES)).replace(" ", ""):
            return offset + TEXT_BYTES
    raise InputError("its extended SEG-Y text headers have no end")


def _trace_header_bytes(header: Header) -> int:
    if not header.is_revision_2:
        return TRACE_HEADER_BYTES
    # The count has four bytes in revision 2.0, and two in 2.1.
    extra = header["short_extra_trace_headers"] or header["extra_trace_headers"]
    return TRACE_HEADER_BYTES * (1 + (extra if 0 < extra < 256 else 0))


def _possible_lengths(header: Header, first: Header) -> Iterator[int]:
    """Samples per trace, from the most trusted to the least."""
    if header.is_revision_2:
        yield header["long_samples"]
    short = header["samples"], first["trace_samples"]
    yield from short
    yield from (header["long_samples"], header["silixa_samples"], first["silixa_trace_samples"])
    # Writers that know no wider field let the 16-bit one wrap around.
    yield from (wraps * _SHORT_FIELD + max(short) for wraps in range(1, _MAX_WRAPS))


def _evidence(traces: Traces, first: Header, channels: int) -> tuple[bool, bool, bool]:
    agreement = _agreement(traces, first)
    fills_file = traces.spare_bytes == 0
    return agreement > 0, agreement == 0, fills_file and channels in (0, traces.count)


def _agreement(traces: Traces, first: Header) -> int:
    """1 if the next trace headers lie where this length puts them, -1 if not, 0 if unknown."""
    fields = ("trace_samples", "trace_interval_us")
    expected = [first[field] for field in fields]
    reached = traces.count + (traces.spare_bytes >= TRACE_HEADER_BYTES)
    others = [traces.header(trace) for trace in {1, traces.count - 1} if 0 < trace < reached]
    written = [other for other in others if any(other.data)]
    if not written or not any(expected):
        return 0
    return 1 if all([other[f] for f in fields] == expected for other in written) else -1
