"""The samples that lie along an arrival."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.pick.curves import Reals, Track

Rows = NDArray[np.int64]

BEFORE, AFTER = np.arange(-32, -6), np.arange(30)  # columns from an onset
_HALF_TAPS = 4  # of the windowed sinc


def windows_along(values: Floats, rows: Rows, column: Reals, lags: NDArray[np.int64]) -> Reals:
    """Rows by consecutive lags, interpolated between samples. What is missing is 0."""
    windows = np.zeros((len(rows), len(lags)))
    _interpolate(values, rows, column + lags[0], windows)
    return windows


@njit(cache=True, nogil=True)
def _interpolate(values: Floats, rows: Rows, start: Reals, windows: Reals) -> None:
    samples = np.empty(windows.shape[1] + 2 * _HALF_TAPS - 1)
    for index, row in enumerate(rows):
        first = int(np.floor(start[index])) - _HALF_TAPS + 1
        for n in range(len(samples)):
            is_known = 0 <= first + n < values.shape[1] and np.isfinite(values[row, first + n])
            samples[n] = values[row, first + n] if is_known else 0.0
        for tap in range(2 * _HALF_TAPS):
            offset = first + tap - start[index]
            weight = np.sinc(offset) * np.sinc(offset / _HALF_TAPS)
            for lag in range(windows.shape[1]):
                windows[index, lag] += weight * samples[tap + lag]


def median(values: Reals) -> float:
    """For a few values, where `np.median` spends its time on options."""
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def power_along(values: Floats, track: Track, lags: NDArray[np.int64]) -> float:
    rows = np.rint(track.row).astype(int).clip(0, len(values) - 1)
    power = np.square(windows_along(values, rows, np.rint(track.column), lags)).mean(axis=1)
    return float(np.average(power, weights=track.probability))
