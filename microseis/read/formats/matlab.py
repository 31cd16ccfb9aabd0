"""MATLAB's .mat, versions 5 to 7. SciPy can only load a whole array, so the tags are read here."""

import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from microseis.errors import InputError
from microseis.read.formats import bare
from microseis.read.formats.source import Source
from microseis.read.info import FileInfo
from microseis.read.storage import deflated

_HEADER_BYTES, _TAG_BYTES, _MAX_FIELD_BYTES = 128, 8, 1024
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_MATRIX, _COMPRESSED = 14, 15
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX_OR_LOGICAL = 0x0A00
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}


class _Array(NamedTuple):
    name: str
    shape: tuple[int, ...]
    dtype: str
    offset: int  # of the values: in the file, or in the stream if there is one
    stream_offset: int | None = None


def recognizes(source: Source) -> bool:
    return source.head.startswith(b"MATLAB") and source.head[126:128] in _BYTE_ORDERS


def describe(source: Source) -> FileInfo:
    with source.path.open("rb") as file:
        arrays = {array.name: array for array in _arrays(file, source)}
    name, choice = bare.choose({name: array.shape for name, array in arrays.items()}, source.hints)
    array = arrays[name]
    axis, guess = bare.time_axis(array.shape, source.hints)
    by_time = axis == 1  # MATLAB stores column after column
    if array.stream_offset is None:
        stored = array.offset, np.dtype(array.dtype), array.shape[::-1], by_time
        return bare.describe_dense(source, "MATLAB", *stored).warned(*choice, *guess)
    with source.path.open("rb") as file:
        deflated.Inflater(file, array.stream_offset).verify()
    return source.describe(
        "MATLAB",
        array.shape[1 - axis],
        array.shape[axis],
        warnings=choice + guess,
        layout=deflated.layout(
            array.stream_offset, array.offset, array.dtype, array.shape[0], by_time
        ),
    )


def _arrays(file: BinaryIO, source: Source) -> Iterator[_Array]:
    order, offset = _BYTE_ORDERS[source.head[126:128]], _HEADER_BYTES
    while offset + _TAG_BYTES <= source.size:
        file.seek(offset)
        kind, count = struct.unpack(f"{order}II", file.read(_TAG_BYTES))
        offset += _TAG_BYTES
        if kind == _COMPRESSED:
            stream = deflated.Inflater(file, offset)
            stream.skip_to(_TAG_BYTES)
            if array := _numeric_array(stream, order):
                yield array._replace(stream_offset=offset)
        elif kind != _MATRIX:
            return
        elif array := _numeric_array(file, order):
            yield array
        offset += count


def _numeric_array(stream: BinaryIO | deflated.Inflater, order: str) -> _Array | None:
    (flags,) = struct.unpack_from(f"{order}I", _field(stream, order))
    if flags & 0xFF not in _NUMERIC_CLASSES or flags & _COMPLEX_OR_LOGICAL:
        return None
    shape = tuple(np.frombuffer(_field(stream, order), f"{order}i4").tolist())
    name = _field(stream, order).decode(errors="replace")
    kind, _ = struct.unpack(f"{order}II", stream.read(_TAG_BYTES))
    return _Array(name, shape, order + _TYPES[kind], stream.tell()) if kind in _TYPES else None


def _field(stream: BinaryIO | deflated.Inflater, order: str) -> bytes:
    tag = stream.read(_TAG_BYTES)
    kind, count = struct.unpack(f"{order}II", tag)
    if kind >> 16:  # up to four bytes are packed into the tag itself
        return tag[4 : 4 + (kind >> 16)]
    if count > _MAX_FIELD_BYTES:
        raise InputError("its MATLAB header is damaged")
    return stream.read(count + -count % _TAG_BYTES)[:count]
