"""Reads original samples in the one layout that the kernels are compiled for."""

from itertools import pairwise

import numpy as np
from numba import njit

from microseis.condition.fir import Floats
from microseis.read import FileError, Samples, Segment

_TILE = 16  # one cache line of float32


def read_rows(
    segment: Segment, first: int, stop: int, channels: slice | None = None
) -> tuple[Floats, list[str]]:
    """Contiguous, read-only float32, with NaN and a warning for each file that fails."""
    seams = [piece.offset for piece in segment.pieces if first < piece.offset < stop]
    rows = len(range(segment.channels)[channels or slice(None)])
    parts, warnings = [], []
    for low, high in pairwise([first, *seams, stop]):
        try:
            parts.append(_as_rows(segment.read(low, high, channels)))
        except FileError as error:
            parts.append(np.full((rows, high - low), np.nan, np.float32))
            warnings.append(f"{error}. What could not be read is left out.")
    values = np.concatenate(parts, axis=1) if seams else np.ascontiguousarray(parts[0]).view()
    values.flags.writeable = False
    return values, warnings


def _as_rows(values: Samples) -> Floats:
    if not values.flags.f_contiguous or values.flags.c_contiguous:
        return values.astype(np.float32, copy=False)
    result = np.empty(values.shape, np.float32)
    _transpose(values.T, result)
    return result


@njit(cache=True, nogil=True)
def _transpose(by_time: Samples, result: Floats) -> None:
    """In tiles that stay in the cache, which NumPy's own copy does not do."""
    for first in range(0, len(by_time), _TILE):
        tile = by_time[first : first + _TILE]
        for channel in range(len(result)):
            target = result[channel, first : first + _TILE]
            for n in range(len(tile)):
                target[n] = tile[n, channel]
