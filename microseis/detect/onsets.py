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
_AFTER, _BEFORE, _APART = 10, 30, 20
_TOLERANCE = 4
_MIN_MOVEOUT = 6

_MIN_RATIO = 5.0
_NEIGHBOURS = 4  # rows each side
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
    """For each row, the two times in order at which energy steps up the most."""
    onsets = np.full((2, len(values)), np.nan)
    samples = values.shape[1]
    energy, ratio = np.zeros(samples + 1), np.zeros(samples)
    for row in range(len(values)):
        for n in range(samples):
            energy[n + 1] = energy[n] + values[row, n] ** 2
        for n in range(_BEFORE, samples - _AFTER):
            after = (energy[n + _AFTER] - energy[n]) / _AFTER
            ratio[n] = after / ((energy[n] - energy[n - _BEFORE]) / _BEFORE)
        one = _take_peak(ratio)
        other = _take_peak(ratio)
        if other >= 0:
            onsets[0, row], onsets[1, row] = min(one, other), max(one, other)
    return onsets


@njit(cache=True, nogil=True)
def _take_peak(ratio: Columns) -> int:
    """The index of the highest peak, which is then erased. -1 if none is high enough."""
    peak, height = -1, _MIN_RATIO
    for n in range(len(ratio)):
        if ratio[n] > height:
            peak, height = n, ratio[n]
    ratio[max(peak - _APART, 0) : peak + _APART] = 0
    return peak
