"""Find the traces of a SEG-Y file, whose header often misstates how long they are."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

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
_SATURATED = (0, 2**15 - 1, 2**16 - 1)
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
    stated = Traces(source, header.order, offset, stop, *sizes, samples=0)
    options = [replace(stated, samples=n) for n in _stated_lengths(header, first) if n > 0]
    return _choose(options, _guesses(stated, header, first), first, stated_channels(header))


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


def _stated_lengths(header: Header, first: Header) -> list[int]:
    """Samples per trace, from the most trusted field to the least."""
    standard = [header["samples"], first["trace_samples"]]
    standard.insert(0 if header.is_revision_2 else 2, header["long_samples"])
    return [*standard, header["silixa_samples"], first["silixa_trace_samples"]]


def _guesses(traces: Traces, header: Header, first: Header) -> Iterator[Traces]:
    """Writers that know no wider field let the 16-bit one overflow, or stop at its limit."""
    short = max(header["samples"], first["trace_samples"])
    if short in _SATURATED and (channels := stated_channels(header)):
        trace_bytes = (traces.stop - traces.offset) // channels - traces.header_bytes
        yield replace(traces, samples=max(trace_bytes // traces.sample_bytes, 1))
    for wraps in range(1, _MAX_WRAPS):
        yield replace(traces, samples=wraps * _SHORT_FIELD + short)


def _choose(stated: list[Traces], guesses: Iterator[Traces], first: Header, count: int) -> Traces:
    options = []
    for traces in chain(stated, guesses):
        if traces.count > 0:
            if _agreement(traces, first) > 0:
                return traces
            options.append(traces)
    # One trace, or blank trace headers: only the size of the file is left to go by.
    tests: tuple[Callable[[Traces], bool], ...] = (
        lambda traces: traces.spare_bytes == 0 and traces.count == count,
        lambda traces: traces.spare_bytes == 0 and (traces in stated or traces.count > 1),
        lambda traces: traces in stated[:1] and _agreement(traces, first) == 0,
    )
    if found := next((traces for test in tests for traces in options if test(traces)), None):
        return found
    if stated and stated[0].count == 0:
        raise InputError("it is truncated: the SEG-Y file ends inside its first trace")
    raise InputError("its SEG-Y traces differ in length, or are not as long as its header says")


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
