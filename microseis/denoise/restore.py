"""From the working grid back to the recording's own channels and samples."""

from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition import Grid
from microseis.condition.fir import Filter, Floats
from microseis.threads import share_out

REACH = 12  # working samples each side
_ROW_REACH = 4


def restored(values: Floats, grid: Grid, wanted: range) -> Floats:
    """Channels by the `wanted` original samples, which count from column 0 of `values`."""
    low = max(wanted.start // grid.decimation - REACH, 0)
    values = np.ascontiguousarray(values[:, low : wanted.stop // grid.decimation + REACH + 1])
    fine = np.empty((*values.shape, grid.decimation), np.float32)

    def between_samples(rows: slice) -> None:
        fine[rows, :, 0] = values[rows]
        for phase in range(1, grid.decimation):
            fine[rows, :, phase] = _advancing(phase / grid.decimation).apply(values[rows])

    share_out(between_samples, len(values))
    by_row = fine.reshape(len(fine), -1)[:, wanted.start - low * grid.decimation :][
        :, : len(wanted)
    ]
    if grid.group == 1:
        return by_row
    by_row, (rows, weights) = np.ascontiguousarray(by_row), _between_rows(grid.channels, grid.group)
    result = np.empty((grid.channels, len(wanted)), np.float32)
    share_out(lambda some: _combine(by_row, rows[some], weights[some], result[some]), len(result))
    return result


@lru_cache(maxsize=64)
def _advancing(fraction: float) -> Filter:
    taps = _lanczos(np.arange(1 - REACH, REACH + 1) - fraction, REACH)
    return Filter((taps / taps.sum()).astype(np.float32), REACH - 1)


@lru_cache(maxsize=4)
def _between_rows(channels: int, group: int) -> tuple[NDArray[np.int64], Floats]:
    """For each channel its rows and their weights, which also undo the blur of averaging."""
    at = (np.arange(channels)[:, None] + 0.5) / group - 0.5
    rows = np.floor(at).astype(np.int64) + np.arange(1 - _ROW_REACH, _ROW_REACH + 1)
    before, own, after = (_lanczos(rows - at + step, _ROW_REACH - 1) for step in (-1, 0, 1))
    weights = own + (1 - 1 / group**2) / 20 * (2 * own - before - after)
    weights /= weights.sum(axis=1, keepdims=True)
    return rows.clip(0, (channels - 1) // group), weights.astype(np.float32)


def _lanczos(away: np.ndarray, reach: int) -> NDArray[np.float64]:
    return np.sinc(away) * np.sinc(away / reach) * (np.abs(away) < reach)


@njit(cache=True, nogil=True, fastmath={"contract"})
def _combine(values: Floats, rows: NDArray[np.int64], weights: Floats, result: Floats) -> None:
    for channel in range(len(result)):
        out = result[channel]
        out[:] = 0
        for k in range(0, rows.shape[1], 2):
            x, y = values[rows[channel, k]], values[rows[channel, k + 1]]
            a, b = weights[channel, k], weights[channel, k + 1]
            for n in range(len(out)):
                out[n] += a * x[n] + b * y[n]
