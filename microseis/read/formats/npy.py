"""NumPy's .npy. Only its header is parsed, so nothing in it is ever unpickled."""

import numpy as np

from microseis.read.formats import bare
from microseis.read.formats.source import Source, check_shape
from microseis.read.info import FileInfo
from microseis.read.storage import mapped
from microseis.read.storage.encodings import check_real


def recognizes(source: Source) -> bool:
    return source.head.startswith(np.lib.format.MAGIC_PREFIX)


def describe(source: Source) -> FileInfo:
    with source.path.open("rb") as file:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, by_column, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, by_column, dtype = np.lib.format.read_array_header_2_0(file)
        offset = file.tell()
    check_real(dtype)
    axis, guess = bare.time_axis(shape, source.hints)
    check_shape(shape[1 - axis], shape[axis])
    rows, length = shape[::-1] if by_column else shape
    rows, cut = bare.whole_rows(rows, length * dtype.itemsize, source.size - offset)
    by_time = axis == int(by_column)
    channels, samples = (length, rows) if by_time else (rows, length)
    block = mapped.dense_block(offset, channels, samples, dtype.itemsize, by_time)
    layout = mapped.layout(dtype.str, [block])
    return source.describe("NumPy", channels, samples, warnings=guess + cut, layout=layout)
