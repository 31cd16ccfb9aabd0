"""Reads original samples in the one layout that the kernels are compiled for."""

from itertools import pairwise

import numpy as np
from numba import njit

from microseis.condition.fir import Floats
from microseis.read import FileError, Samples, Segment

_TILE_CHANNELS, _TILE_SAMPLES = 32, 128


def read_rows(
    segment: Segment, first: int, stop: int, channels: slice | None = None
) -> tuple[Floats, list[str]]:
    """Contiguous, read-only float32, with NaN and a warning for each file that fails."""
    seams = [piece.offset for piece in segment.pieces if first < piece.offset < stop]
    rows = len(range(segment.channels)[channels or slice(None)])
    values, warnings = np.empty((rows, stop - first), np.float32), []
    for low, high in pairwise([first, *seams, stop]):
        try:
            part = segment.read(low, high, channels)
        except FileError as error:
            part = np.full((rows, high - low), np.nan, np.float32)
            warnings.append(f"{error}. What could not be read is left out.")
        if not seams and part.flags.c_contiguous and part.dtype == np.float32:
            values = part.view()
        elif part.flags.f_contiguous:
            _transpose(part.T, values, low - first)
        else:
            values[:, low - first : high - first] = part
    values.flags.writeable = False
    return values, warnings


@njit(cache=True, nogil=True)
def _transpose(by_time: Samples, result: Floats, offset: int) -> None:
    """In tiles that stay in the cache, which NumPy's own copy does not do."""
    samples, channels = by_time.shape
    tile = np.empty((_TILE_SAMPLES, _TILE_CHANNELS), np.float32)
    for first in range(0, samples, _TILE_SAMPLES):
        length = min(_TILE_SAMPLES, samples - first)
        for low in range(0, channels, _TILE_CHANNELS):
            width = min(_TILE_CHANNELS, channels - low)
            # Unsigned indices spare the compiler the test for negative ones.
            for n in range(length):
                for c in range(width):
                    tile[n, c] = by_time[np.uint64(first + n), np.uint64(low + c)]
            for c in range(width):
                for n in range(length):
                    result[np.uint64(low + c), np.uint64(offset + first + n)] = tile[n, c]
