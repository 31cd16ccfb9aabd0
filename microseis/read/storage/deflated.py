"""One array in a zlib stream, as MATLAB saves by default. It is unpacked a little at a time."""

import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.read.storage.window import Window

_STEP_BYTES = 1 << 20


def layout(offset: int, skipped: int, dtype: str, row_length: int, by_time: bool) -> dict[str, Any]:
    """The stream starts at `offset` in the file, and the array `skipped` bytes into the stream."""
    position = {"offset": offset, "skipped": skipped, "row_length": row_length}
    return {"storage": "deflated", "dtype": dtype, "by_time": by_time, **position}


def read(path: Path, layout: dict[str, Any], window: Window) -> NDArray[Any]:
    dtype, length = np.dtype(layout["dtype"]), layout["row_length"]
    rows, columns = (window.times, window.channels)[:: 1 if layout["by_time"] else -1]
    result = np.empty((rows.stop - rows.start, columns.stop - columns.start), dtype)
    with path.open("rb") as file:
        stream = Inflater(file, layout["offset"])
        for row, target in enumerate(result, rows.start):
            stream.skip_to(layout["skipped"] + (row * length + columns.start) * dtype.itemsize)
            target[:] = np.frombuffer(stream.read(target.nbytes), dtype)
    return result.T if layout["by_time"] else result


class Inflater:
    """Reads forward through a zlib stream that lies inside a file."""

    def __init__(self, file: BinaryIO, offset: int) -> None:
        file.seek(offset)
        self._file = file
        self._zlib = zlib.decompressobj()
        self._position = 0

    def read(self, count: int) -> bytes:
        data = bytearray()
        while len(data) < count:
            data += self._unpack(count - len(data))
        self._position += count
        return bytes(data)

    def skip_to(self, position: int) -> None:
        while self._position < position:
            self.read(min(position - self._position, _STEP_BYTES))

    def verify(self) -> None:
        """Go on to the checksum at the end: a damaged stream unpacks to wrong numbers unnoticed."""
        while not self._zlib.eof:
            self._unpack(_STEP_BYTES)

    def tell(self) -> int:
        return self._position

    def _unpack(self, at_most: int) -> bytes:
        was_over = self._zlib.eof
        packed = self._zlib.unconsumed_tail or self._file.read(1 << 16)
        unpacked = self._zlib.decompress(packed, at_most)
        if was_over or not (packed or unpacked):
            raise InputError("it is truncated inside its compressed array")
        return unpacked
