"""NumPy's .npy. Only its header is parsed, so nothing in it is ever unpickled."""

import numpy as np

from microseis.read.formats import bare
from microseis.read.formats.source import Source
from microseis.read.info import FileInfo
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
    stored_shape, by_time = shape[::-1] if by_column else shape, axis == int(by_column)
    return bare.describe_dense(source, "NumPy", offset, dtype, stored_shape, by_time).warned(*guess)
