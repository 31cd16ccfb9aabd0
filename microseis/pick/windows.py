"""The samples that lie along an arrival."""

import numpy as np
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.pick.curves import Reals, Track

Rows = NDArray[np.int64]

BEFORE, AFTER = np.arange(-32, -6), np.arange(30)  # columns from an onset
_TAPS = np.arange(-3, 5)  # of the windowed sinc


def windows_along(values: Floats, rows: Rows, column: Reals, lags: NDArray[np.int64]) -> Reals:
    """Rows by lags, interpolated between samples. What is missing is 0."""
    whole = np.floor(column).astype(int)
    index = whole[:, None] + np.arange(lags[0] + _TAPS[0], lags[-1] + _TAPS[-1] + 1)
    samples = values[rows[:, None], index.clip(0, values.shape[1] - 1)]
    samples = np.where(np.isfinite(samples) & (index >= 0) & (index < values.shape[1]), samples, 0)
    offset = _TAPS - (column - whole)[:, None]
    kernel = np.sinc(offset) * np.sinc(offset / _TAPS[-1])
    spans = np.lib.stride_tricks.sliding_window_view(samples, len(_TAPS), axis=1)
    return np.einsum("rlt,rt->rl", spans, kernel)


def power_along(values: Floats, track: Track, lags: NDArray[np.int64]) -> float:
    rows = np.rint(track.row).astype(int).clip(0, len(values) - 1)
    power = np.square(windows_along(values, rows, np.rint(track.column), lags)).mean(axis=1)
    return float(np.average(power, weights=track.probability))
