"""Reads the same stretch of many long traces, without Python's lock between one and the next."""

import os
from typing import Any

import numpy as np
from numba import njit, types
from numpy.typing import NDArray

from microseis.errors import InputError

_pread: Any = types.ExternalFunction(
    "pread", types.intp(types.intc, types.uintp, types.uintp, types.int64)
)


def gather(descriptor: int, offset: int, stride: int, rows: NDArray[np.uint8], swap: bool) -> None:
    """Fills each row with the file's bytes from `offset` on, and `stride` further for the next.

    `swap` reverses every four bytes, while they are still in the cache.
    """
    words = rows.view(np.uint32) if swap else np.empty((len(rows), 0), np.uint32)
    for row in range(_read_rows(descriptor, offset, stride, rows, words), len(rows)):
        # A read fell short. Python's own call says why, or goes on after a signal.
        if os.preadv(descriptor, [rows[row].data], offset + row * stride) < rows.shape[1]:
            raise InputError("it is shorter than when it was first read")
        words[row].byteswap(inplace=True)


@njit(cache=True, nogil=True)
def _read_rows(
    descriptor: int, offset: int, stride: int, rows: NDArray[np.uint8], words: NDArray[np.uint32]
) -> int:
    """How many were read whole."""
    for row in range(len(rows)):
        address, size, own = rows[row].ctypes.data, np.uintp(rows.shape[1]), words[row]
        if _pread(np.intc(descriptor), address, size, offset + row * stride) != rows.shape[1]:
            return row
        for n in range(len(own)):
            x = own[n]
            own[n] = x >> 24 | x >> 8 & 0xFF00 | (x & 0xFF00) << 8 | (x & 0xFF) << 24
    return len(rows)
