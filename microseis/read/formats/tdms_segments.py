"""Walk the segments of a TDMS file, and note where its samples lie."""

import struct
from dataclasses import dataclass, field
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from microseis.errors import InputError
from microseis.read.storage import mapped
from microseis.times import NS_PER_S, format_time

SIGNATURE = b"TDSm"
_LEAD_IN_BYTES = 28
_MAX_METADATA_BYTES = 64 << 20
_HAS_METADATA, _NEW_LIST, _HAS_DATA, _INTERLEAVED, _BIG_ENDIAN, _DAQMX = 2, 4, 8, 32, 64, 128
_NO_DATA, _AS_BEFORE, _NUMERIC_INDEX = 0xFFFFFFFF, 0, 20
_STRING, _TIME = 0x20, 0x44
_NUMBERS = dict(enumerate("bhiqBHIQfd", 1)) | {0x19: "f", 0x1A: "d"}
_OTHER_BYTES = {0: 0, 0x21: 1, 0x08000C: 8, 0x10000D: 16}  # void, boolean, complex
_SECONDS_1904_TO_1970 = 2_082_844_800


class IrregularError(Exception):
    """The file may be valid, but its channels do not form one evenly stored array."""


class _Index(NamedTuple):
    kind: str
    samples: int  # in one chunk


@dataclass
class Contents:
    properties: dict[str, Any] = field(default_factory=dict)  # of all objects; the first wins
    channels: list[bytes] = field(default_factory=list)
    dtype: str = ""
    blocks: list[mapped.Block] = field(default_factory=list)
    is_cut: bool = False


def read_contents(file: BinaryIO, size: int) -> Contents:
    walk = _Walk(file, size)
    offset: int | None = 0
    while offset is not None and offset < size:
        offset = walk.segment(offset)
    return walk.contents


class _Cursor:
    def __init__(self, data: bytes, order: str) -> None:
        self._data, self._order, self._at = data, order, 0

    def unpack(self, kinds: str) -> tuple[Any, ...]:
        values = struct.unpack_from(self._order + kinds, self._data, self._at)
        self._at += struct.calcsize(self._order + kinds)
        return values

    def number(self, kind: str = "I") -> Any:
        return self.unpack(kind)[0]

    def string(self) -> bytes:
        return self.number(f"{self.number()}s")

    def value(self) -> Any:
        kind = self.number()
        if kind == _STRING:
            return self.string()
        if kind == _TIME:
            return self._time()
        if kind in _OTHER_BYTES:
            return self.unpack(f"{_OTHER_BYTES[kind]}x") or None
        if kind not in _NUMBERS:
            raise IrregularError
        return self.number(_NUMBERS[kind])

    def _time(self) -> str | None:
        seconds, fraction = self.unpack("Qq")[::-1] if self._order == "<" else self.unpack("qQ")
        time_ns = (seconds - _SECONDS_1904_TO_1970) * NS_PER_S + (fraction * NS_PER_S >> 64)
        return format_time(time_ns) if 0 <= time_ns < 2**63 else None


class _Walk:
    """A segment states only what differs from the one before, so the walk carries that state."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self.contents = Contents()
        self._file, self._size = file, size
        self._listed: dict[bytes, _Index | None] = {}
        self._last_index: dict[bytes, _Index] = {}
        self._last_metadata = (0, b"")

    def segment(self, offset: int) -> int | None:
        """Take in one segment, and say where the next begins, if it can."""
        self._file.seek(offset)
        lead_in = self._file.read(_LEAD_IN_BYTES).ljust(_LEAD_IN_BYTES, b"\xff")
        flags = int.from_bytes(lead_in[4:8], "little")
        order = ">" if flags & _BIG_ENDIAN else "<"
        length, metadata_bytes = struct.unpack_from(f"{order}QQ", lead_in, 12)
        start, stop = offset + _LEAD_IN_BYTES + metadata_bytes, offset + _LEAD_IN_BYTES + length
        if not lead_in.startswith(SIGNATURE) or start > min(stop, self._size):
            self.contents.is_cut = True
            return None
        # A writer that crashes leaves the length at its largest value.
        self.contents.is_cut = stop > self._size
        if flags & _DAQMX:
            raise IrregularError
        if flags & _HAS_METADATA:
            self._take_metadata(metadata_bytes, flags, order)
        if flags & _HAS_DATA:
            self._take_data(start, min(stop, self._size) - start, flags, order)
        return stop

    def _take_metadata(self, count: int, flags: int, order: str) -> None:
        if count > _MAX_METADATA_BYTES:
            raise InputError(f"its TDMS header claims {count:,} bytes of properties")
        metadata = flags, self._file.read(count)
        if metadata == self._last_metadata:
            return
        self._last_metadata = metadata
        if flags & _NEW_LIST:
            self._listed = {}
        cursor = _Cursor(metadata[1], order)
        for _ in range(cursor.number()):
            path = cursor.string()
            self._listed[path] = self._read_index(path, cursor)
            for _ in range(cursor.number()):
                name = cursor.string().decode(errors="replace")
                self.contents.properties.setdefault(name, cursor.value())

    def _read_index(self, path: bytes, cursor: _Cursor) -> _Index | None:
        length = cursor.number()
        if length in (_NO_DATA, _AS_BEFORE):
            return self._last_index.get(path) if length == _AS_BEFORE else None
        kind, _, samples = cursor.unpack("IIQ")
        if length != _NUMERIC_INDEX or kind not in _NUMBERS:
            raise IrregularError
        self._last_index[path] = _Index(_NUMBERS[kind], samples)
        return self._last_index[path]

    def _take_data(self, start: int, count: int, flags: int, order: str) -> None:
        stored = {path: index for path, index in self._listed.items() if index and index.samples}
        if not stored or not count:
            return
        index, *unlike = set(stored.values())
        dtype, contents = np.dtype(order + index.kind), self.contents
        if not contents.channels:
            contents.channels, contents.dtype = list(stored), dtype.str
        if unlike or (contents.channels, contents.dtype) != (list(stored), dtype.str):
            raise IrregularError
        if flags & _INTERLEAVED:
            samples = count // (len(stored) * dtype.itemsize)
            self._add(mapped.dense_block(start, len(stored), samples, dtype.itemsize, True))
        else:
            self._take_chunks(start, count, index.samples, dtype.itemsize)

    def _take_chunks(self, start: int, count: int, samples: int, size: int) -> None:
        """Chunks that each hold a stretch of the first channel, then of the second, and so on."""
        contents, channels = self.contents, len(self.contents.channels)
        if contents.is_cut and not contents.blocks and count < channels * samples * size:
            channels = count // (samples * size)  # the only chunk: its whole channels are all left
            del contents.channels[channels:]
        if not channels:
            return
        chunk_bytes = channels * samples * size
        chunks, spare = divmod(count, chunk_bytes)
        block = mapped.dense_block(start, channels, samples, size, False)
        self._add(block._replace(repeats=chunks, repeat_stride=chunk_bytes))
        if not contents.is_cut:
            shorter = spare // (channels * size)
            self._add(mapped.dense_block(start + count - spare, channels, shorter, size, False))

    def _add(self, block: mapped.Block) -> None:
        if block.samples and block.repeats:
            mapped.append(self.contents.blocks, block)
