"""Follows ridges through a map of onsets, one row of cells at a time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import convolve1d, maximum_filter1d

from microseis.condition.fir import Floats

Cell = tuple[int, int]

_MIN_HEIGHT, _SHARP = 0.03, 0.6
_NEARBY = np.array([1, 2, 3, 2, 1], np.float32) / 6
_WANDER, _MAX_GAP, _LOOK_BACK, _MIN_CELLS = 2.0, 2, 4, 3  # cells
_BEND = 0.12  # of the steepest slope, in one row
_MAX_CHANGE = 0.5  # in the share that is P: more is a jump to the other phase's ridge


def find_ridges(p: Floats, s: Floats, max_slope: float) -> Iterator[NDArray[np.int64]]:
    """The cells of each ridge by ascending row, the highest ridge first.

    A ridge is followed whichever phase it seems, because the network is less sure of that.
    """
    peaks = _Peaks(p, s, max_slope)
    for row, column in peaks.by_height:
        if column in peaks.free[row]:
            peaks.free[row].remove(column)
            cells = [(row, column)]
            peaks.extend(cells, -1)
            cells.reverse()
            peaks.extend(cells, 1)
            if len(cells) >= min(_MIN_CELLS, len(p)):
                yield np.array(cells)


class _Peaks:
    """Each row's local maxima, which one ridge at most may take."""

    def __init__(self, p: Floats, s: Floats, max_slope: float) -> None:
        near_p, near_s = (convolve1d(each, _NEARBY, mode="constant") for each in (p, s))
        height = near_p + near_s
        # A sharp P and a sharp S a few cells apart make one peak in their sum.
        sharp = _is_peak(near_p, _SHARP) | _is_peak(near_s, _SHARP)
        is_peak = sharp | (_is_peak(height, _MIN_HEIGHT) & ~maximum_filter1d(sharp, 5))
        self.height, self.p, self.s, self.max_slope = height, p, s, max_slope
        self.free = [np.flatnonzero(row).tolist() for row in is_peak]
        self.by_height = np.argwhere(is_peak)[np.argsort(-height[is_peak], kind="stable")].tolist()

    def extend(self, cells: list[Cell], step: int) -> None:
        row = cells[-1][0] + step
        while 0 <= row < len(self.free) and abs(row - cells[-1][0]) <= _MAX_GAP + 1:
            if (column := self._next(cells[-_LOOK_BACK:], row)) is not None:
                self.free[row].remove(column)
                cells.append((row, column))
            row += step

    def _next(self, recent: list[Cell], row: int) -> int | None:
        (back_row, back), (last_row, last) = recent[0], recent[-1]
        ahead = abs(row - last_row)
        expected = last + ahead * (last - back) / max(abs(last_row - back_row), 1)
        tolerance = _WANDER + ahead * self.max_slope * (1 if len(recent) == 1 else _BEND)
        free, p_share = self.free[row], self._p_share(recent)
        near = free[
            bisect_left(free, expected - tolerance) : bisect_right(free, expected + tolerance)
        ]
        alike = [at for at in near if abs(self._p_share([(row, at)]) - p_share) <= _MAX_CHANGE]
        return max(
            alike, key=lambda at: self.height[row, at] / (1 + abs(at - expected)), default=None
        )

    def _p_share(self, cells: list[Cell]) -> float:
        p, s = (sum(each.item(cell) for cell in cells) for each in (self.p, self.s))
        return p / (p + s + 1e-9)


def _is_peak(height: Floats, least: float) -> NDArray[np.bool_]:
    padded = np.pad(height, ((0, 0), (1, 1)))
    return (height >= least) & (height > padded[:, :-2]) & (height >= padded[:, 2:])
