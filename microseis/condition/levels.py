"""Robust levels, across channels and along time. NaN marks what is missing, and is skipped."""

import numpy as np
from numba import njit

from microseis.condition.fir import Floats
from microseis.threads import share_out

MIN_COMMON_MODE_ROWS = 8  # the median of fewer is mostly their own signal
_COLUMNS_AT_ONCE = 512


def common_mode(values: Floats) -> Floats:
    """The median over rows at each sample, or 0 where too few rows have data."""
    result = np.empty(values.shape[1], np.float32)

    def fill(share: slice) -> None:
        source, target = values[:, share], result[share]
        for first in range(0, len(target), _COLUMNS_AT_ONCE):
            columns = slice(first, first + _COLUMNS_AT_ONCE)
            target[columns] = _median_of_rows(source[:, columns].T.copy())

    share_out(fill, len(result))
    return result


def _median_of_rows(values: Floats) -> Floats:
    values.sort()  # vectorized, so several times as fast as `np.median`; NaN goes last
    count = values.shape[1] - np.count_nonzero(np.isnan(values), axis=1)
    rows = np.arange(len(values))
    median = (values[rows, (count - 1) // 2] + values[rows, count // 2]) / 2
    return np.where(count >= MIN_COMMON_MODE_ROWS, median, 0)


def block_power(values: Floats, block: int) -> Floats:
    """The mean square of each row in consecutive blocks. NaN if over half a block is missing."""
    power = np.empty((len(values), -(-values.shape[1] // block)), np.float32)
    share_out(lambda rows: _block_power(values[rows], block, power[rows]), len(values))
    return power


def running_level(values: Floats, radius: int, short_quantile: float) -> Floats:
    """The median of each row within `radius` columns.

    A record too short to fill half the window was cut around an event, so most of it is not
    noise. There the level is `short_quantile` instead.
    """
    values = np.ascontiguousarray(values, np.float32)
    level = np.empty_like(values)
    share_out(
        lambda rows: _running_level(values[rows], radius, short_quantile, level[rows]), len(values)
    )
    return level


@njit(cache=True, nogil=True)
def _block_power(values: Floats, block: int, power: Floats) -> None:
    for row in range(len(values)):
        for index in range(power.shape[1]):
            total, count = np.float32(0), 0
            for n in range(index * block, min((index + 1) * block, values.shape[1])):
                value = values[row, np.uint64(n)]
                if not np.isnan(value):
                    total += value * value
                    count += 1
            power[row, index] = total / np.float32(count) if 2 * count >= block else np.nan


@njit(cache=True, nogil=True)
def _running_level(values: Floats, radius: int, short_quantile: float, level: Floats) -> None:
    columns = values.shape[1]
    ordered = np.empty(2 * radius + 2, np.float32)
    for row in range(len(values)):
        count = 0
        for column in range(-radius, columns):
            if column > radius and not np.isnan(values[row, column - radius - 1]):
                _remove(ordered, count, values[row, column - radius - 1])
                count -= 1
            if column + radius < columns and not np.isnan(values[row, column + radius]):
                _insert(ordered, count, values[row, column + radius])
                count += 1
            if column >= 0:
                quantile = 0.5 if count > radius else short_quantile
                level[row, column] = ordered[int(quantile * count)] if count else np.nan


@njit(cache=True, nogil=True)
def _insert(ordered: Floats, count: int, value: float) -> None:
    while count > 0 and ordered[count - 1] > value:
        ordered[count] = ordered[count - 1]
        count -= 1
    ordered[count] = value


@njit(cache=True, nogil=True)
def _remove(ordered: Floats, count: int, value: float) -> None:
    for n in range(count - 1):
        ordered[n] = ordered[n + 1] if ordered[n] >= value else ordered[n]
