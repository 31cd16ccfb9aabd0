"""Runs a network that judges one window at a time along a record of any length."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from microseis.condition.fir import Floats

_PIXELS_AT_ONCE = 500_000  # larger batches fall out of the cache
_LEAST_LOGIT = -3.0  # a confidence of 0.05, well under any threshold


def cut(values: Floats, row: int, column: int, rows: int, columns: int) -> Floats:
    """A window that may reach past any edge. What is missing becomes 0."""
    window = np.zeros((rows, columns), np.float32)
    known = values[max(row, 0) : max(row + rows, 0), max(column, 0) : max(column + columns, 0)]
    window[max(-row, 0) :, max(-column, 0) :][: known.shape[0], : known.shape[1]] = known
    window[~np.isfinite(window)] = 0
    return window


def aligned_starts(first: int, earliest: int, stop: int, hop: int) -> range:
    """Columns on the segment's own grid, where column 0 is sample `first`, so that chunks agree."""
    return range(earliest + -(first + earliest) % hop, stop, hop)


def in_batches(
    judge: Callable[[Floats], Floats], image_at: Callable[[int], Floats], starts: Sequence[int]
) -> Floats:
    """What `judge` says of each window, with only a batch of them in memory."""
    size = max(_PIXELS_AT_ONCE // image_at(starts[0]).size, 1)
    batches = (starts[first : first + size] for first in range(0, len(starts), size))
    return np.concatenate([judge(np.stack([image_at(s) for s in batch])) for batch in batches])


def peaks(logits: Floats, radius: int) -> NDArray[np.intp]:
    """The windows that none within `radius` beats. Of equals, the first counts."""
    rank = np.empty(len(logits), np.intp)
    rank[np.argsort(-logits, kind="stable")] = np.arange(len(logits), 0, -1)
    is_best = rank == maximum_filter1d(rank, 2 * radius + 1, mode="constant")
    return np.flatnonzero(is_best & (logits >= _LEAST_LOGIT))
