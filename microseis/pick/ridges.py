"""Follows ridges through a map of onsets, one row of cells at a time."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition.fir import Floats

Cells = NDArray[np.int64]  # each is a row and a column
Mask = NDArray[np.bool_]

_MIN_HEIGHT, _SHARP = 0.03, 0.6
_WANDER, _MAX_GAP, _LOOK_BACK, _MIN_CELLS = 2.0, 2, 4, 3  # cells
_BEND = 0.12  # of the steepest slope, in one row
_MAX_CHANGE = 0.5  # in the share that is P: more is a jump to the other phase's ridge


def find_ridges(p: Floats, s: Floats, max_slope: float) -> list[Cells]:
    """The cells of each ridge by ascending row, the highest ridge first.

    A ridge is followed whichever phase it seems, because the network is less sure of that.
    """
    p, s = np.ascontiguousarray(p), np.ascontiguousarray(s)
    peak = _peaks(p, s)
    flat = np.flatnonzero(peak > 0)
    by_height = flat[np.argsort(-peak.ravel()[flat], kind="stable")]
    return _ridges(peak, p, s, by_height, max_slope)


@njit(cache=True, nogil=True)
def _peaks(p: Floats, s: Floats) -> Floats:
    """The height of each row's local maxima, and 0 elsewhere."""
    peak = np.zeros_like(p)
    for row in range(len(p)):
        near_p, near_s = _nearby(p[row]), _nearby(s[row])
        height = near_p + near_s
        # A sharp P and a sharp S a few cells apart make one peak in their sum.
        is_sharp = _is_peak(near_p, _SHARP) | _is_peak(near_s, _SHARP)
        for at in np.flatnonzero(is_sharp | _is_peak(height, _MIN_HEIGHT)):
            if is_sharp[at] or not is_sharp[max(at - 2, 0) : at + 3].any():
                peak[row, at] = height[at]
    return peak


@njit(cache=True, nogil=True)
def _nearby(values: Floats) -> Floats:
    x, near = np.zeros(len(values) + 4, np.float32), np.empty_like(values)
    x[2:-2] = values
    for n in range(len(near)):
        near[n] = (x[n] + x[n + 4] + np.float32(2) * (x[n + 1] + x[n + 3])) / 6 + x[n + 2] / 2
    return near


@njit(cache=True, nogil=True)
def _is_peak(height: Floats, least: float) -> Mask:
    is_peak = height >= least
    is_peak[1:] &= height[1:] > height[:-1]
    is_peak[:-1] &= height[:-1] >= height[1:]
    return is_peak


@njit(cache=True, nogil=True)
def _ridges(peak: Floats, p: Floats, s: Floats, by_height: Cells, max_slope: float) -> list[Cells]:
    """A ridge takes its cells out of `peak`, so that no other can."""
    ridges, cells = [], np.empty((len(p), 2), np.int64)
    for index in by_height:
        row, column = divmod(index, p.shape[1])
        if peak[row, column]:
            peak[row, column], cells[0], count = 0, (row, column), 1
            for step in (-1, 1):
                cells[:count] = cells[:count][::-1].copy()
                count = _extend(cells, count, step, peak, p, s, max_slope)
            if count >= min(_MIN_CELLS, len(p)):
                ridges.append(cells[:count].copy())
    return ridges


@njit(cache=True, nogil=True)
def _extend(
    cells: Cells, count: int, step: int, peak: Floats, p: Floats, s: Floats, max_slope: float
) -> int:
    row = cells[count - 1, 0] + step
    while 0 <= row < len(peak) and abs(row - cells[count - 1, 0]) <= _MAX_GAP + 1:
        column = _next(cells[max(count - _LOOK_BACK, 0) : count], row, peak, p, s, max_slope)
        if column >= 0:
            peak[row, column], cells[count] = 0, (row, column)
            count += 1
        row += step
    return count


@njit(cache=True, nogil=True)
def _next(recent: Cells, row: int, peak: Floats, p: Floats, s: Floats, max_slope: float) -> int:
    """The column in which a ridge goes on, or -1."""
    (back_row, back), (last_row, last) = recent[0], recent[-1]
    ahead = abs(row - last_row)
    expected = last + ahead * (last - back) / max(abs(last_row - back_row), 1)
    tolerance = _WANDER + ahead * max_slope * (1 if len(recent) == 1 else _BEND)
    of_p = of_s = 0.0
    for cell_row, cell in recent:
        of_p, of_s = of_p + p[cell_row, cell], of_s + s[cell_row, cell]
    best, best_worth = -1, 0.0
    low, high = int(np.ceil(expected - tolerance)), int(np.floor(expected + tolerance))
    for at in range(max(low, 0), min(high + 1, peak.shape[1])):
        change = p[row, at] / (p[row, at] + s[row, at] + 1e-9) - of_p / (of_p + of_s + 1e-9)
        worth = peak[row, at] / (1 + abs(at - expected))
        if worth > best_worth and abs(change) <= _MAX_CHANGE:
            best, best_worth = at, worth
    return best
