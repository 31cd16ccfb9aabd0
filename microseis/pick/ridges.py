"""Follows ridges through a map of onsets, one row of cells at a time."""

from itertools import pairwise

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition.fir import Floats

Cells = NDArray[np.int64]  # each is a row and a column

_MIN_HEIGHT, _SHARP = 0.03, 0.6
_MARGIN = 3  # cells of 0 at each end of a row
_WANDER, _MAX_GAP, _LOOK_BACK, _MIN_CELLS = 2.0, 2, 4, 3  # cells
_BEND = 0.12  # of the steepest slope, in one row
_MAX_CHANGE = 0.5  # in the share that is P: more is a jump to the other phase's ridge


def find_ridges(p: Floats, s: Floats, max_slope: float) -> list[Cells]:
    """The cells of each ridge by ascending row, the highest ridge first.

    A ridge is followed whichever phase it seems, because the network is less sure of that.
    """
    p, s = np.ascontiguousarray(p), np.ascontiguousarray(s)
    peak = np.zeros_like(p)
    _mark_peaks(p, s, peak, *np.zeros((3, p.shape[1] + 2 * _MARGIN), np.float32))
    flat = np.flatnonzero(peak > 0)
    by_height = flat[np.argsort(-peak.ravel()[flat], kind="stable")]
    cells, stops = np.empty((len(flat) + 1, 2), np.int64), np.zeros(len(flat) + 1, np.int64)
    count = _ridges(peak, p, s, by_height, max_slope, cells, stops)
    return [cells[first:stop] for first, stop in pairwise(stops[: count + 1])]


@njit(cache=True, nogil=True)
def _mark_peaks(
    p: Floats, s: Floats, peak: Floats, near_p: Floats, near_s: Floats, height: Floats
) -> None:
    """The height of each row's local maxima. The last three are room for one row, with margins."""
    for row in range(len(p)):
        _nearby(p[row], height, near_p)
        _nearby(s[row], height, near_s)
        for at in range(len(height)):
            height[at] = near_p[at] + near_s[at]
        for at in range(_MARGIN, len(height) - _MARGIN):
            if height[at] < _MIN_HEIGHT:
                continue
            # A sharp P and a sharp S a few cells apart make one peak in their sum.
            is_kept = _is_peak(height, at, _MIN_HEIGHT)
            for other in (at - 2, at - 1, at + 1, at + 2, at):
                if _is_peak(near_p, other, _SHARP) or _is_peak(near_s, other, _SHARP):
                    is_kept = other == at
            peak[row, at - _MARGIN] = height[at] if is_kept else 0


@njit(cache=True, nogil=True)
def _nearby(values: Floats, padded: Floats, near: Floats) -> None:
    inside, x, out = padded[_MARGIN:], padded[_MARGIN - 2 :], near[_MARGIN:]
    for n in range(len(values)):
        inside[n] = values[n]
    for n in range(len(values)):
        out[n] = (x[n] + x[n + 4] + np.float32(2) * (x[n + 1] + x[n + 3])) / 6 + x[n + 2] / 2


@njit(cache=True, nogil=True)
def _is_peak(height: Floats, at: int, least: float) -> bool:
    return height[at] >= least and height[at - 1] < height[at] >= height[at + 1]


@njit(cache=True, nogil=True)
def _ridges(
    peak: Floats, p: Floats, s: Floats, order: Cells, max_slope: float, cells: Cells, stops: Cells
) -> int:
    """Lists their cells one after another, and returns how many ridges there are.

    A ridge takes its cells out of `peak`, so that no other can.
    """
    ridges = 0
    for index in order:
        row, column = divmod(index, p.shape[1])
        if peak[row, column]:
            own, count = cells[stops[ridges] :], 1
            peak[row, column], own[0, 0], own[0, 1] = 0, row, column
            for step in (-1, 1):
                _reverse(own[:count])
                count = _extend(own, count, step, peak, p, s, max_slope)
            if count >= min(_MIN_CELLS, len(p)):
                ridges += 1
                stops[ridges] = stops[ridges - 1] + count
    return ridges


@njit(cache=True, nogil=True)
def _reverse(cells: Cells) -> None:
    for n in range(len(cells) // 2):
        for axis in range(2):
            cells[n, axis], cells[-1 - n, axis] = cells[-1 - n, axis], cells[n, axis]


@njit(cache=True, nogil=True)
def _extend(
    cells: Cells, count: int, step: int, peak: Floats, p: Floats, s: Floats, max_slope: float
) -> int:
    row = cells[count - 1, 0] + step
    while 0 <= row < len(peak) and abs(row - cells[count - 1, 0]) <= _MAX_GAP + 1:
        column = _next(cells[max(count - _LOOK_BACK, 0) : count], row, peak, p, s, max_slope)
        if column >= 0:
            peak[row, column], cells[count, 0], cells[count, 1] = 0, row, column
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
