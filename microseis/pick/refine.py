"""From a track to a pick on every row, timed to a fraction of a sample by its waveform."""

from collections.abc import Sequence

import numpy as np
from numba import njit
from scipy.ndimage import gaussian_filter1d, median_filter

from microseis.condition.fir import Floats
from microseis.pick.curves import PhasePicks, Reals, Track
from microseis.pick.windows import Rows, windows_along

_LAGS = np.arange(-4, 17)  # columns around an onset that are matched
_TAPER = np.minimum(np.linspace(3, 0.1, len(_LAGS)), 1)
_DERIVATIVE = np.fft.irfft(2j * np.pi * np.fft.rfftfreq(64) * np.fft.rfft(np.eye(len(_LAGS)), 64))[
    :, : len(_LAGS)
]
_SEARCH, _ROUNDS = 4, 4  # columns each way, and refinements after that
_STRETCH_VALUES = 15  # about how many independent values a few rows of windows hold
_SMOOTH_ROWS, _TRACK_ROWS = 2.0, 4.0
_MAX_SHIFT = 0.7  # columns in one round: beyond it a wave is not linear in its shift
_VISIBLE, _VISIBLE_SHARE = 0.5, 0.7  # a probability, or for a faint arrival a share of its best
_MIN_ROWS = 3
_OVERLAP = 14  # columns


def pick_rows(values: Floats, track: Track, others: Sequence[Track] = ()) -> PhasePicks | None:
    """The network sets the arrival's time as a whole, and matching its waveform sets its shape.

    Where one of the `others` overlaps that waveform, the network's time stands.
    """
    rows, probability = _visible_rows(values, track)
    if len(rows) < _MIN_ROWS:
        return None
    doubt = np.interp(rows, track.row, track.doubt)
    rough = _smoothed(rows, _extended(track, rows), 1 / doubt**2, _TRACK_ROWS)
    is_alone = np.ones(len(rows), bool)
    for other in (each for each in others if track.is_beside(each, 2 * _OVERLAP)):
        if other.mass.mean() > track.mass.mean() / 2:
            is_alone &= ~(np.abs(other.at(rows.astype(float)) - rough) < _OVERLAP)
    column = rough.copy()
    if is_alone.sum() >= _MIN_ROWS:
        column[is_alone] = align(values, rows[is_alone], rough[is_alone], doubt[is_alone])
    is_inside = (column >= 0) & (column <= values.shape[1] - 1)
    if is_inside.sum() < _MIN_ROWS:
        return None
    return PhasePicks(
        track.phase, *(each[is_inside] for each in (rows, column, probability, doubt))
    )


def align(values: Floats, rows: Rows, rough: Reals, doubt: Reals) -> Reals:
    """Moves each time until its row matches the arrival's common waveform, whatever its polarity.

    A row that matches poorly stays near `rough`, whose standard deviation is `doubt`.
    """
    column = _searched(values, rows, rough, doubt)
    for _ in range(_ROUNDS):
        shift, weight = _shifts(windows_along(values, rows, column, _LAGS) * _TAPER)
        prior = 1 / (doubt**2 + 1) / _TRACK_ROWS
        wanted = (weight * (column + shift) + prior * rough) / (weight + prior)
        column = _smoothed(rows, wanted, weight + prior, _SMOOTH_ROWS)
        column -= np.average(column - rough, weights=1 / doubt**2)
    return column


