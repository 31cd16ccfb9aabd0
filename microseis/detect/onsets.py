"""P and S picks from energy ratios, for events clear enough that the two can be told apart.

One arrival alone could be either phase, so it is not picked. Two are P and S only if their times
along the fiber fall on a Wadati line, with the slope of a rock's Vp/Vs.
"""

import numpy as np
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from microseis.condition import WorkingCopy
from microseis.condition.fir import Floats
from microseis.detect.detection import Picks

Columns = NDArray[np.float64]  # a working sample for each row, or NaN

# In working samples, which are 2 ms for a band that ends at 200 Hz.
_AFTER, _BEFORE, _APART = 12, 30, 20
_TOLERANCE = 4
_MIN_MOVEOUT = 6

_MIN_RATIO = 3.0
_POOLED, _NEIGHBOURS = 2, 6  # rows each side
_MIN_ROWS = 12
_VP_VS = (1.35, 2.4)


def pick_phases(copy: WorkingCopy, first: int, stop: int) -> tuple[Picks, ...]:
    """Picks between these columns of the working copy: both phases, or none."""
    first = max(first - _BEFORE - _APART, 0)
    p, s = _two_sharpest_onsets(np.ascontiguousarray(copy.values[:, first:stop]))
    rows = np.flatnonzero(_follows_neighbours(p) & _follows_neighbours(s))
    rows = rows[_on_wadati_line(p[rows], s[rows])]
    if len(rows) < _MIN_ROWS:
        return ()
    channels = copy.grid.channel_of(rows)
    p_ns, s_ns = (np.array([copy.time_ns(first + at) for at in phase[rows]]) for phase in (p, s))
    return Picks("P", channels, p_ns), Picks("S", channels, s_ns)


def _follows_neighbours(onset: Columns) -> NDArray[np.bool_]:
    """Whether a pick lies midway between the picks on either side, at most distances."""
    around = sliding_window_view(
        np.pad(onset, _NEIGHBOURS, constant_values=np.nan), 2 * _NEIGHBOURS + 1
    )
    midway = (around[:, :_NEIGHBOURS] + around[:, :_NEIGHBOURS:-1]) / 2
    return (np.abs(midway - onset[:, None]) <= _TOLERANCE).sum(axis=1) >= _NEIGHBOURS / 2


def _on_wadati_line(p: Columns, s: Columns) -> NDArray[np.bool_]:
    nowhere = np.zeros(len(p), bool)
    order = np.argsort(p, kind="stable")
    early, late = order[: len(p) // 2], order[len(p) - len(p) // 2 :]
    if len(p) < _MIN_ROWS or np.median(p[late] - p[early]) < _MIN_MOVEOUT:
        return nowhere
    slope = np.median((s[late] - s[early]) / np.maximum(p[late] - p[early], 1))
    residual = s - slope * p
    fits = np.abs(residual - np.median(residual)) <= 2 * _TOLERANCE
    return fits if _VP_VS[0] <= slope <= _VP_VS[1] and fits.mean() > 0.5 else nowhere


@njit(cache=True, nogil=True, error_model="numpy")
def _two_sharpest_onsets(values: Floats) -> Columns:
    """For each row, the two times in order at which it and its neighbours gain the most energy."""
    rows, samples = values.shape
    energy = np.zeros((rows, samples + 1))  # cumulative
    for row in range(rows):
        for n in range(samples):
            value = values[row, n]
            energy[row, n + 1] = energy[row, n] + (0 if np.isnan(value) else value * value)
    onsets = np.full((2, rows), np.nan)
    pooled, ratio = np.zeros(samples + 1), np.zeros(samples)
    for row in range(rows):
        pooled[:] = 0
        for other in range(max(row - _POOLED, 0), min(row + _POOLED + 1, rows)):
            for n in range(samples + 1):
                pooled[n] += energy[other, n]
        for n in range(_AFTER, samples - _AFTER):
            before = min(n, _BEFORE)
            after = (pooled[n + _AFTER] - pooled[n]) / _AFTER
            ratio[n] = after / ((pooled[n] - pooled[n - before]) / before)
        one, another = _take_peak(ratio), _take_peak(ratio)
        if another >= 0:
            onsets[0, row] = _change_point(energy[row], min(one, another))
            onsets[1, row] = _change_point(energy[row], max(one, another))
    return onsets


@njit(cache=True, nogil=True, error_model="numpy")
def _change_point(energy: Columns, near: int) -> float:
    """Where Akaike's criterion splits one row's samples into quiet and loud, or NaN."""
    first, stop = max(near - _APART, 0), min(near + 2 * _AFTER, len(energy) - 1)
    best, lowest = np.nan, np.inf
    for n in range(near - _AFTER // 2, min(near + _AFTER, stop - 1)):
        quiet = (energy[n] - energy[first]) / (n - first)
        loud = (energy[stop] - energy[n]) / (stop - n)
        if quiet > 0 and loud > _MIN_RATIO * quiet:
            criterion = (n - first) * np.log(quiet) + (stop - n) * np.log(loud)
            if criterion < lowest:
                best, lowest = n, criterion
    return best


@njit(cache=True, nogil=True)
def _take_peak(ratio: Columns) -> int:
    """The index of the highest peak, which is then erased. -1 if none is high enough."""
    peak, height = -1, _MIN_RATIO
    for n in range(len(ratio)):
        if ratio[n] > height:
            peak, height = n, ratio[n]
    ratio[max(peak - _APART, 0) : peak + _APART] = 0
    return peak
