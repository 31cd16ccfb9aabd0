"""The samples that lie along an arrival."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.pick.curves import Reals

Rows = NDArray[np.int64]

_HALF_TAPS, _STEPS = 4, 1024  # of the windowed sinc, and between two samples
_OFFSETS = np.arange(1 - _HALF_TAPS, _HALF_TAPS + 1) - np.arange(_STEPS)[:, None] / _STEPS
_TAPS = np.sinc(_OFFSETS) * np.sinc(_OFFSETS / _HALF_TAPS)


def windows_along(values: Floats, rows: Rows, column: Reals, lags: NDArray[np.int64]) -> Reals:
    """Rows by consecutive lags, interpolated between samples. What is missing is 0."""
    windows = np.zeros((len(rows), len(lags)))
    _interpolate(values, rows, column + lags[0], windows)
    return windows


@njit(cache=True, nogil=True)
def _interpolate(values: Floats, rows: Rows, start: Reals, windows: Reals) -> None:
    samples = np.empty(windows.shape[1] + 2 * _HALF_TAPS - 1)
    for index, row in enumerate(rows):
        whole, step = divmod(round(start[index] * _STEPS), _STEPS)
        first, window = whole - _HALF_TAPS + 1, windows[index]
        for n in range(len(samples)):
            is_known = 0 <= first + n < values.shape[1] and np.isfinite(values[row, first + n])
            samples[n] = values[row, first + n] if is_known else 0.0
        for tap, weight in enumerate(_TAPS[step]):
            shifted = samples[tap:]
            for lag in range(len(window)):
                window[lag] += weight * shifted[lag]
