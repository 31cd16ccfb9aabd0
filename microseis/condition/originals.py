"""Reads original samples in the one layout that the kernels are compiled for."""

from itertools import pairwise

import numpy as np

from microseis.condition.fir import Floats
from microseis.read import FileError, Samples, Segment

_TRANSPOSED_SAMPLES = 128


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
        else:
            _copy(part, values[:, low - first : high - first])
    values.flags.writeable = False
    return values, warnings


def _copy(source: Samples, target: Floats) -> None:
    """A file stored by time is transposed a few samples at once, which stay in the cache."""
    is_by_time = source.strides[0] < source.strides[1]
    length = _TRANSPOSED_SAMPLES if is_by_time else max(source.shape[1], 1)
    for first in range(0, source.shape[1], length):
        target[:, first : first + length] = source[:, first : first + length]