def _searched(values: Floats, rows: Rows, rough: Reals, doubt: Reals) -> Reals:
    """Finds the right cycle, for stretches where the network is off by more than a sample."""
    shifts = np.arange(-_SEARCH, _SEARCH + 1)
    wide = windows_along(
        values, rows, rough, np.arange(_LAGS[0] - _SEARCH, _LAGS[-1] + _SEARCH + 1)
    )
    wide /= np.linalg.norm(wide, axis=1, keepdims=True) + 1e-9
    moved = np.lib.stride_tricks.sliding_window_view(wide, len(_LAGS), axis=1)
    waveform = _common_waveform(moved[:, _SEARCH] * _TAPER / doubt[:, None])
    match = np.square(np.einsum("rsl,l->rs", moved, waveform * _TAPER))
    evidence = _STRETCH_VALUES * gaussian_filter1d(match, _TRACK_ROWS, axis=0)
    best = np.argmax(evidence - (shifts / doubt[:, None]) ** 2 / 2, axis=1)
    return rough + median_filter(shifts[best], 9, mode="nearest")


def _common_waveform(windows: Reals) -> Reals:
    return np.linalg.eigh(windows.T @ windows)[1][:, -1]


def _shifts(windows: Reals) -> tuple[Reals, Reals]:
    """Each row's delay behind the common waveform, and the inverse of that delay's variance."""
    levelled = windows / (np.linalg.norm(windows, axis=1, keepdims=True) + 1e-9)
    waveform = _common_waveform(levelled)
    slope = waveform @ _DERIVATIVE
    slope -= (slope @ waveform) * waveform
    size, lean = levelled @ waveform, levelled @ slope / (slope @ slope + 1e-9)
    shift = np.clip(-lean * size / (size**2 + 0.02), -_MAX_SHIFT, _MAX_SHIFT)
    unexplained = np.maximum(1 - size**2 - lean**2 * (slope @ slope), 0.02)
    # Noise is narrow in band, so a window holds only a few independent values.
    return shift, 4 * size**2 * (slope @ slope) / unexplained


def _visible_rows(values: Floats, track: Track) -> tuple[Rows, Reals]:
    half_cell = np.diff(track.row).min(initial=8.0) / 2
    rows = np.arange(len(values))
    rows = rows[np.abs(rows[:, None] - track.row).min(axis=1) <= half_cell]
    probability = np.interp(rows, track.row, track.probability)
    column = np.interp(rows, track.row, track.column).round().clip(0, values.shape[1] - 1)
    is_clear = probability >= min(_VISIBLE, _VISIBLE_SHARE * track.score)
    keep = is_clear & np.isfinite(values[rows, column.astype(int)])
    return rows[keep], probability[keep] * max(track.p_share, 1 - track.p_share)


def _extended(track: Track, rows: Rows) -> Reals:
    """Between the track's points, and straight on past its ends."""
    inside = np.interp(rows, track.row, track.column)
    if len(track.row) < 2:
        return inside
    slope = np.interp(rows, track.row, np.gradient(track.column, track.row))
    return inside + slope * (rows - np.clip(rows, track.row[0], track.row[-1]))


@njit(cache=True, nogil=True, error_model="numpy")
def _smoothed(rows: Rows, column: Reals, weight: Reals, sigma: float) -> Reals:
    """A weighted straight line through each row's neighbours, done twice to keep an apex sharp."""
    once = column[0] + _local_lines(rows, column - column[0], weight, sigma)
    return once + _local_lines(rows, column - once, weight, sigma)


@njit(cache=True, nogil=True, error_model="numpy")
def _local_lines(rows: Rows, column: Reals, weight: Reals, sigma: float) -> Reals:
    radius = int(4 * sigma + 0.5)
    bell, fitted = np.exp(-((np.arange(radius + 1) / sigma) ** 2) / 2), np.empty(len(rows))
    for index, row in enumerate(rows):
        total = x = xx = y = xy = 0.0
        for other in range(max(index - radius, 0), min(index + radius + 1, len(rows))):
            away = rows[other] - row
            share = weight[other] * bell[abs(away)] if abs(away) <= radius else 0.0
            total, x, xx = total + share, x + share * away, xx + share * away**2
            y, xy = y + share * column[other], xy + share * away * column[other]
        x, xx, y, xy = x / total, xx / total, y / total, xy / total
        fitted[index] = y - x * (xy - x * y) / (xx - x**2 + 1e-6)
    return fitted
